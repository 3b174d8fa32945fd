#ifndef SCNPG_SOLVER_SELECTION_REFIT_H_
#define SCNPG_SOLVER_SELECTION_REFIT_H_

#include <optional>

#include "solver/selection/fit.h"
#include "solver/selection/support_gram.h"

namespace scnpg {

// The refit behind `Problem::relax`: it minimizes h without any penalty on the support of a point,
// for one point of a path after another. Unpenalized features belong to every support. Bounds still
// hold, and a dispersion stays as it is.
class Refit {
 public:
  // The fit must have rows, and outlive it.
  explicit Refit(const Fit& fit);

  // The minimizer on the support of the point, evaluated and valid until the next call. It is null
  // if the minimizer is not unique, as when features are collinear, if there is none, as when they
  // separate the classes, or after an interruption.
  const Point* Of(const Point& point);

 private:
  Subspace SupportOf(const Point& point) const;
  std::optional<Point> Solve(const Point& point);
  Point ByNormalEquations(Point point) const;
  std::optional<Point> ByDescent(const Point& point) const;

  const Fit* fit_;
  SupportGram gram_;
  // The last support, the fit's version then, and whether `minimum_` belongs to them. If it does
  // not, it is an earlier minimizer, and still a good start.
  Subspace support_;
  int64_t version_ = -1;
  bool found_ = false;
  std::optional<Point> minimum_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_REFIT_H_
