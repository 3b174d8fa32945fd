// The one-dimensional function from which a separable penalty is built.
#ifndef SCNPG_SOLVER_PENALTY_SHAPE_H_
#define SCNPG_SOLVER_PENALTY_SHAPE_H_

#include <algorithm>
#include <initializer_list>
#include <memory>
#include <string>

#include "scnpg/solver/problem.h"
#include "solver/base/types.h"

namespace scnpg {

struct PenaltyTraits {
  std::string name;
  bool convex = false;
  // The penalty is a sum over the coordinates, or over blocks of them.
  bool separable = true;
  // The slope at 0 is infinite, so a zero coordinate is always stationary.
  bool zero_always_stationary = false;
  // A solve from zero would stay there or find a poor minimum.
  bool starts_from_lasso = false;
  // The Hessian on a support has a known Lipschitz bound, as SCN-PG needs.
  bool has_hessian_bound = false;
  // It is a `GroupPenalty`, and so needs blocks.
  bool grouped = false;
  // It is a user's own. It takes all features as one vector, and neither factors nor bounds.
  bool custom = false;
  // It counts the nonzero coefficients, and so can take a limit on their number.
  bool is_cardinality = false;
};

// The penalty on one coefficient of magnitude t >= 0. It is 0 at 0, never decreases, and is
// differentiable for t > 0. A convex shape must have its least curvature at 0.
class Shape {
 public:
  virtual ~Shape() = default;

  virtual PenaltyTraits traits() const = 0;

  virtual double Value(double t, double lambda) const = 0;
  // The first and second derivatives, at 0 from the right.
  virtual double Slope(double t, double lambda) const = 0;
  virtual double Curvature(double t, double lambda) const = 0;

  // `Value` and `Slope` for many t at once. A shape can override these to save the virtual calls.
  virtual Vector Values(const Vector& t, double lambda) const {
    return t.unaryExpr([&](double each) { return Value(each, lambda); });
  }
  virtual Vector Slopes(const Vector& t, double lambda) const {
    return t.unaryExpr([&](double each) { return Slope(each, lambda); });
  }

  // A global minimizer of step * Value(t) + (t - q)^2 / 2 over 0 <= t <= cap, for q >= 0.
  virtual double Prox(double q, double step, double cap, double lambda) const = 0;

  // The smallest lambda that holds a coefficient at 0 where the smooth part falls at the rate
  // `slope`. Only a shape with `zero_always_stationary` may use the smooth part's curvature.
  virtual double Threshold(double slope, double /*curvature*/) const { return slope; }

  // The lasso weight that selects about as many features, as a fraction of lambda_max, given lambda
  // as a fraction of lambda_ref.
  virtual double LassoRatio(double ratio) const { return ratio; }

 protected:
  // For `Prox`: the best of 0 and the candidates, each cut down to `cap`.
  double BestOf(std::initializer_list<double> candidates, double q, double step, double cap,
                double lambda) const {
    double best = 0;
    double best_cost = 0;
    for (const double candidate : candidates) {
      const double t = std::min(candidate, cap);
      const double cost = t * (t / 2 - q) + step * Value(t, lambda);
      if (cost < best_cost) {
        best = t;
        best_cost = cost;
      }
    }
    return best;
  }
};

// The sum of `shape` over the coefficients.
PenaltyPtr SeparablePenalty(std::shared_ptr<const Shape> shape);

// The shape of the l1 penalty, lambda t.
const Shape& AbsoluteValue();

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PENALTY_SHAPE_H_
