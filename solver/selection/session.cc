#include "solver/selection/session.h"

#include "solver/base/simd.h"
#include "solver/base/types.h"
#include "solver/selection/presets.h"

namespace scnpg {

Session::Session(const Problem& problem, const Options& options, const Monitor& monitor,
                 const TaskPlan& plan)
    : problem_(&problem),
      monitor_(&monitor),
      options_(ApplyPreset(problem, options)),
      interrupt_(monitor.stop, options_.stop.time_limit_seconds.value_or(kInfinity)),
      plan_(plan),
      lookalikes_(problem.features) {
  ApplySimdLimit();
  plan_.settings.lookalikes = &lookalikes_;
  if (plan.sketch) plan_.settings.sketch = &sketch_.emplace(problem.features);
}

void Session::Report(Iteration iteration) {
  if (!monitor_->on_iteration) return;
  const std::scoped_lock lock(mutex_);
  iteration.iteration = ++iterations_;
  iteration.seconds = interrupt_.seconds();
  monitor_->on_iteration(iteration);
}

}  // namespace scnpg
