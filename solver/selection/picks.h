#ifndef SCNPG_SOLVER_SELECTION_PICKS_H_
#define SCNPG_SOLVER_SELECTION_PICKS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "scnpg/solver/result.h"

namespace scnpg {

// In a stability selection, the features that enter first on the path of one half of the rows.
struct Picks {
  // A group is represented by one of its features.
  std::vector<int64_t> features{};
  // How the first solve that went wrong ended, and why, unless the half was interrupted later.
  Termination termination = Termination::kConverged;
  std::string failure{};
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PICKS_H_
