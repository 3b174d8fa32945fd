#ifndef SCNPG_SOLVER_LOSS_ROW_LOSS_H_
#define SCNPG_SOLVER_LOSS_ROW_LOSS_H_

#include <cstdint>
#include <memory>
#include <span>

#include "solver/loss/loss.h"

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

// A loss that is a sum of the costs loss(u, y) of predicting u for one response y.
class RowLoss : public Loss {
 public:
  // Returns the sum of w (loss(u, y) - Constant(y)) and fills in both derivatives. A row with a
  // weight of 0 adds nothing, whatever its finite u.
  virtual double Evaluate(const RowBlock& rows) const = 0;

  // A part of the loss that does not depend on u, and is so large that it would drown the rest in
  // rounding error. Points are compared without it, and it is added to what is reported.
  virtual double Constant(double /*response*/) const { return 0; }

  // The expected response at u.
  virtual double Mean(double predictor) const { return predictor; }

  // Where to start looking for the best constant predictor of a response with this mean.
  virtual double FirstIntercept(double /*mean_response*/) const { return 0; }

  // The greatest lower bound of the loss over u.
  virtual double Infimum(double /*response*/) const { return 0; }

  // Whether the loss falls for ever as u moves along `direction`, and so has no minimum that way.
  virtual bool UnboundedAlongRay(double /*response*/, double /*direction*/) const { return false; }

  absl::Status Check(const Outcomes& /*outcomes*/) const override { return absl::OkStatus(); }
  std::shared_ptr<const DataFit> Fit(const Outcomes& outcomes, LossScale scale,
                                     std::span<const double> offsets) const final;
  void ToMeans(std::span<double> predictor, int /*outputs*/) const final {
    for (double& value : predictor) value = Mean(value);
  }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_ROW_LOSS_H_
