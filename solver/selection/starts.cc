#include "solver/selection/starts.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <variant>

#include "solver/base/random.h"
#include "solver/method/auto/auto_method.h"
#include "solver/method/descent.h"
#include "solver/selection/formulation.h"
#include "solver/smooth/intercept.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

// A start need not be exact, and must not hold up the solve for long.
constexpr double kStartTolerance = 1e-6;
constexpr int64_t kStartIterations = 200;
constexpr int kMostStages = 20;

Point Reweighed(Point point, const Objective& objective) {
  point.penalty = objective.regularizer().Value(point.x);
  if (point.gradient.size() == 0) objective.Differentiate(point);
  return point;
}

Point RandomPoint(const Objective& objective, Random random) {
  Vector x(objective.size());
  for (double& entry : x) entry = random.Normal();
  return objective.At(objective.regularizer().Clamp(x));
}

}  // namespace

// From 0, a solve under a penalty that flattens out keeps whichever features it meets first.
// Halving lambda from lambda_ref lets the strongest settle before the others enter, at little cost.
Point Starts::Default(Method method) const {
  const Regularizer& g = objective_->regularizer();
  if (g.lambda() == 0 || g.convex()) return From(ZeroStart{});
  if (g.traits().starts_from_lasso) return From(LassoStart{});
  if (method != Method::kAuto || !g.traits().separable) return From(ZeroStart{});
  const double halvings = std::ceil(std::log2(null_->lambda_ref / g.lambda()));
  return Continuation(static_cast<int>(std::clamp<double>(halvings, 1, kMostStages)), 1);
}

Point Starts::From(const Start& start) const {
  const Regularizer& g = objective_->regularizer();
  if (const auto* lasso = std::get_if<LassoStart>(&start)) {
    return Lasso(lasso->lambda.value_or(MatchingLassoLambda()), g.terms().factors);
  }
  if (std::holds_alternative<RandomStart>(start)) {
    return RandomPoint(*objective_, Random(seed_, Random::Use::kStart));
  }
  if (const auto* given = std::get_if<PointStart>(&start)) {
    Point point;
    point.x = FromCoefficients(*objective_, *given);
    const Layout& layout = objective_->layout();
    if (layout.intercepts && layout.outputs > 1 && given->intercepts.empty()) {
      point.x.tail(layout.outputs) = null_->point.x.tail(layout.outputs);
    }
    objective_->Evaluate(point);
    const LinearModel* const model = AsRowwiseModel(objective_->smooth());
    if (!given->intercept && model != nullptr) FitIntercept(*model, point);
    objective_->Differentiate(point);
    return point;
  }
  return Reweighed(null_->point, *objective_);
}

Point Starts::Restart(int number) const {
  // From 0 every lasso would end in the same basin of a nonconvex h.
  if (!objective_->smooth().convex()) {
    return RandomPoint(*objective_, Random(seed_, Random::Use::kRestart, number));
  }
  if (number == 1) return From(LassoStart{});
  return number == 2 ? Continuation(kMostStages, kStartIterations) : SeededLasso(number);
}

double Starts::MatchingLassoLambda() const {
  const Regularizer& g = objective_->regularizer();
  const double ratio = g.lambda() < null_->lambda_ref ? g.lambda() / null_->lambda_ref : 1;
  double lasso_ref = 0;
  for (Index j = 0; j < null_->point.gradient.size(); ++j) {
    const std::span<const Index> unit = g.UnitLedBy(j);
    if (unit.empty()) continue;
    const auto [pull, weight] = g.PullOn(unit, null_->point.gradient);
    if (weight > 0) lasso_ref = std::max(lasso_ref, pull / weight);
  }
  return std::max(g.penalty().LassoRatio(ratio), 1e-6) * lasso_ref;
}

Point Starts::Lasso(double lambda, Vector factors) const {
  const PenaltyTerms& terms = objective_->regularizer().terms();
  const Objective lasso = objective_->With(
      {L1Penalty(), {lambda, std::move(factors), terms.lower, terms.upper, terms.blocks}});
  Point point = Reweighed(null_->point, lasso);
  const StopCriteria criteria{.kkt = kStartTolerance * null_->lambda_max,
                              .max_iterations = kStartIterations};
  ResidualNorm norm(lasso, null_->unit);
  Descend(lasso, norm, *MakeAutoMethod(lasso, norm, *interrupt_, settings_), criteria, *interrupt_,
          {}, point);
  objective_->Differentiate(point);
  return Reweighed(std::move(point), *objective_);
}

Point Starts::Continuation(int stages, int64_t iterations) const {
  const double lambda = objective_->regularizer().lambda();
  Point point = null_->point;
  if (lambda >= null_->lambda_ref) return Reweighed(std::move(point), *objective_);

  Objective stage = *objective_;
  ResidualNorm norm(stage, null_->unit);
  const auto method = MakeAutoMethod(stage, norm, *interrupt_, settings_);
  const StopCriteria criteria{.kkt = kStartTolerance * null_->lambda_max,
                              .max_iterations = iterations};
  for (int k = 1; k < stages && !interrupt_->requested(); ++k) {
    stage.set_lambda(null_->lambda_ref * std::pow(lambda / null_->lambda_ref, 1.0 * k / stages));
    point = Reweighed(std::move(point), stage);
    Descend(stage, norm, *method, criteria, *interrupt_, {}, point);
  }
  objective_->Differentiate(point);
  return Reweighed(std::move(point), *objective_);
}

// Uneven factors let other features lead, and the start stays sparse however many there are.
Point Starts::SeededLasso(int number) const {
  Random random(seed_, Random::Use::kRestart, number);
  const double lambda = MatchingLassoLambda() * std::pow(10.0, -random.Uniform());
  Vector factors = objective_->regularizer().terms().factors;
  for (Index j = 0; j < factors.size(); ++j) {
    const double multiple = std::pow(5.0, random.Uniform());
    for (const Index i : objective_->regularizer().UnitLedBy(j)) factors[i] *= multiple;
  }
  return Lasso(lambda, std::move(factors));
}

}  // namespace scnpg
