#ifndef SCNPG_SOLVER_METHOD_AUTO_PATH_FORECAST_H_
#define SCNPG_SOLVER_METHOD_AUTO_PATH_FORECAST_H_

#include <optional>
#include <utility>

#include "solver/method/minimizer.h"

namespace scnpg {

// Predicts the solution at the next lambda of a path from those before, without reading the data.
//
// Between the lambdas at which the support changes, the solution is a smooth function of log
// lambda. It is taken to go on in its last direction, and to speed up or slow down as it just did.
// That is exact for the lasso, which is linear in lambda, and close for a logistic fit that grows
// like log lambda or a ridge that grows like 1 / lambda. A higher order gains nothing, since most
// of the error comes from changes of the support.
class PathForecast {
 public:
  // Starts a solve at the objective's lambda, from the point where the last one ended.
  void Begin(const Objective& objective, const Point& start);

  // Whether lambda has fallen so little since the last solve that the support will change little.
  // Under a nonconvex penalty this is always false: the path can jump, and a prediction could lead
  // into a worse basin.
  bool close() const { return fall_ > 0; }

  // Moves the start of this solve to the prediction if F is lower there, and returns whether it
  // did. The gradient stays that of the start. No coordinate leaves 0.
  bool Apply(const Objective& objective, Point& start);

  // The cached values of a prediction are extrapolated too, and a shortened step keeps a part of
  // their rounding errors, which would grow from one lambda to the next. This evaluates such a
  // point anew.
  static void Verify(const Objective& objective, const StepReport& last, Point& point) {
    if (last.step_length < 1) point = objective.At(std::move(point.x));
  }

 private:
  // The start and the lambda of the present solve.
  std::optional<Point> last_;
  double lambda_ = 0;
  // The logarithm of the factor by which lambda has just fallen, or 0 if it is not close.
  double fall_ = 0;
  // The last step from one solution to the next, divided by the fall in log lambda, and the ratio
  // of its size to that of the step before.
  std::optional<Direction> velocity_;
  double growth_ = 1;
  bool applied_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_PATH_FORECAST_H_
