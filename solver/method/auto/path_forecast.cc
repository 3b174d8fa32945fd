#include "solver/method/auto/path_forecast.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/base/scan.h"

namespace scnpg {
namespace {

// Default grids fall by 5% or 9% in a step. When lambda halves, as in a continuation, the support
// can double.
constexpr double kLeastCloseRatio = 0.7;
// In a close step, a smooth path changes its speed by no more than lambda changes. A greater change
// comes from a change of the support.
constexpr double kMostGrowth = 1.25;

// The ratio of two steps, fitted by least squares to their images, since h depends only on those.
double Growth(const Direction& before, const Direction& after) {
  const double growth = before.image.dot(after.image) / before.image.squaredNorm();
  return std::isfinite(growth) ? std::clamp(growth, 1 / kMostGrowth, kMostGrowth) : 1;
}

}  // namespace

void PathForecast::Begin(const Objective& objective, const Point& start) {
  const double lambda = objective.regularizer().lambda();
  // The same lambda means that the last solve goes on, to a stricter tolerance.
  if (lambda == lambda_) return;
  if (last_) {
    Direction velocity = objective.smooth().Between(*last_, start);
    velocity.step /= fall_;
    velocity.image /= fall_;
    growth_ = velocity_ ? Growth(*velocity_, velocity) : 1;
    velocity_ = std::move(velocity);
  }
  const double ratio = lambda / std::exchange(lambda_, lambda);
  const bool near = ratio >= kLeastCloseRatio && ratio < 1;
  fall_ = near && objective.convex() ? -std::log(ratio) : 0;
  applied_ = false;
  if (close()) {
    last_ = start;
  } else {
    last_.reset();
    velocity_.reset();
  }
}

bool PathForecast::Apply(const Objective& objective, Point& start) {
  if (!velocity_ || std::exchange(applied_, true)) return false;
  const Regularizer& g = objective.regularizer();
  Direction move{growth_ * fall_ * velocity_->step, growth_ * fall_ * velocity_->image};

  // A coordinate stops at the edge of its face. Only those that do need their columns read.
  Point predicted;
  predicted.x = start.x;
  Vector excess = Vector::Zero(start.x.size());
  const Subspace moving = Nonzeros(move.step);
  const auto [edges, reaches] = g.StopsAlong(start.x, moving, Gather(move.step, moving));
  for (Index k = 0; k < edges.size(); ++k) {
    const Index j = moving[k];
    const double whole = start.x[j] + move.step[j];
    if (start.x[j] != 0) predicted.x[j] = reaches[k] <= 1 ? edges[k] : whole;
    excess[j] = whole - predicted.x[j];
  }
  predicted.x = g.Clamp(predicted.x);
  move.image -= objective.smooth().Along(std::move(excess)).image;
  move.step = predicted.x - start.x;
  objective.smooth().EvaluateAlong(start, move, 1, predicted);
  predicted.penalty = g.Value(predicted.x);
  if (!(predicted.objective() < start.objective())) return false;

  predicted.gradient = std::move(start.gradient);
  predicted.screened_below = start.screened_below;
  start = std::move(predicted);
  return true;
}

}  // namespace scnpg
