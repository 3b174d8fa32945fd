#ifndef SCNPG_SOLVER_METHOD_AUTO_SCREEN_H_
#define SCNPG_SOLVER_METHOD_AUTO_SCREEN_H_

#include "solver/matrix/sketch.h"
#include "solver/method/objective.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {

// Safe screening: brings a point's gradient up to date without reading the columns that provably do
// not matter.
//
// It keeps an upper bound on the size of each gradient entry. When the residual moves from r to
// s r + e, the bound c of column a rises to at most |s| c + |a'e|, and Hoelder's inequality bounds
// the last term. A zero coordinate whose bound stays below the penalty's slope at 0 adds exactly
// nothing to the KKT residual, and the same goes for the bounds of a block. Where a bound has risen
// too far, a `Sketch` of the column may lower it again.
class Screen {
 public:
  // `model` is the objective's smooth part, and `sketch` may be null. All must outlive it.
  Screen(const Objective& objective, const LinearModel& model, const Sketch* sketch)
      : objective_(&objective), model_(&model), sketch_(sketch) {}

  // Resets the bounds from the point's gradient, which is completed first if it was screened. It
  // does nothing if this is the last point that was differentiated here.
  void Follow(Point& point);

  // Fills in the gradient where it may be above `threshold` times the penalty factor. On entry, the
  // gradient must be right on `known`, which holds the support, and 0 elsewhere.
  void Differentiate(double threshold, const Subspace& known, Point& point);

 private:
  void MeasureColumns();
  void UpdateBounds(const Vector& residual);
  void UpdateBounds(const VectorView& before, const VectorView& after, Vector& bounds) const;
  Subspace Unscreened(double threshold, const Vector& x) const;

  const Objective* objective_;
  const LinearModel* model_;
  const Sketch* sketch_;
  Vector inverse_weights_;
  // For each column a: bounds on sqrt(sum w a^2) and, for sparse data, on sum w |a|.
  Vector two_norms_;
  Vector one_norms_;

  Vector residual_;
  Vector bounds_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SCREEN_H_
