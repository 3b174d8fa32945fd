#ifndef SCNPG_SOLVER_SELECTION_REFIT_H_
#define SCNPG_SOLVER_SELECTION_REFIT_H_

#include <optional>

#include "solver/selection/fit.h"
#include "solver/selection/support_gram.h"

namespace scnpg {

// Minimizes h without any penalty, on the support of one point of a fit after another. Unpenalized
// features belong to every support. Bounds still hold, and a dispersion stays as it is.
class Refit {
 public:
  // The fit must have rows, and outlive it.
  explicit Refit(const Fit& fit);

  // The minimum on the support of the fit's point, evaluated and valid until the next call. Null if
  // there are many, as when features depend on each other, or none, as when they separate classes,
  // or if it is interrupted.
  const Point* Of(const Point& point);

 private:
  Subspace SupportOf(const Point& point) const;
  std::optional<Point> Solve(const Point& point);
  Point ByNormalEquations(Point point) const;
  std::optional<Point> ByDescent(const Point& point) const;

  const Fit* fit_;
  SupportGram gram_;
  // The last support, the fit's version then, and whether `minimum_` belongs to them. Otherwise
  // that is an earlier one, and still a good start.
  Subspace support_;
  int64_t version_ = -1;
  bool found_ = false;
  std::optional<Point> minimum_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_REFIT_H_
