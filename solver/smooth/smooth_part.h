// The notation of the whole solver:
//
//     F = h + g   the objective, its smooth part and its penalty
//     x           the coordinates, and d a step in them
//     lambda      the weight of the penalty
//
// Where h comes from data, it is f(u) for the predictor u = A x + offsets. A is the design, with a
// row for each observation, and f is the data fit. The residual r is the gradient of f, so A'r is
// that of h, and W is the diagonal of the Hessian of f.

#ifndef SCNPG_SOLVER_SMOOTH_SMOOTH_PART_H_
#define SCNPG_SOLVER_SMOOTH_SMOOTH_PART_H_

#include <any>
#include <memory>
#include <optional>
#include <string>
#include <utility>

#include "solver/algebra/operator.h"
#include "solver/base/blocks.h"
#include "solver/base/types.h"
#include "solver/penalty/regularizer.h"

namespace scnpg {

// A point x, and what is known of F there.
struct Point {
  Vector x;
  // h and g.
  double smooth = 0;
  double penalty = 0;
  // Of h. It can cost far more than the value, so only `Differentiate` brings it up to date.
  Vector gradient;
  // Entries that are at most this times their penalty factor may have been left at 0.
  double screened_below = 0;
  // What the smooth part kept from evaluating h here. Its type is that part's own business.
  std::any memo;

  double objective() const { return smooth + penalty; }
};

// A step, and what makes h cheap to evaluate along it: for h from data, A times the step.
struct Direction {
  Vector step;
  Vector image;
};

// The smooth part h, as the methods see it. A new kind needs only the pure functions; the defaults
// of the others work from those. Every `Point` that it is given has been evaluated by it.
class SmoothPart {
 public:
  virtual ~SmoothPart() = default;

  virtual Layout layout() const = 0;
  virtual bool convex() const = 0;

  // Values and derivatives.

  // Sets `point.smooth` and `point.memo` from `point.x`.
  virtual void Evaluate(Point& point) const = 0;
  virtual Vector Gradient(const Point& point) const = 0;
  virtual Vector GradientOn(const Point& point, const Subspace& subspace) const;
  // The point must outlive the operator.
  virtual std::unique_ptr<SymmetricOperator> Hessian(const Point& point,
                                                     const Subspace& subspace) const = 0;
  virtual DenseMatrix HessianMatrix(const Point& point, const Subspace& subspace) const;
  // A part of h that is left out of `Point::smooth`, where it would drown the rest.
  virtual double constant() const { return 0; }

  // Lines.

  virtual Direction Along(Vector step) const { return {std::move(step), {}}; }
  virtual Direction Between(const Point& from, const Point& to) const {
    return Along(to.x - from.x);
  }
  // As `Evaluate`, for a `trial.x` that is `from.x` plus `length` times the step.
  virtual void EvaluateAlong(const Point& /*from*/, const Direction& /*direction*/,
                             double /*length*/, Point& trial) const {
    Evaluate(trial);
  }
  // The derivative of h along the direction, and how much higher it is at `to` than at `from`.
  virtual double Slope(const Point& point, const Direction& direction) const;
  virtual double SlopeChange(const Point& from, const Point& to, const Direction& direction) const;
  // Whether h has so little curvature between its bends that a line search must find them.
  virtual bool nearly_piecewise_linear() const { return false; }

  // Scales.

  // How far a unit of each coordinate moves what h sees. Only their ratios matter.
  virtual Vector CoordinateSizes(const Subspace& subspace) const;
  // The steepest that a coordinate of size 1 could be at a point that has its gradient.
  virtual double GreatestSlope(const Point& point) const;
  // A curvature above 0 that h has, or nearly has, along a direction of norm 1.
  virtual double CurvatureAlong(const Point& point, const Vector& direction) const;
  // The same along each coordinate, at a point that has its gradient. Infinite where there is none.
  virtual Vector CoordinateCurvatures(const Point& point) const;
  // The Lipschitz constant of the gradient; near the point, if no global one is known.
  virtual double GradientLipschitz(const Point& point) const;
  // A bound on that of the Hessian on the subspace, if one is known. That does not depend on it.
  virtual std::optional<double> HessianLipschitz(const Subspace& /*subspace*/) const {
    return std::nullopt;
  }

  // How far rounding may have moved the value, the norm of `scales` times the gradient on
  // `support`, which holds every nonzero coordinate, and an eigenvalue of the Hessian on `face`.

  virtual double ValueNoise(const Point& point) const = 0;
  virtual double GradientNoise(const Point& point, const Subspace& support,
                               const Vector& scales) const = 0;
  virtual double CurvatureNoise(const Point& point, const Subspace& face) const = 0;

  // Evidence that F has no minimum, in words for the user.

  virtual std::optional<std::string> UnboundedAt(const Point& point,
                                                 const Regularizer& g) const = 0;
  // Along the way that the last iterates have gone.
  virtual std::optional<std::string> UnboundedAlong(const Vector& /*drift*/,
                                                    const Regularizer& /*g*/) const {
    return std::nullopt;
  }
  // Whether the coordinates of x nearly cancel, so that h sees next to nothing of them.
  virtual bool NearlyInNullSpace(const Vector& /*x*/) const { return false; }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_SMOOTH_PART_H_
