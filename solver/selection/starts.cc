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
constexpr int kGradualStagesPerHalving = 2;

Point WithPenaltyOf(Point point, const Objective& objective) {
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
  if (g.convex()) return From(ZeroStart{});
  if (g.traits().starts_from_lasso && !g.terms().max_support) return From(LassoStart{});
  if (!g.traits().separable) return From(ZeroStart{});
  Point point = Continuation(Halvings(), 1);
  if (method == Method::kAuto) return point;
  // A proximal-gradient step to the last lambda would let in every feature that it can, and most
  // would stay. So the other methods set out from where the first iteration of `auto` ends.
  Advance(*objective_, 1, point);
  return point;
}

Point Starts::Gradual() const { return Continuation(kGradualStagesPerHalving * Halvings(), 1); }

int Starts::Halvings() const {
  const Regularizer& g = objective_->regularizer();
  const std::optional<Index> limit = g.terms().max_support;
  const double ratio =
      limit ? 2 * (1 + static_cast<double>(*limit)) : null_->lambda_ref / g.lambda();
  return static_cast<int>(std::clamp<double>(std::ceil(std::log2(ratio)), 1, kMostStages));
}

void Starts::Advance(const Objective& objective, int64_t iterations, Point& point) const {
  const StopCriteria criteria{.kkt = kStartTolerance * null_->lambda_max,
                              .max_iterations = iterations};
  ResidualNorm norm(objective, null_->unit);
  Descend(objective, norm, *MakeAutoMethod(objective, norm, *interrupt_, settings_), criteria,
          *interrupt_, {}, point);
  objective_->Differentiate(point);
}

Point Starts::From(const Start& start) const {
  const Regularizer& g = objective_->regularizer();
  if (const auto* lasso = std::get_if<LassoStart>(&start)) {
    return Lasso(lasso->lambda.value_or(MatchingLassoLambda()), g.terms().factors);
  }
  if (std::holds_alternative<RandomStart>(start)) {
    return WithinLimit(RandomPoint(*objective_, Random(seed_, Random::Use::kStart)));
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
    return WithinLimit(std::move(point));
  }
  return WithPenaltyOf(null_->point, *objective_);
}

Point Starts::Restart(int number) const {
  // From 0 every lasso would end in the same basin of a nonconvex h.
  if (!objective_->smooth().convex()) {
    return WithinLimit(RandomPoint(*objective_, Random(seed_, Random::Use::kRestart, number)));
  }
  if (number == 1) return From(LassoStart{});
  return number == 2 ? Continuation(kMostStages, kStartIterations) : SeededLasso(number);
}

double Starts::MatchingLassoLambda() const {
  const Regularizer& g = objective_->regularizer();
  const double ratio = g.lambda() < null_->lambda_ref ? g.lambda() / null_->lambda_ref : 1;
  double lasso_ref = 0;
  for (Index j = 0; j < null_->point.gradient.size(); ++j) {
    const std::span<const Index> unit = g.UnitStartingAt(j);
    if (unit.empty()) continue;
    const auto [slope, weight] = g.SlopeOfUnit(unit, null_->point.gradient);
    if (weight > 0) lasso_ref = std::max(lasso_ref, slope / weight);
  }
  // Under a limit, lambda is most often 0 and says nothing of the support's size.
  const double least = g.terms().max_support ? 0.05 : 1e-6;
  return std::max(g.penalty().LassoRatio(ratio), least) * lasso_ref;
}

// The largest coefficients stay.
Point Starts::WithinLimit(Point point) const {
  const Regularizer& g = objective_->regularizer();
  if (g.FreeSlots(point.x) >= 0) return point;
  g.Prox(0, point.x);
  return objective_->At(std::move(point.x));
}

Point Starts::Lasso(double lambda, Vector factors) const {
  const PenaltyTerms& terms = objective_->regularizer().terms();
  const Objective lasso = objective_->With(
      {L1Penalty(), {lambda, std::move(factors), terms.lower, terms.upper, terms.blocks}});
  Point point = WithPenaltyOf(null_->point, lasso);
  Advance(lasso, kStartIterations, point);
  return WithinLimit(WithPenaltyOf(std::move(point), *objective_));
}

Point Starts::Continuation(int stages, int64_t iterations) const {
  const double lambda = objective_->regularizer().lambda();
  Point point = null_->point;
  if (lambda >= null_->lambda_ref) return WithPenaltyOf(std::move(point), *objective_);

  Objective stage = *objective_;
  ResidualNorm norm(stage, null_->unit);
  const auto method = MakeAutoMethod(stage, norm, *interrupt_, settings_);
  const StopCriteria criteria{.kkt = kStartTolerance * null_->lambda_max,
                              .max_iterations = iterations,
                              .leaves_saddles = false};
  for (int k = 1; k < stages && !interrupt_->requested(); ++k) {
    const double share = 1.0 * k / stages;
    if (const std::optional<Index> limit = objective_->regularizer().terms().max_support) {
      const auto size = static_cast<double>(std::min(*limit, objective_->size()));
      stage.set_max_support(static_cast<Index>(std::pow(size, share)));
    } else {
      stage.set_lambda(null_->lambda_ref * std::pow(lambda / null_->lambda_ref, share));
    }
    point = WithPenaltyOf(std::move(point), stage);
    Descend(stage, norm, *method, criteria, *interrupt_, {}, point);
  }
  objective_->Differentiate(point);
  return WithPenaltyOf(std::move(point), *objective_);
}

// Uneven factors let other features lead, and the start stays sparse however many there are.
Point Starts::SeededLasso(int number) const {
  Random random(seed_, Random::Use::kRestart, number);
  const double lambda = MatchingLassoLambda() * std::pow(10.0, -random.Uniform());
  Vector factors = objective_->regularizer().terms().factors;
  for (Index j = 0; j < factors.size(); ++j) {
    const double multiple = std::pow(5.0, random.Uniform());
    for (const Index i : objective_->regularizer().UnitStartingAt(j)) factors[i] *= multiple;
  }
  return Lasso(lambda, std::move(factors));
}

}  // namespace scnpg
