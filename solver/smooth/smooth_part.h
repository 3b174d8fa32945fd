// The notation of the whole solver:
//
//     F = h + g   the objective, its smooth part and its penalty
//     x           the coordinates, and d a step in them
//     lambda      the weight of the penalty
//
// Where h comes from data, it is f(u) for the predictor u = A x + offsets. A is the design, with a
// row for each observation, and f is the data fit. The residual r is the gradient of f, so A'r is
// the gradient of h, and W is the diagonal of the Hessian of f.
//
// A kink is a point where g is not differentiable, usually where a coordinate is 0. The face of x
// is the set of coordinates along which g is smooth at x: those at neither a kink nor a bound. A
// unit is what enters or leaves the support as a whole: a penalized coordinate, or the block of
// coordinates of a group. The null model is the best point without penalized features. Noise means
// an estimate of rounding error, and a place is an index into a list.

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
  // The values of h and g.
  double smooth = 0;
  double penalty = 0;
  // The gradient of h. It can cost far more than the value, so only `Differentiate` brings it up to
  // date.
  Vector gradient;
  // Screening may have left a gradient entry at 0 if its size is at most this times its penalty
  // factor.
  double screened_below = 0;
  // What the smooth part cached while evaluating h here. Each kind of smooth part chooses its own
  // type.
  std::any memo;

  double objective() const { return smooth + penalty; }
};

// A step, and what makes h cheap to evaluate along it: for h from data, A times the step.
struct Direction {
  Vector step;
  Vector image;
};

// The smooth part h, as the methods see it. A new kind needs to implement only the pure virtual
// functions, on which the defaults of the others are built. Every `Point` that is passed in must
// have been evaluated by the same smooth part.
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
  // A constant term of h that is left out of `Point::smooth`, where it would cost the rest its
  // digits.
  virtual double constant() const { return 0; }

  // Evaluation along a line.

  virtual Direction Along(Vector step) const { return {std::move(step), {}}; }
  virtual Direction Between(const Point& from, const Point& to) const {
    return Along(to.x - from.x);
  }
  // As `Evaluate`, for a `trial.x` that is `from.x` plus `length` times the step.
  virtual void EvaluateAlong(const Point& /*from*/, const Direction& /*direction*/,
                             double /*length*/, Point& trial) const {
    Evaluate(trial);
  }
  // `Slope` is the derivative of h along the direction, and `SlopeChange` is how much higher that
  // derivative is at `to` than at `from`.
  virtual double Slope(const Point& point, const Direction& direction) const;
  virtual double SlopeChange(const Point& from, const Point& to, const Direction& direction) const;
  // Whether h is linear but for narrow curved zones, which a line search must then locate.
  virtual bool nearly_piecewise_linear() const { return false; }

  // Scales.

  // The scale of each coordinate, which for h from data is the size of its column. Only the ratios
  // matter.
  virtual Vector CoordinateSizes(const Subspace& subspace) const;
  // The largest partial derivative that a coordinate of size 1 could have at the point, whose
  // gradient must be up to date.
  virtual double GreatestSlope(const Point& point) const;
  // A positive estimate of the curvature of h along a direction of norm 1.
  virtual double CurvatureAlong(const Point& point, const Vector& direction) const;
  // Such an estimate along each coordinate, or infinity for a coordinate without curvature. The
  // point's gradient must be up to date.
  virtual Vector CoordinateCurvatures(const Point& point) const;
  // The Lipschitz constant of the gradient; near the point, if no global one is known.
  virtual double GradientLipschitz(const Point& point) const;
  // A bound on the Lipschitz constant of the Hessian on the subspace, if one is known. Whether one
  // is known does not depend on the subspace.
  virtual std::optional<double> HessianLipschitz(const Subspace& /*subspace*/) const {
    return std::nullopt;
  }

  // Estimates of rounding error. `ValueNoise` is for the value of h. `GradientNoise` is for the
  // norm of `scales` times the gradient on `support`, which must hold every nonzero coordinate.
  // `CurvatureNoise` is for an eigenvalue of the Hessian on `face`.

  virtual double ValueNoise(const Point& point) const = 0;
  virtual double GradientNoise(const Point& point, const Subspace& support,
                               const Vector& scales) const = 0;
  virtual double CurvatureNoise(const Point& point, const Subspace& face) const = 0;

  // If the point shows that F has no minimum, the explanation for the user.

  virtual std::optional<std::string> UnboundedAt(const Point& point,
                                                 const Regularizer& g) const = 0;
  // The same if `drift`, the direction in which the last iterates have moved, shows it.
  virtual std::optional<std::string> UnboundedAlong(const Vector& /*drift*/,
                                                    const Regularizer& /*g*/) const {
    return std::nullopt;
  }
  // Whether the coordinates of x nearly cancel, so that h hardly changes along x.
  virtual bool NearlyInNullSpace(const Vector& /*x*/) const { return false; }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_SMOOTH_PART_H_
