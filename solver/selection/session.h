#ifndef SCNPG_SOLVER_SELECTION_SESSION_H_
#define SCNPG_SOLVER_SELECTION_SESSION_H_

#include <cstdint>
#include <mutex>
#include <optional>

#include "scnpg/solver/solve.h"
#include "solver/base/interrupt.h"
#include "solver/matrix/gram_store.h"
#include "solver/matrix/lookalikes.h"
#include "solver/matrix/sketch.h"
#include "solver/selection/task_plan.h"

namespace scnpg {

// What the fits of one call share. Thread-safe, once the fit to all rows has been set up. The
// problem and the monitor must outlive it.
class Session {
 public:
  Session(const Problem& problem, const Options& options, const Monitor& monitor,
          const TaskPlan& plan = {});

  const Problem& problem() const { return *problem_; }
  // With the method chosen and the preset applied.
  const Options& options() const { return options_; }
  const Interrupt& interrupt() const { return interrupt_; }
  const Monitor& monitor() const { return *monitor_; }
  const TaskPlan& plan() const { return plan_; }

  // If the plan has normal equations, the fit to all rows fills it, and the folds read it.
  std::optional<GramStore>& gram_store() { return gram_store_; }

  // Numbers and times an iteration, and hands it to the monitor.
  void Report(Iteration iteration);

 private:
  const Problem* problem_;
  const Monitor* monitor_;
  Options options_;
  Interrupt interrupt_;
  TaskPlan plan_;
  std::optional<Sketch> sketch_;
  Lookalikes lookalikes_;
  std::optional<GramStore> gram_store_;
  std::mutex mutex_;
  int64_t iterations_ = 0;  // Guarded by `mutex_`.
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_SESSION_H_
