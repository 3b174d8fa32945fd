#ifndef SCNPG_SOLVER_SMOOTH_ROW_LOSSES_H_
#define SCNPG_SOLVER_SMOOTH_ROW_LOSSES_H_

#include "scnpg/solver/problem.h"
#include "solver/loss/loss.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {

// The data fit that a `Loss` gives: the sum of w loss(u, y) over all rows and outputs.
class RowLosses final : public DataFit {
 public:
  RowLosses(LossPtr loss, Vector response, Vector weights, Vector offsets, int outputs = 1);

  const Loss& loss() const { return *loss_; }
  const Vector& response() const { return response_; }
  // The greatest lower bound of f.
  double Infimum() const { return infimum_; }

  double Evaluate(RowValues& rows, ThreadTeam& team) const override;
  double constant() const override { return constant_; }
  Bounds bounds() const override;
  Vector ResidualSizes(const RowValues& rows) const override;
  bool FallsForEver(const Vector& predictor) const override;

 private:
  LossPtr loss_;
  Vector response_;
  double constant_ = 0;
  double infimum_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_ROW_LOSSES_H_
