#ifndef SCNPG_SOLVER_METHOD_AUTO_AUTO_SETTINGS_H_
#define SCNPG_SOLVER_METHOD_AUTO_AUTO_SETTINGS_H_

#include "solver/base/types.h"

namespace scnpg {

class Lookalikes;
class Sketch;

// A matrix of this size and its factor take 144 MB, and half a second to factor. For larger
// systems, products with the data are faster.
inline constexpr Index kLargestMatrix = 3000;

// What `auto` needs to know about its task. The defaults suit one solve with ample memory.
struct AutoSettings {
  // How many lambdas it will solve, one after another.
  int solves = 1;
  // It forms no matrix with more columns than this.
  Index largest_matrix = kLargestMatrix;
  // It copies a set of columns only if they have at most this many entries. A copy saves the
  // overhead of short columns or half of the bytes, which no longer matters once it outgrows every
  // cache.
  Index largest_copy = 4'000'000;
  // Optional summaries of the data. They must outlive the method.
  const Sketch* sketch = nullptr;
  const Lookalikes* lookalikes = nullptr;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_AUTO_SETTINGS_H_
