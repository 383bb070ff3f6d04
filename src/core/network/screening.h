// Which links of a network need a path of coefficients.
#ifndef MSGRANGER_CORE_NETWORK_SCREENING_H_
#define MSGRANGER_CORE_NETWORK_SCREENING_H_

#include <vector>

#include "core/network/constant_network.h"
#include "core/parallel.h"

namespace msgranger {

// For each target, the other channels that predict it at all times or for a while, the clearest
// first. An absent link passes each of the two screens with a chance of about `level`. No target
// gets more than `most`.
std::vector<std::vector<int>> screen_links(const ConstantNetwork& network, double level, Index most,
                                           const Runner& runner);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_NETWORK_SCREENING_H_
