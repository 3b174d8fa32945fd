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

// What the fits of one call share: the problem, the options, the plan, the clock and the prepared
// data. It is thread-safe once the fit to all rows has been constructed. The problem and the
// monitor must outlive it.
class Session {
 public:
  Session(const Problem& problem, const Options& options, const Monitor& monitor,
          const TaskPlan& plan = {}, const TaskClock& clock = nullptr);
  // Makes a session for another loss or penalty on the same rows and features. It shares with
  // `sibling` the clock, the count of iterations, and what has been prepared of the data.
  Session(const Session& sibling, const Problem& problem, const Options& options,
          const TaskPlan& plan);

  const Problem& problem() const { return *problem_; }
  // The options, with the method chosen and the preset applied.
  const Options& options() const { return options_; }
  const Interrupt& interrupt() const { return shared_->interrupt; }
  const Monitor& monitor() const { return *monitor_; }
  const TaskPlan& plan() const { return plan_; }

  // If the plan has normal equations, the first fit to all rows fills this store, and the other
  // fits read it.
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
