#include "solver/selection/normal_route.h"

#include <optional>
#include <utility>

namespace scnpg {
namespace {

// An answer is accepted if rounding can have moved its objective and its loss by at most these
// shares. A solve to the default tolerance guarantees no more digits of either.
constexpr double kObjectiveAccuracy = 1e-10;
constexpr double kLossAccuracy = 1e-7;
// The same for its KKT residual, as a share of the tolerance. The estimate of the noise is rough.
constexpr double kNoiseShare = 0.1;

}  // namespace

std::shared_ptr<const NormalEquations> MakeNormalEquations(Session& session,
                                                           const Objective& objective,
                                                           const NullModel& null,
                                                           const RowSample& held_out) {
  if (null.lambda_max == 0 || null.summary.termination != Termination::kConverged) return nullptr;
  const auto model = std::static_pointer_cast<const LinearModel>(objective.shared_smooth());
  const Design features = NormalEquations::CentredFeatures(*model);
  const Vector& weights = model->fit().weights();
  const Interrupt& interrupt = session.interrupt();
  std::optional<GramStore>& store = session.gram_store();
  if (held_out.rows.empty() && !store)
    store.emplace(features, weights, objective.layout().intercepts, interrupt);
  if (!store) return nullptr;
  GramMatrix gram = store->For(features, weights, held_out, interrupt);
  if (interrupt.requested()) return nullptr;
  return std::make_shared<NormalEquations>(model, features, std::move(gram), null.point);
}

bool NeedsRows(const Objective& objective, ResidualNorm& norm, const StopCriteria& criteria,
               Termination termination, const Point& point) {
  if (IsInterruption(termination) || termination == Termination::kIterationLimit) return false;
  const double noise = objective.smooth().ValueNoise(point);
  const bool reliable =
      noise <= kObjectiveAccuracy * point.objective() && noise <= kLossAccuracy * point.smooth &&
      norm.Noise(point) <= kNoiseShare * criteria.Target(objective.regularizer(), point.x);
  return termination != Termination::kConverged || !reliable;
}

}  // namespace scnpg
