// Which kernels run: by default, those of the widest instruction set that the processor has.
#ifndef MSGRANGER_CORE_LINALG_DISPATCH_H_
#define MSGRANGER_CORE_LINALG_DISPATCH_H_

#include <string>
#include <vector>

#include "core/linalg/kernels.h"

namespace msgranger {

// The names of the instruction sets that can run here, from the slowest to the fastest.
std::vector<std::string> instruction_sets();

// The kernels in use. The environment variable MSGRANGER_KERNELS, if it holds one of the names
// above when the library is loaded, makes the first choice.
const Kernels& kernels();

// The kernels for square matrices of a given size: narrower ones where those are faster.
const Kernels& kernels_for(Size size);

// Throws std::invalid_argument unless `name` is listed. Existing smoothers keep their kernels.
void use_instruction_set(const std::string& name);

}  // namespace msgranger

#endif  // MSGRANGER_CORE_LINALG_DISPATCH_H_
