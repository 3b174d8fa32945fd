#ifndef SCNPG_SOLVER_LOSS_LOSS_H_
#define SCNPG_SOLVER_LOSS_LOSS_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "scnpg/solver/problem.h"

namespace scnpg {

// Consecutive rows at their linear predictors u, with room for the derivatives of w loss(u, y) in
// u.
struct RowBlock {
  int64_t size;
  const double* response;
  const double* weights;
  const double* predictor;
  double* residual;
  double* curvature;
};

// All rows, at the predictors of a fit.
struct FittedRows {
  std::span<const double> response;
  std::span<const double> weights;
  std::span<const double> predictor;
};

// The cost loss(u, y) of predicting u for the response y. It is convex and differentiable in u.
class Loss {
 public:
  struct Traits {
    std::string name;
    // The response is a label, +1 or -1.
    bool classifies = false;
    // The predictor is the logarithm of the response's mean.
    bool log_link = false;
    // The second derivative is constant, so a quadratic model is exact.
    bool quadratic = false;
    // If it has tails: the distance from the response at which it becomes a straight line.
    std::optional<double> straight_beyond = std::nullopt;
    // Bounds on the second derivative and on the size of the third, where there are such.
    std::optional<double> max_curvature = std::nullopt;
    std::optional<double> max_third_derivative = std::nullopt;
  };

  virtual ~Loss() = default;

  virtual Traits traits() const = 0;

  // Returns the sum of w (loss(u, y) - Constant(y)) and fills in both derivatives. A row with a
  // weight of 0 adds nothing, whatever its finite u.
  virtual double Evaluate(const RowBlock& rows) const = 0;

  // A part of the loss that does not depend on u, and is so large that it would drown the rest in
  // rounding error. Points are compared without it, and it is added to what is reported.
  virtual double Constant(double /*response*/) const { return 0; }

  // Refuses a finite response that cannot be fitted. Only rows that have weight can be fitted.
  virtual absl::Status CheckResponse(std::span<const double> /*response*/,
                                     std::span<const double> /*weights*/) const {
    return absl::OkStatus();
  }

  // The expected response at u.
  virtual double Mean(double predictor) const { return predictor; }

  // Where to start looking for the best constant predictor of a response with this mean.
  virtual double FirstIntercept(double /*mean_response*/) const { return 0; }

  // The greatest lower bound of the loss over u.
  virtual double Infimum(double /*response*/) const { return 0; }

  // Whether the loss falls for ever as u moves along `direction`, and so has no minimum that way.
  virtual bool UnboundedAlongRay(double /*response*/, double /*direction*/) const { return false; }

  // A loss may have a positive parameter that is estimated with the coefficients. It then gives its
  // present value, the one that minimizes the rows' sum, and itself with another.
  virtual std::optional<double> dispersion() const { return std::nullopt; }
  virtual double BestDispersion(const FittedRows& /*rows*/) const { return 0; }
  virtual LossPtr WithDispersion(double /*dispersion*/) const { return nullptr; }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_LOSS_H_
