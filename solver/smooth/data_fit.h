#ifndef SCNPG_SOLVER_SMOOTH_DATA_FIT_H_
#define SCNPG_SOLVER_SMOOTH_DATA_FIT_H_

#include <optional>
#include <utility>

#include "solver/base/thread_team.h"
#include "solver/base/types.h"

namespace scnpg {

// A predictor u, and the residual r and the diagonal W there. Like all vectors of a data fit, each
// holds every row under the first output, then every row under the second, and so on.
struct RowValues {
  Vector predictor;
  Vector residual;
  Vector curvature;
};

// The data fit f: a convex function of the predictor. It may couple a row's outputs, or the rows.
class DataFit {
 public:
  DataFit(int outputs, Vector weights, Vector offsets)
      : outputs_(outputs), weights_(std::move(weights)), offsets_(std::move(offsets)) {}
  virtual ~DataFit() = default;

  int outputs() const { return outputs_; }
  // They are already divided by their sum if f is a mean. A row without weight does not count.
  const Vector& weights() const { return weights_; }
  const Vector& offsets() const { return offsets_; }

  // Returns f less `constant()`, and fills in the residual and the curvature.
  virtual double Evaluate(RowValues& rows, ThreadTeam& team) const = 0;
  virtual double constant() const { return 0; }

  // Whether the Hessian of f is more than its diagonal. If so, `ApplyHessian` must be overridden.
  virtual bool coupled() const { return false; }
  virtual void ApplyHessian(const RowValues& rows, Vector& v) const {
    v.array() *= rows.curvature.array();
  }

  struct Bounds {
    // On the second derivative and on the size of the third, for each unit of a row's weight.
    std::optional<double> curvature;
    std::optional<double> third_derivative;
    // The distance from a response beyond which its loss is straight.
    std::optional<double> straight_beyond;
  };
  virtual Bounds bounds() const { return {}; }

  // The numbers that each residual's own rounding error is relative to.
  virtual Vector ResidualSizes(const RowValues& rows) const { return rows.residual.cwiseAbs(); }
  // Whether f falls for ever along the ray from the offsets through the predictor.
  virtual bool FallsForEver(const Vector& /*predictor*/) const { return false; }

 private:
  int outputs_;
  Vector weights_;
  Vector offsets_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_DATA_FIT_H_
