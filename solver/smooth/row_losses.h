#ifndef SCNPG_SOLVER_SMOOTH_ROW_LOSSES_H_
#define SCNPG_SOLVER_SMOOTH_ROW_LOSSES_H_

#include <span>

#include "solver/loss/row_loss.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {

// The data fit that a `RowLoss` gives: the sum of w loss(u, y) over all rows and outputs.
class RowLosses final : public DataFit {
 public:
  RowLosses(const RowLoss& loss, const Outcomes& outcomes, LossScale scale,
            std::span<const double> offsets);

  const RowLoss& row_loss() const { return *row_loss_; }
  const Vector& response() const { return response_; }

  double Evaluate(RowValues& rows, ThreadTeam& team) const override;
  double constant() const override { return constant_; }
  double infimum() const override { return infimum_; }
  Vector FirstIntercepts() const override;
  Vector ResidualSizes(const RowValues& rows) const override;
  bool UnboundedAlongRay(const Vector& predictor) const override;

 private:
  const RowLoss* row_loss_;
  Vector response_;
  double constant_ = 0;
  double infimum_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_ROW_LOSSES_H_
