#include "solver/selection/dispersion.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

// The secant method takes about five rounds. Where a nonconvex fit jumps between basins it may
// cycle, which plain alternation cannot, since each of its rounds lowers the objective.
constexpr int kMostSecantRounds = 30;
constexpr int kMostDispersionRounds = 300;

// No extrapolation changes the dispersion by more than the factor e.
constexpr double kLongestSecantStep = 1;

// An estimate's relative rounding error. It grows with the dispersion, as the likelihood flattens.
constexpr double kRounding = 1e-12;

const RowLosses& RowsOf(const Objective& objective) {
  return *AsRowwiseModel(objective.smooth())->row_losses();
}

}  // namespace

std::optional<double> DispersionOf(const Objective& objective) {
  if (AsRowwiseModel(objective.smooth()) == nullptr) return std::nullopt;
  return RowsOf(objective).loss().dispersion();
}

double BestDispersion(const Objective& objective, const Point& point) {
  const RowLosses& rows = RowsOf(objective);
  return rows.loss().BestDispersion(
      {AsSpan(rows.response()), AsSpan(rows.weights()), AsSpan(RowsAt(point).predictor)});
}

void SetDispersion(double dispersion, Objective& objective) {
  const RowLosses& rows = RowsOf(objective);
  Outcomes outcomes({}, AsSpan(rows.weights()), 1);
  outcomes.response = AsSpan(rows.response());
  // The weights are scaled already.
  auto fit = rows.loss()
                 .WithDispersion(dispersion)
                 ->Fit(outcomes, LossScale::kSum, AsSpan(rows.offsets()));
  objective.set_smooth(
      std::make_shared<LinearModel>(AsLinearModel(objective.smooth())->stacked(), std::move(fit)));
}

std::optional<double> DispersionSearch::Next(const Objective& objective, const Point& point) {
  const double present = *DispersionOf(objective);
  const double best = BestDispersion(objective, point);
  const Round round = {std::log(present), std::log(best / present)};
  if (std::abs(round.gap) <= std::max(tolerance_, kRounding * std::max(present, 1.0))) {
    return std::nullopt;
  }
  gave_up_ = ++rounds_ > kMostDispersionRounds;
  if (gave_up_) return std::nullopt;
  const bool plain =
      !last_ || rounds_ > kMostSecantRounds || std::abs(round.gap) >= kLongestSecantStep;
  const double next = plain ? best : present * std::exp(SecantStep(round));
  last_ = round;
  return next;
}

double DispersionSearch::SecantStep(const Round& round) const {
  const double last_step = round.at - last_->at;
  const double slope = (round.gap - last_->gap) / last_step;
  // Where the gap widens on the way, the fixed point is still far off.
  const double length = slope < 0 ? std::abs(round.gap / slope) : 2 * std::abs(last_step);
  return std::copysign(std::min(length > 0 ? length : std::abs(round.gap), kLongestSecantStep),
                       round.gap);
}

}  // namespace scnpg
