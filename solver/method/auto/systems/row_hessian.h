#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_ROW_HESSIAN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_ROW_HESSIAN_H_

#include "solver/smooth/data_fit.h"

namespace scnpg {

// The share of A' diag(weights) A's diagonal that is added to Q. A coupled H has a null space,
// along which a step would otherwise magnify the gradient's rounding errors.
inline constexpr double kNullSpaceRidge = 1e-11;

// The matrix H in a local model's Q = A'HA. It is the data fit's Hessian, with `weights` in place
// of the rows' curvatures.
class RowHessian {
 public:
  // The arguments must outlive it.
  RowHessian(const DataFit& fit, const RowValues& rows, const Vector& weights)
      : fit_(&fit), rows_(&rows), weights_(&weights), coupling_(fit.coupling()) {
    if (coupling_ && weights != rows.curvature) added_ = weights - rows.curvature;
  }

  const Vector& weights() const { return *weights_; }
  // H is at most this times diag(weights).
  double dominance() const { return coupling_ ? coupling_->dominance : 1; }
  bool ignores_class_shifts() const {
    return fit_->traits().output_per_class && added_.size() == 0;
  }

  void Apply(Eigen::Ref<Vector> v) const {
    if (!coupling_) {
      v.array() *= weights_->array();
    } else if (added_.size() == 0) {
      fit_->ApplyHessian(*rows_, v);
    } else {
      const Vector more = added_.cwiseProduct(v);
      fit_->ApplyHessian(*rows_, v);
      v += more;
    }
  }

 private:
  const DataFit* fit_;
  const RowValues* rows_;
  const Vector* weights_;
  std::optional<DataFit::Coupling> coupling_;
  Vector added_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_ROW_HESSIAN_H_
