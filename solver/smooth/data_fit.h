// The interface of the data fit f, which maps the linear predictor of all rows to the total loss.
#ifndef SCNPG_SOLVER_SMOOTH_DATA_FIT_H_
#define SCNPG_SOLVER_SMOOTH_DATA_FIT_H_

#include <any>
#include <optional>
#include <span>

#include "solver/base/thread_team.h"
#include "solver/base/types.h"
#include "solver/loss/loss.h"

namespace scnpg {

// A predictor u, with the residual r and the Hessian's diagonal W at u. Like all vectors of a data
// fit, each holds every row under the first output, then every row under the second, and so on.
struct RowValues {
  Vector predictor;
  Vector residual;
  Vector curvature;
  // What a coupled fit keeps for products with its Hessian.
  std::any memo{};

  template <typename Memo>
  Memo& MemoOfType() {
    auto* const kept = std::any_cast<Memo>(&memo);
    return kept != nullptr ? *kept : memo.emplace<Memo>();
  }
};

// The data fit f: a convex function of the predictor. It may couple a row's outputs, or the rows.
class DataFit {
 public:
  // `offsets` may be empty.
  DataFit(const Loss& loss, const Outcomes& outcomes, LossScale scale,
          std::span<const double> offsets);
  virtual ~DataFit() = default;

  const Loss& loss() const { return *loss_; }
  const Loss::Traits& traits() const { return traits_; }
  int outputs() const { return outputs_; }
  Index rows() const { return weights_.size() / outputs_; }
  // The row weights, repeated for each output, and already divided by their sum if f is a mean. A
  // row of weight 0 is ignored.
  const Vector& weights() const { return weights_; }
  const Vector& offsets() const { return offsets_; }

  // Returns f less `constant()`, and fills in the residual and the curvature.
  virtual double Evaluate(RowValues& rows, ThreadTeam& team) const = 0;
  virtual double constant() const { return 0; }
  // The greatest lower bound of f.
  virtual double infimum() const { return 0; }

  // Where to start looking for the best intercepts.
  virtual Vector FirstIntercepts() const { return Vector::Zero(outputs_); }

  // Describes a Hessian that is not diagonal. A fit that has one is called coupled.
  struct Coupling {
    // The Hessian is at most this times diag(curvature).
    double dominance;
    // About how many processor cycles a product takes for each row under each output.
    double cycles;
  };
  // A coupled fit must override `ApplyHessian`, and its curvature need only approximate the
  // Hessian's diagonal.
  virtual std::optional<Coupling> coupling() const { return std::nullopt; }
  virtual void ApplyHessian(const RowValues& rows, Eigen::Ref<Vector> v) const {
    v.array() *= rows.curvature.array();
  }

  // The magnitudes to which the rounding errors of the value and of each residual are proportional.
  virtual double ValueSize(const RowValues& /*rows*/, double value) const {
    return std::abs(value);
  }
  virtual Vector ResidualSizes(const RowValues& rows) const { return rows.residual.cwiseAbs(); }

  // Whether f falls for ever along the ray from the offsets through the predictor.
  virtual bool UnboundedAlongRay(const Vector& predictor) const = 0;

 private:
  LossPtr loss_;
  Loss::Traits traits_;
  int outputs_;
  Vector weights_;
  Vector offsets_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_DATA_FIT_H_
