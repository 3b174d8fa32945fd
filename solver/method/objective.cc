#include "solver/method/objective.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "solver/base/scan.h"

namespace scnpg {

Subspace Objective::Support(const Vector& x) const {
  Subspace support = Nonzeros(x);
  if (!support.empty() && support.back() == feature_count()) support.pop_back();
  return support;
}

Point Objective::At(Vector x) const {
  Point point;
  point.x = std::move(x);
  Evaluate(point);
  Differentiate(point);
  return point;
}

void Objective::Evaluate(Point& point) const {
  point.predictor = rows_->offsets;
  design_.AddProduct(point.x, point.predictor);
  EvaluateRows(point);
}

void Objective::EvaluateRows(Point& point) const {
  // Short blocks, summed in extended precision, keep the error of a long sum to a few ulps.
  constexpr Index kBlock = 256;
  constexpr double kCyclesPerRow = 6;
  const Index count = design_.rows();
  point.residual.resize(count);
  point.curvature.resize(count);
  std::vector<double> sums((count + kBlock - 1) / kBlock);
  design_.team().Split(
      std::ssize(sums), kCyclesPerRow * static_cast<double>(count),
      [&](int64_t begin, int64_t end) {
        for (Index block = begin; block < end; ++block) {
          const Index i = block * kBlock;
          sums[block] =
              loss().Evaluate({std::min(kBlock, count - i), &rows_->response[i], &rows_->weights[i],
                               &point.predictor[i], &point.residual[i], &point.curvature[i]});
        }
      });
  point.loss = static_cast<double>(std::accumulate(sums.begin(), sums.end(), 0.0L));
  point.penalty = regularizer_.Value(point.x);
}

// Newton's method. Where that is slow, it doubles its steps until it has a bracket, and then
// bisects.
void Objective::FitIntercept(Point& point) const {
  if (!has_intercept()) return;
  double& intercept = point.x[size() - 1];
  const Vector rest = point.predictor.array() - intercept;
  double reach = rows_->response.lpNorm<Eigen::Infinity>() + rest.lpNorm<Eigen::Infinity>();
  double low = -kInfinity;
  double high = kInfinity;
  double last_step = kInfinity;
  double last_newton_step = kInfinity;
  for (int k = 0; k < 2000; ++k) {
    const double slope = AccurateSum(point.residual);
    if (std::abs(slope) <= 4 * kEpsilon * point.residual.lpNorm<1>()) return;
    (slope > 0 ? high : low) = intercept;
    reach = std::max(2 * reach, 2 * std::abs(intercept));
    double next = intercept - std::clamp(slope / point.curvature.sum(), -reach, reach);
    const double newton_step = std::abs(next - intercept);
    const bool slow = newton_step > std::min(last_step, last_newton_step) / 2;
    last_newton_step = newton_step;
    if (next == intercept) {
      // A step that is lost in rounding proves nothing where the curvature changes within an ulp.
      next = std::nextafter(intercept, -slope * kInfinity);
    } else if (std::isfinite(high - low)) {
      if (slow || !(next > low && next < high)) next = (low + high) / 2;
    } else if (slow && k > 2) {
      next = intercept - std::copysign(std::max(2 * last_step, newton_step), slope);
    }
    if (!(next > low && next < high)) return;
    last_step = std::abs(next - intercept);
    intercept = next;
    point.predictor = rest.array() + intercept;
    EvaluateRows(point);
  }
}

double Objective::Kkt(const Point& point) const {
  return regularizer_.Distance(point.x, point.gradient);
}

double Objective::ObjectiveNoise(const Point& point) const {
  const double intercept = has_intercept() ? std::abs(point.x[size() - 1]) : 0;
  const double through_predictor =
      (point.residual.array().abs() * (point.predictor.array().abs() + intercept)).sum();
  return 4 * kEpsilon *
         (2 * std::abs(point.loss) + 2 * std::abs(point.penalty) + through_predictor);
}

// Where the loss is curved, the residual may be a difference of the response and something near it.
Vector Objective::ResidualSizes(const Point& point) const {
  return point.residual.cwiseAbs() +
         point.curvature.cwiseMin(rows_->weights.cwiseProduct(rows_->response.cwiseAbs()));
}

bool Objective::FitsPerfectly(const Point& point) const {
  const double predictors =
      point.curvature.dot(point.predictor.cwiseAbs() + rows_->offsets.cwiseAbs());
  return point.residual.lpNorm<1>() <= 8 * kEpsilon * (predictors + ResidualSizes(point).sum());
}

// A gradient entry is a sum over rows of terms that carry the error of the predictor, itself a sum
// over the support. Both are bounded through the columns' norms.
double Objective::KktNoise(const Point& point, const Subspace& support,
                           const Vector& scales) const {
  const Design columns = design_.Select(support);
  const Vector& weights = rows_->weights;
  const Vector curved_norms = columns.WeightedMoments(point.curvature).SumsOfSquares().cwiseSqrt();
  const double predictor_error = curved_norms.dot(Gather(point.x, support).cwiseAbs()) +
                                 std::sqrt(point.curvature.dot(point.predictor.cwiseAbs2()));

  const Vector row_sizes =
      (weights.array() > 0).select(ResidualSizes(point).array() / weights.array().sqrt(), 0);
  const Vector norms = columns.WeightedMoments(weights).SumsOfSquares().cwiseSqrt();
  const double residual_error = row_sizes.blueNorm();
  const auto norm = [&](const Vector& entries) { return SafeNorm(entries.cwiseProduct(scales)); };
  const double penalty_error =
      norm(Gather(point.gradient, support)) * std::sqrt(static_cast<double>(support.size()));
  return 4 * kEpsilon *
         (norm(curved_norms) * predictor_error + norm(norms) * residual_error + penalty_error);
}

bool Objective::UnboundedAlongRay(const Point& point) const {
  for (Index i = 0; i < design_.rows(); ++i) {
    const double direction = point.predictor[i] - rows_->offsets[i];
    if (rows_->weights[i] > 0 && !loss().UnboundedAlongRay(rows_->response[i], direction))
      return false;
  }
  return regularizer_.FlatAlongRay(point.x);
}

double Objective::LossInfimum() const {
  double sum = 0;
  for (Index i = 0; i < design_.rows(); ++i) {
    sum += rows_->weights[i] * loss().Infimum(rows_->response[i]);
  }
  return sum;
}

}  // namespace scnpg
