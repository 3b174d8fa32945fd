#include "solver/selection/coupled_runaway.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/algebra/cholesky.h"
#include "solver/base/random.h"

namespace scnpg {
namespace {

// This ridge makes the direction unique where features are collinear.
constexpr double kCoupledRidge = 1e-13;

// In an exponential tail a Newton step moves the predictor by 1, and this many would undo the tail.
constexpr double kNewtonSteps = 30;

// Each round of inverse iteration shrinks the curved part of a vector by the flat share.
constexpr int kRounds = 4;

// A curvature below this share of the rows' weights counts as flat. At a converged point a runaway
// direction has a curvature near the tolerance, and few other directions come near its square root.
double FlatShare(double tolerance) { return std::clamp(std::sqrt(tolerance), 1e-5, 0.05); }

Cholesky Factored(const DenseMatrix& matrix, const Vector& diagonal) {
  Cholesky factor;
  factor.Follow(matrix, (kCoupledRidge * diagonal).cwiseMax(1e-150), AllCoordinates(matrix.cols()));
  return factor;
}

// The part of `step` along which the Hessian is below the share `flat` of the Gram matrix.
Vector FlatPart(const DenseMatrix& hessian, const DenseMatrix& gram, double flat, Vector step) {
  const Cholesky shifted = Factored(hessian + flat * gram, gram.diagonal());
  for (int round = 0; round < kRounds; ++round) {
    step = flat * (gram * step);
    shifted.Solve(step);
  }
  return step;
}

}  // namespace

bool HasSaturatedRows(const DataFit& fit, const RowValues& rows, double tolerance) {
  // A row that is never at risk has no curvature at all.
  return (rows.curvature.array() > 0 &&
          rows.curvature.array() < FlatShare(tolerance) * fit.weights().array())
             .any() ||
         (fit.traits().survival &&
          rows.predictor.maxCoeff() - rows.predictor.minCoeff() > -std::log(FlatShare(tolerance)));
}

// Two steps are tried. The first is the component of the point along which the Hessian is flat,
// which reveals a tail however far the solve has gone into it. The second is the Newton step, which
// is sure to move each row of a tail the right way.
Vector FindCoupledRunaway(const LinearModel& model, const Point& point, const Subspace& coordinates,
                          double tolerance) {
  const DataFit& fit = model.fit();
  const StackedDesign columns = model.stacked().Select(coordinates);
  const Vector& predictor = RowsAt(point).predictor;
  const double noise = model.ValueNoise(point);
  const auto runs_away = [&](const Vector& step) {
    const Vector moves = columns.Product(step);
    const auto rise = [&](double sign) {
      RowValues rows{predictor + sign * moves, {}, {}};
      return fit.Evaluate(rows, model.design().team()) - point.smooth;
    };
    return rise(1) <= 8 * noise &&
           rise(-1) > 1e3 * noise + FlatShare(tolerance) * fit.weights().maxCoeff();
  };

  const DenseMatrix hessian = model.HessianMatrix(point, coordinates);
  const DenseMatrix gram = columns.Gram(fit.weights());
  Vector step = FlatPart(hessian, gram, FlatShare(tolerance), Gather(point.x, coordinates));
  if (runs_away(step)) return step;

  step = -kNewtonSteps * model.GradientOn(point, coordinates);
  Factored(hessian, gram.diagonal()).Solve(step);
  return runs_away(step) ? step : Vector::Zero(step.size());
}

bool HasFlatDirection(const LinearModel& model, const Point& point, const Subspace& coordinates,
                      double tolerance) {
  const DenseMatrix hessian = model.HessianMatrix(point, coordinates);
  const DenseMatrix gram = model.stacked().Select(coordinates).Gram(model.fit().weights());
  const double flat = std::clamp(10 * tolerance, 1e-9, 1e-4);
  Random random(0, Random::Use::kProbe);
  Vector probe = gram.diagonal().cwiseSqrt().cwiseInverse();
  for (double& entry : probe) entry *= random.Normal();
  const Vector step = FlatPart(hessian, gram, flat, std::move(probe));
  return step.dot(hessian * step) < flat * step.dot(gram * step);
}

}  // namespace scnpg
