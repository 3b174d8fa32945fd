#include "solver/selection/session.h"

#include "solver/base/simd.h"
#include "solver/base/types.h"
#include "solver/selection/presets.h"

namespace scnpg {

Session::Session(const Problem& problem, const Options& options, const Monitor& monitor,
                 const TaskPlan& plan, const TaskClock& clock)
    : problem_(&problem),
      monitor_(&monitor),
      options_(ApplyPreset(problem, options)),
      plan_(plan),
      shared_(std::make_shared<Shared>(
          problem.features,
          Interrupt(monitor.stop, options_.stop.time_limit_seconds.value_or(kInfinity), clock))) {
  ApplySimdLimit();
  Prepare();
}

Session::Session(const Session& sibling, const Problem& problem, const Options& options,
                 const TaskPlan& plan)
    : problem_(&problem),
      monitor_(sibling.monitor_),
      options_(ApplyPreset(problem, options)),
      plan_(plan),
      shared_(sibling.shared_) {
  Prepare();
}

void Session::Prepare() {
  plan_.settings.lookalikes = &shared_->lookalikes;
  if (!plan_.sketch) return;
  if (!shared_->sketch) shared_->sketch.emplace(problem_->features);
  plan_.settings.sketch = &*shared_->sketch;
}

void Session::Report(Iteration iteration) {
  if (!monitor_->on_iteration) return;
  const std::scoped_lock lock(shared_->mutex);
  iteration.iteration = ++shared_->iterations;
  iteration.seconds = interrupt().seconds();
  monitor_->on_iteration(iteration);
}

}  // namespace scnpg
