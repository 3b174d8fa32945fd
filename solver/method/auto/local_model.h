#ifndef SCNPG_SOLVER_METHOD_AUTO_LOCAL_MODEL_H_
#define SCNPG_SOLVER_METHOD_AUTO_LOCAL_MODEL_H_

#include "solver/base/interrupt.h"
#include "solver/method/auto/local_hessian.h"
#include "solver/method/objective.h"

namespace scnpg {

// F near a centre x0, with h replaced by a quadratic and the penalty kept as it is:
//
//     m(x0 + d) = grad h(x0)'d + d'Qd / 2 + g(x0 + d) - g(x0).
//
// Coordinate sweeps identify its support, and Newton steps converge on that. Its arguments must
// outlive it.
class LocalModel {
 public:
  // `weights` are those of the norm in which residuals are judged.
  LocalModel(const Objective& objective, const Vector& weights, const Point& centre,
             LocalHessian& hessian, const Interrupt& interrupt);

  // Lowers m until its KKT residual is about `tolerance`, or it has taken about `max_products`
  // products with Q. Unless `identify`, the support can only shrink.
  void Minimize(double tolerance, bool identify, double max_products);

  const Vector& x() const { return x_; }
  // -m(x).
  double PredictedDecrease() const;

  // Of the last Newton step; sigma is 0 unless it had to be regularized.
  Index subspace_size() const { return subspace_size_; }
  double sigma() const { return sigma_; }
  // About how many products with Q it has taken.
  double products() const { return products_; }

 private:
  struct Sweep {
    // The norm of the violations that it met, each at its own turn. On correlated features the
    // later moves undo the earlier ones, and this can be far below the residual that is left.
    double residual = 0;
    // How many coordinates entered or left the support or changed sign, and how many it holds.
    Index changes = 0;
    Index support = 0;
  };
  enum class NewtonResult : uint8_t { kStationary, kFullStep, kLeftFace, kFailed };

  Sweep SweepCoordinates(double least_entering);
  bool Identify(double tolerance);
  NewtonResult NewtonStep(double tolerance);
  NewtonResult SearchAlong(const Subspace& face, const SymmetricOperator& loss_hessian,
                           const Vector& loss_gradient, const Vector& direction);
  double Slope(Index j) const { return centre_->gradient[j] + hessian_->Product(j); }
  double Residual();
  double Slack() const;

  const Regularizer* regularizer_;
  // Whether h is.
  bool convex_;
  const Vector* weights_;
  const Point* centre_;
  LocalHessian* hessian_;
  const Interrupt* interrupt_;

  Vector x_;
  // The first two terms of m at x.
  double quadratic_ = 0;
  // Cubic regularization, as a multiple of 1 / |x|.
  double relative_sigma_ = 1;
  Index subspace_size_ = 0;
  double sigma_ = 0;
  double products_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_LOCAL_MODEL_H_
