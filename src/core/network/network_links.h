// The links of a sparse fit, which share most of their work.
//
// What is new in a source, given all other channels, is the same for every target. And all the
// sources that a target's equation lacks leave that equation as it is, but for their own constant
// fit. So each channel is prepared once as a source and once as a target.
#ifndef MSGRANGER_CORE_NETWORK_NETWORK_LINKS_H_
#define MSGRANGER_CORE_NETWORK_NETWORK_LINKS_H_

#include <memory>
#include <vector>

#include "core/link/innovations.h"
#include "core/network/constant_network.h"
#include "core/shared.h"

namespace msgranger {

// One regression of a fit.
struct Part {
  Design design;
  Factors factors;
};

// All calls on one object must be for the same Search.
class NetworkLinks {
 public:
  // `absent` is as for a ConstantNetwork, and `sets` as in an Equation.
  NetworkLinks(const Signals& signals, const ModelOptions& options, const Design& design,
               const Matrix& absent, std::vector<int> sets);

  Equation equation(const Part& part, int source) const;
  Link link(const Part& part, int source) const;
  // Its link has no regressors. It has no nuisance either if the part lacks the source, whose
  // innovations are then all but unrelated to the part's regressors.
  Innovations innovations(const Part& part, int source, const Search& search) const;

 private:
  struct Sources {
    Matrix errors;  // nN x d: weighted, and each less its fit on the others at the same time
    DistantPast past;
  };

  bool lacks(const Part& part, int source) const;
  // The equation without any source to test.
  Equation own_equation(const Part& part) const;
  Link isolate(Equation equation) const;
  // nN x P: the network's unique terms of a source, less the means of the sets.
  std::shared_ptr<const Matrix> terms(int source) const;
  // What a link's constant fit took from the weighted target.
  Vector explained(const Part& part, int source, const Vector& scale) const;
  Sources all_sources(const Search& search) const;
  Vector new_in(int source, const Search& search) const;

  Signals signals_;
  ModelOptions options_;
  Design design_;
  std::vector<int> sets_;
  ConstantNetwork network_;
  Shared<Matrix> terms_;
  Shared<Sources> all_sources_{1};
  Shared<Vector> sources_;
  Shared<Innovations> near_targets_, far_targets_;  // without and with the distant past
};

}  // namespace msgranger

#endif  // MSGRANGER_CORE_NETWORK_NETWORK_LINKS_H_
