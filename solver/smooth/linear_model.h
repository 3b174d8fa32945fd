#ifndef SCNPG_SOLVER_SMOOTH_LINEAR_MODEL_H_
#define SCNPG_SOLVER_SMOOTH_LINEAR_MODEL_H_

#include <any>
#include <memory>
#include <optional>
#include <string>

#include "solver/matrix/stacked_design.h"
#include "solver/smooth/data_fit.h"
#include "solver/smooth/row_losses.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {

// The smooth part that comes from data: h(x) = f(A x + offsets). It has intercepts if its design
// is complete, and the last column is `Design::kOnes`.
class LinearModel final : public SmoothPart {
 public:
  LinearModel(StackedDesign design, std::shared_ptr<const DataFit> fit);

  const StackedDesign& stacked() const { return design_; }
  const Design& design() const { return design_.columns(); }
  const DataFit& fit() const { return *fit_; }
  // The same data fit with another design for the same rows.
  std::shared_ptr<const LinearModel> With(StackedDesign design) const;

  // Null if the fit is coupled.
  const RowLosses* row_losses() const { return row_losses_; }
  // The usual case: one output, and a loss for each row.
  bool rowwise() const { return row_losses_ != nullptr && fit_->outputs() == 1; }

  // Does what `Evaluate` does, for a point whose predictor is already up to date.
  void EvaluateRows(Point& point) const;
  // Whether the residuals are nothing but rounding error.
  bool FitsPerfectly(const Point& point) const;

  Layout layout() const override { return layout_; }
  bool convex() const override { return true; }

  void Evaluate(Point& point) const override;
  Vector Gradient(const Point& point) const override;
  Vector GradientOn(const Point& point, const Subspace& subspace) const override;
  std::unique_ptr<SymmetricOperator> Hessian(const Point& point,
                                             const Subspace& subspace) const override;
  DenseMatrix HessianMatrix(const Point& point, const Subspace& subspace) const override;
  double constant() const override { return fit_->constant(); }

  Direction Along(Vector step) const override;
  Direction Between(const Point& from, const Point& to) const override;
  void EvaluateAlong(const Point& from, const Direction& direction, double length,
                     Point& trial) const override;
  double Slope(const Point& point, const Direction& direction) const override;
  double SlopeChange(const Point& from, const Point& to, const Direction& direction) const override;
  bool nearly_piecewise_linear() const override {
    return fit_->traits().straight_beyond.has_value();
  }

  Vector CoordinateSizes(const Subspace& subspace) const override;
  double GreatestSlope(const Point& point) const override;
  double CurvatureAlong(const Point& point, const Vector& direction) const override;
  Vector CoordinateCurvatures(const Point& point) const override;
  double GradientLipschitz(const Point& point) const override;
  std::optional<double> HessianLipschitz(const Subspace& subspace) const override;

  double ValueNoise(const Point& point) const override;
  double GradientNoise(const Point& point, const Subspace& support,
                       const Vector& scales) const override;
  double CurvatureNoise(const Point& point, const Subspace& face) const override;

  std::optional<std::string> UnboundedAt(const Point& point, const Regularizer& g) const override;
  bool NearlyInNullSpace(const Vector& x) const override;

 private:
  bool FollowsOutlierOutOfReach(const Point& point, const Regularizer& g) const;

  StackedDesign design_;
  std::shared_ptr<const DataFit> fit_;
  const RowLosses* row_losses_;
  Layout layout_;
};

// Both return null if the smooth part is not a `LinearModel`. `AsRowwiseModel` also does so if the
// model is not `rowwise`.
const LinearModel* AsLinearModel(const SmoothPart& smooth);
const LinearModel* AsRowwiseModel(const SmoothPart& smooth);

// The row values that a `LinearModel` caches in a point.
inline const RowValues& RowsAt(const Point& point) {
  return std::any_cast<const RowValues&>(point.memo);
}
inline RowValues& MutableRowsAt(Point& point) {
  auto* const rows = std::any_cast<RowValues>(&point.memo);
  return rows != nullptr ? *rows : point.memo.emplace<RowValues>();
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SMOOTH_LINEAR_MODEL_H_
