#ifndef SCNPG_SOLVER_SELECTION_VALIDATION_RUNNER_H_
#define SCNPG_SOLVER_SELECTION_VALIDATION_RUNNER_H_

#include <memory>

#include "solver/selection/part_runner.h"

namespace scnpg {

// Makes the `PartRunner` of a cross-validation, whose parts are those of its `Schedule`. The
// arguments are those of `MakePartRunner`.
std::unique_ptr<PartRunner> MakeValidationRunner(const SolverTask& task, int fits, int threads,
                                                 const Monitor& monitor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_VALIDATION_RUNNER_H_
