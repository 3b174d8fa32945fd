#ifndef SCNPG_SOLVER_METHOD_OBJECTIVE_H_
#define SCNPG_SOLVER_METHOD_OBJECTIVE_H_

#include <memory>
#include <utility>

#include "solver/base/types.h"
#include "solver/loss/loss.h"
#include "solver/matrix/design.h"
#include "solver/penalty/regularizer.h"

namespace scnpg {

// What a problem knows of each row, beside its features.
struct Observations {
  LossPtr loss;
  Vector response;
  // Already divided by their sum, if the loss is a mean.
  Vector weights;
  Vector offsets;
  // The weighted sum of `Loss::Constant`, which the loss of a `Point` leaves out.
  double constant = 0;
};

// A point x, and what is known of F there.
struct Point {
  Vector x;
  // For each row: u = A x + offset, and the first two derivatives of its weighted loss.
  Vector predictor;
  Vector residual;
  Vector curvature;
  double loss = 0;
  double penalty = 0;
  // Of h. It costs a pass over A, so only `Objective::Differentiate` brings it up to date.
  Vector gradient;
  // Entries that are at most this times their penalty factor may have been left at 0.
  double screened_below = 0;

  double objective() const { return loss + penalty; }
};

// F = h + g, with one coordinate for each column of the design.
class Objective {
 public:
  Objective(Design design, std::shared_ptr<const Observations> rows, Regularizer regularizer)
      : design_(std::move(design)), rows_(std::move(rows)), regularizer_(std::move(regularizer)) {}

  Index size() const { return design_.size(); }
  const Design& design() const { return design_; }
  const Observations& rows() const { return *rows_; }
  const Loss& loss() const { return *rows_->loss; }
  const Regularizer& regularizer() const { return regularizer_; }
  void set_lambda(double lambda) { regularizer_.set_lambda(lambda); }

  // The intercept of a problem as posed is its last coordinate.
  bool has_intercept() const {
    return size() > 0 && design_.feature(size() - 1).column == Design::kOnes.column;
  }
  Index feature_count() const { return size() - (has_intercept() ? 1 : 0); }

  // The features at which x is not 0.
  Subspace Support(const Vector& x) const;

  // Another objective on the same rows.
  Objective With(Design design, Regularizer regularizer) const {
    return {std::move(design), rows_, std::move(regularizer)};
  }

  // With everything filled in.
  Point At(Vector x) const;
  // Brings all but the gradient up to date with `point.x`.
  void Evaluate(Point& point) const;
  // The same, if the predictor already is.
  void EvaluateRows(Point& point) const;
  void Differentiate(Point& point) const {
    point.gradient = design_.TransposedProduct(point.residual);
    point.screened_below = 0;
  }

  // Minimizes over the intercept alone, if there is one. Leaves the gradient out of date.
  void FitIntercept(Point& point) const;

  // F itself, to be reported. Points are compared by `Point::objective`.
  double Value(const Point& point) const { return point.objective() + rows_->constant; }
  double Kkt(const Point& point) const;
  // How far rounding may have moved the computed objective.
  double ObjectiveNoise(const Point& point) const;
  // The same for the KKT residual, given `Regularizer::Unpinned` and a weight for each of those.
  double KktNoise(const Point& point, const Subspace& support, const Vector& scales) const;

  // Whether the residuals are nothing but rounding error.
  bool FitsPerfectly(const Point& point) const;

  // Whether F falls for ever along the ray through the point, so that it has no minimum that way.
  bool UnboundedAlongRay(const Point& point) const;

  // The greatest lower bound of h over all predictors.
  double LossInfimum() const;

 private:
  // The numbers that each residual's own rounding error is relative to.
  Vector ResidualSizes(const Point& point) const;

  Design design_;
  std::shared_ptr<const Observations> rows_;
  Regularizer regularizer_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_OBJECTIVE_H_
