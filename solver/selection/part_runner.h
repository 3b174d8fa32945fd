#ifndef SCNPG_SOLVER_SELECTION_PART_RUNNER_H_
#define SCNPG_SOLVER_SELECTION_PART_RUNNER_H_

#include <memory>
#include <vector>

#include "solver/selection/parts.h"

namespace scnpg {

// Runs the parts of a task, and holds what they share in one process.
class PartRunner {
 public:
  virtual ~PartRunner() = default;

  // Exactly one of these two is called, and only once.
  virtual std::vector<PartResult> RunAll() = 0;
  virtual PartResult RunAlone(int part) = 0;

  // Called after `RunAll` if there are several candidates. It makes the winning part's path the
  // task's answer.
  virtual void Deliver(int /*part*/, Result& /*path*/) {}
};

// `fits` parts run side by side, each on `threads` threads. The task and the monitor must outlive
// the runner.
std::unique_ptr<PartRunner> MakePartRunner(const SolverTask& task, int fits, int threads,
                                           const Monitor& monitor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PART_RUNNER_H_
