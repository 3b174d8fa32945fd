#include "solver/method/runaway.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <utility>
#include <vector>

#include "solver/algebra/cholesky.h"
#include "solver/matrix/gram.h"

namespace scnpg {
namespace {

// As many features are named as a message has room for, and none with a small part beside the
// first.
constexpr size_t kMostNamed = 10;
constexpr double kLeastNamedShare = 0.3;
// The search factors a matrix of this size at most, which takes a fraction of a second.
constexpr Index kMostCandidates = 1000;
// Each round of the search fixes more rows. Two or three are the rule.
constexpr int kMostRounds = 20;
// In the search's least squares, a row that may move weighs this much beside one that may not. The
// latter then move by about this share of the former, and the normal equations keep eight digits.
constexpr double kMovingWeight = 1e-8;
// Far above that, and far below what rows that are tied to the direction would show.
constexpr double kNegligibleMove = 1e-5;
// Settles the part of a direction that collinear features leave open.
constexpr double kRidge = 1e-12;
// A predictor of this many times the curved zone's width is rounded to 0.2% of that width.
constexpr double kReach = 1e13;

// The rows whose loss could fall for ever, and has all but run out of slope. At a converged point
// the rows of a runaway direction have slopes near the tolerance, and few others come near its
// root.
Subspace SaturatedRows(const Objective& objective, const Point& point, double tolerance) {
  const Observations& rows = objective.rows();
  const double mean_slope = point.residual.lpNorm<1>() / rows.weights.sum();
  const double limit = std::clamp(std::sqrt(tolerance), 1e-5, 0.05) * mean_slope;
  return Where(rows.weights.size(), [&](Index i) {
    return std::abs(point.residual[i]) < limit * rows.weights[i] &&
           objective.loss().UnboundedAlongRay(rows.response[i], -point.residual[i]);
  });
}

// The coordinates that can grow without the penalty rising or a bound stopping them.
Subspace UnresistedCoordinates(const Objective& objective, const Point& point) {
  const Regularizer& g = objective.regularizer();
  const Subspace face = g.Face(point.x);
  const Vector slopes = g.Gradient(point.x, face);
  Subspace free;
  for (Index k = 0; k < slopes.size(); ++k) {
    const double x = point.x[face[k]];
    const bool flat = slopes[k] * x <= 16 * kEpsilon * g.lambda() * std::abs(x);
    if (flat && std::isinf(g.EdgeOfFace(face[k], x, x))) free.push_back(face[k]);
  }
  return free;
}

// Of too many, those stay that have lost most of their curvature, as a runaway dummy has.
void Thin(const Objective& objective, const Point& point, Subspace& coordinates) {
  if (std::ssize(coordinates) <= kMostCandidates) return;
  const Design columns = objective.design().Select(coordinates);
  const Vector left = columns.WeightedMoments(point.curvature).spread;
  const Vector whole = columns.WeightedMoments(objective.rows().weights).spread;
  std::vector<std::pair<double, Index>> ranking;
  for (Index k = 0; k < left.size(); ++k) {
    ranking.emplace_back(whole[k] > 0 ? left[k] / whole[k] : 0, coordinates[k]);
  }
  std::ranges::sort(ranking);
  coordinates.resize(kMostCandidates);
  for (Index k = 0; k < kMostCandidates; ++k) coordinates[k] = ranking[k].second;
}

// The columns with a mean square of 1, and centred if there is an intercept.
Design Standardized(const Objective& objective, const Subspace& coordinates) {
  const Design columns = objective.design().Select(coordinates);
  const Design::Moments moments = columns.WeightedMoments(objective.rows().weights);
  const Vector squares = objective.has_intercept() ? moments.spread : moments.SumsOfSquares();
  std::vector<Design::Feature> features;
  for (Index k = 0; k < columns.size(); ++k) {
    Design::Feature& feature = features.emplace_back(columns.feature(k));
    if (coordinates[k] == objective.feature_count()) continue;
    if (objective.has_intercept()) feature.centre += moments.mean[k] / feature.scale;
    feature.scale *= squares[k] > 0 ? std::sqrt(moments.total_weight / squares[k]) : 0;
  }
  return columns.With(std::move(features));
}

// The d for which A d is 0 on all rows but the moving ones, and nearest to `targets` on those.
Vector FitMovingRows(const Design& columns, Vector weights, const Subspace& moving,
                     const Vector& targets) {
  const double total_weight = weights.sum();
  Vector pulls = Vector::Zero(weights.size());
  for (const Index i : moving) {
    weights[i] *= kMovingWeight;
    pulls[i] = weights[i] * targets[i];
  }
  DenseMatrix gram(columns.size(), columns.size());
  FillGram(columns, weights, 0, Precision::kDouble, gram);
  Cholesky factor;
  factor.Follow(gram, Vector::Constant(columns.size(), kRidge * total_weight),
                Where(columns.size(), [](Index /*j*/) { return true; }));
  Vector direction = columns.TransposedProduct(pulls);
  factor.Solve(direction);
  return direction;
}

// `parts` has a size for each of the coordinates.
Subspace Leaders(const Objective& objective, const Subspace& coordinates, const Vector& parts) {
  Subspace places = Where(parts.size(), [&](Index k) {
    return coordinates[k] < objective.feature_count() && parts[k] > 0;
  });
  std::ranges::stable_sort(places, std::greater(), [&](Index k) { return parts[k]; });
  Subspace leaders;
  for (const Index k : places) {
    if (leaders.size() == kMostNamed || parts[k] < kLeastNamedShare * parts[places[0]]) break;
    leaders.push_back(coordinates[k]);
  }
  return leaders;
}

}  // namespace

// The solve has moved along the direction, so the direction is looked for as the part of the
// predictor that only saturated rows see. Rows that this part would move the wrong way are held
// fixed in the next round, much as in Correia, Guimaraes and Zylkin's iterative rectifier.
Subspace FindRunaways(const Objective& objective, const Point& point, double tolerance) {
  Subspace coordinates = UnresistedCoordinates(objective, point);
  if (coordinates.empty() || coordinates[0] == objective.feature_count()) return {};
  Subspace moving = SaturatedRows(objective, point, tolerance);
  if (moving.empty()) return {};
  Thin(objective, point, coordinates);

  const Observations& rows = objective.rows();
  const Design columns = Standardized(objective, coordinates);
  const Vector targets = point.predictor - rows.offsets;
  for (int round = 0; round < kMostRounds && !moving.empty(); ++round) {
    const Vector direction = FitMovingRows(columns, rows.weights, moving, targets);
    const Vector moves = columns.Product(direction).cwiseProduct(rows.weights.cwiseSign());
    const double negligible = kNegligibleMove * moves.lpNorm<Eigen::Infinity>();
    Vector others = moves;
    for (const Index i : moving) others[i] = 0;
    if (!(others.lpNorm<Eigen::Infinity>() < negligible)) break;

    const auto goes_wrong = [&](Index i) {
      return std::abs(moves[i]) > negligible &&
             !objective.loss().UnboundedAlongRay(rows.response[i], moves[i]);
    };
    if (std::erase_if(moving, goes_wrong) == 0) {
      return Leaders(objective, coordinates, direction.cwiseAbs());
    }
  }
  return {};
}

Subspace LeadingFeatures(const Objective& objective, const Point& point) {
  const Subspace support = objective.Support(point.x);
  const Design::Moments moments =
      objective.design().Select(support).WeightedMoments(objective.rows().weights);
  return Leaders(
      objective, support,
      moments.Sizes(objective.has_intercept()).cwiseProduct(Gather(point.x, support).cwiseAbs()));
}

bool FollowsOutlierOutOfReach(const Objective& objective, const Point& point) {
  const std::optional<double> width = objective.loss().traits().straight_beyond;
  if (!width) return false;
  const Observations& rows = objective.rows();
  const Vector kept = rows.weights.cwiseSign();
  const double reach = kReach * *width;
  if (kept.cwiseProduct(rows.response - rows.offsets).lpNorm<Eigen::Infinity>() < reach)
    return false;
  const Vector ray = kept.cwiseProduct(point.predictor - rows.offsets);
  const double mean = rows.weights.dot(ray) / rows.weights.sum();
  if ((ray - mean * kept).lpNorm<Eigen::Infinity>() > reach) return true;
  const double stretch = reach / ray.lpNorm<Eigen::Infinity>();
  if (!std::isfinite(stretch) || stretch < 2) return false;

  const auto value_at = [&](double factor) {
    Point far;
    far.x = factor * point.x;
    far.predictor = rows.offsets + factor * ray;
    objective.EvaluateRows(far);
    return objective.regularizer().Clamp(far.x) == far.x ? far.objective() : kInfinity;
  };
  return value_at(stretch) < std::min(value_at(stretch / 2), point.objective());
}

}  // namespace scnpg
