#include "solver/selection/runaway.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

#include "solver/algebra/cholesky.h"
#include "solver/matrix/gram.h"
#include "solver/selection/coupled_runaway.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

// At most this many features are named, and none whose component is small beside the largest.
constexpr size_t kMostNamed = 10;
constexpr double kLeastNamedShare = 0.3;
// The search factors a matrix of this size at most, which takes a fraction of a second.
constexpr Index kMostCandidates = 1000;
// Each round of the search holds more rows fixed. Two or three rounds are usual.
constexpr int kMostRounds = 20;
// In the search's least squares, a row that may move weighs this much beside one that may not. The
// latter then move by about this share of the former, and the normal equations keep eight digits.
constexpr double kMovingWeight = 1e-8;
// A row's move is negligible below this share, which is far above `kMovingWeight`, and far below
// the move of a row that the direction does affect.
constexpr double kNegligibleMove = 1e-5;
// This ridge makes the direction unique where features are collinear.
constexpr double kRidge = 1e-12;

// The rows whose loss could fall for ever, and has almost no slope left. At a converged point the
// rows of a runaway direction have slopes near the tolerance, and few others come near its square
// root.
Subspace SaturatedRows(const LinearModel& model, const Point& point, double tolerance) {
  const RowLosses& rows = *model.row_losses();
  const double mean_slope = RowsAt(point).residual.lpNorm<1>() / rows.weights().sum();
  const double limit = std::clamp(std::sqrt(tolerance), 1e-5, 0.05) * mean_slope;
  return Where(rows.weights().size(), [&](Index i) {
    return std::abs(RowsAt(point).residual[i]) < limit * rows.weights()[i] &&
           rows.row_loss().UnboundedAlongRay(rows.response()[i], -RowsAt(point).residual[i]);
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

// If there are too many coordinates, keeps those that have lost the most of their curvature, as a
// runaway dummy variable has.
void Thin(const LinearModel& model, const Point& point, Subspace& coordinates) {
  if (std::ssize(coordinates) <= kMostCandidates) return;
  const StackedDesign columns = model.stacked().Select(coordinates);
  const Vector left = columns.Spreads(RowsAt(point).curvature);
  const Vector whole = columns.Spreads(model.fit().weights());
  std::vector<std::pair<double, Index>> ranking;
  ranking.reserve(left.size());
  for (Index k = 0; k < left.size(); ++k) {
    ranking.emplace_back(whole[k] > 0 ? left[k] / whole[k] : 0, coordinates[k]);
  }
  std::ranges::sort(ranking);
  coordinates.resize(kMostCandidates);
  for (Index k = 0; k < kMostCandidates; ++k) coordinates[k] = ranking[k].second;
}

// The columns with a mean square of 1, and centred if there is an intercept.
Design Standardized(const LinearModel& model, const Subspace& coordinates) {
  const Design columns = model.design().Select(coordinates);
  const Design::Moments moments = columns.WeightedMoments(model.fit().weights());
  const Vector squares = model.layout().intercepts ? moments.spread : moments.SumsOfSquares();
  std::vector<Design::Feature> features;
  for (Index k = 0; k < columns.size(); ++k) {
    Design::Feature& feature = features.emplace_back(columns.feature(k));
    if (model.layout().IsIntercept(coordinates[k])) continue;
    if (model.layout().intercepts) feature.centre += moments.mean[k] / feature.scale;
    feature.scale *= squares[k] > 0 ? std::sqrt(moments.total_weight / squares[k]) : 0;
  }
  return columns.With(std::move(features));
}

// The d for which A d is 0 on all rows but the moving ones, and nearest to `targets` on those.
Vector FitMovingRows(const Design& columns, Vector weights, const Subspace& moving,
                     const Vector& targets) {
  const double total_weight = weights.sum();
  Vector weighted_targets = Vector::Zero(weights.size());
  for (const Index i : moving) {
    weights[i] *= kMovingWeight;
    weighted_targets[i] = weights[i] * targets[i];
  }
  DenseMatrix gram(columns.size(), columns.size());
  FillGram(columns, weights, 0, Precision::kDouble, gram);
  Cholesky factor;
  factor.Follow(gram, Vector::Constant(columns.size(), kRidge * total_weight),
                AllCoordinates(columns.size()));
  Vector direction = columns.TransposedProduct(weighted_targets);
  factor.Solve(direction);
  return direction;
}

// The coordinates with the largest components. `parts` has the size of each coordinate's component.
Subspace Leaders(const Objective& objective, const Subspace& coordinates, const Vector& parts) {
  Subspace places = Where(parts.size(), [&](Index k) {
    return !objective.layout().IsIntercept(coordinates[k]) && parts[k] > 0;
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

// The solve has moved along the direction, so it is sought as the component of the predictor that
// only saturated rows have. Rows that this component would move the wrong way are held fixed in the
// next round, much as in Correia, Guimaraes and Zylkin's iterative rectifier.
Subspace FindRunaways(const Objective& objective, const Point& point, double tolerance) {
  const LinearModel* const linear = AsLinearModel(objective.smooth());
  if (linear == nullptr || !objective.regularizer().shaped()) return {};
  const LinearModel& model = *linear;
  Subspace coordinates = UnresistedCoordinates(objective, point);
  if (coordinates.empty() || objective.layout().IsIntercept(coordinates[0])) return {};
  if (model.fit().coupling()) {
    if (!HasSaturatedRows(model.fit(), RowsAt(point), tolerance)) return {};
    Thin(model, point, coordinates);
    const Vector direction = FindCoupledRunaway(model, point, coordinates, tolerance);
    return Leaders(objective, coordinates,
                   direction.cwiseAbs().cwiseProduct(model.CoordinateSizes(coordinates)));
  }
  if (!model.rowwise()) return {};
  Subspace moving = SaturatedRows(model, point, tolerance);
  if (moving.empty()) return {};
  Thin(model, point, coordinates);

  const RowLosses& rows = *model.row_losses();
  const Design columns = Standardized(model, coordinates);
  const Vector targets = RowsAt(point).predictor - rows.offsets();
  for (int round = 0; round < kMostRounds && !moving.empty(); ++round) {
    const Vector direction = FitMovingRows(columns, rows.weights(), moving, targets);
    const Vector moves = columns.Product(direction).cwiseProduct(rows.weights().cwiseSign());
    const double negligible = kNegligibleMove * moves.lpNorm<Eigen::Infinity>();
    Vector others = moves;
    for (const Index i : moving) others[i] = 0;
    if (!(others.lpNorm<Eigen::Infinity>() < negligible)) break;

    const auto goes_wrong = [&](Index i) {
      return std::abs(moves[i]) > negligible &&
             !rows.row_loss().UnboundedAlongRay(rows.response()[i], moves[i]);
    };
    if (std::erase_if(moving, goes_wrong) == 0) {
      return Leaders(objective, coordinates, direction.cwiseAbs());
    }
  }
  return {};
}

Subspace LeadingFeatures(const Objective& objective, const Point& point) {
  const Subspace support = objective.Support(point.x);
  Vector sizes = objective.smooth().CoordinateSizes(support);
  // A coordinate without any curvature is the likeliest of all to have run off.
  sizes = (sizes.array() > 0).select(sizes, sizes.isZero(0) ? 1 : sizes.maxCoeff());
  return Leaders(objective, support, sizes.cwiseProduct(Gather(point.x, support).cwiseAbs()));
}

}  // namespace scnpg
