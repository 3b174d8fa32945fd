#ifndef SCNPG_SOLVER_SELECTION_SESSION_H_
#define SCNPG_SOLVER_SELECTION_SESSION_H_

#include <cstdint>
#include <memory>
#include <mutex>
#include <optional>

#include <utility>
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
          const TaskPlan& plan = {}, const TaskClock& clock = nullptr);
  // For another loss or penalty on the same rows and features. The two share their clock, their
  // count of iterations, and what they have prepared of the data.
  Session(const Session& sibling, const Problem& problem, const Options& options,
          const TaskPlan& plan);

  const Problem& problem() const { return *problem_; }
  // With the method chosen and the preset applied.
  const Options& options() const { return options_; }
  const Interrupt& interrupt() const { return shared_->interrupt; }
  const Monitor& monitor() const { return *monitor_; }
  const TaskPlan& plan() const { return plan_; }

  // If the plan has normal equations, the first fit to all rows fills it, and the others read it.
  std::optional<GramStore>& gram_store() { return shared_->gram_store; }

  // Numbers and times an iteration, and hands it to the monitor.
  void Report(Iteration iteration);

 private:
  struct Shared {
    Shared(const Matrix& features, Interrupt limits)
        : interrupt(std::move(limits)), lookalikes(features) {}

    Interrupt interrupt;
    Lookalikes lookalikes;
    std::optional<Sketch> sketch;
    std::optional<GramStore> gram_store;
    std::mutex mutex;
    int64_t iterations = 0;  // Guarded by `mutex`.
  };

  void Prepare();

  const Problem* problem_;
  const Monitor* monitor_;
  Options options_;
  TaskPlan plan_;
  std::shared_ptr<Shared> shared_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_SESSION_H_
