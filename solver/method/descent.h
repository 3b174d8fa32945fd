#ifndef SCNPG_SOLVER_METHOD_DESCENT_H_
#define SCNPG_SOLVER_METHOD_DESCENT_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <string>

#include "scnpg/solver/result.h"
#include "solver/base/interrupt.h"
#include "solver/method/certificate.h"
#include "solver/method/minimizer.h"
#include "solver/method/termination.h"

namespace scnpg {

// How one descent ended.
struct DescentSummary {
  Termination termination = Termination::kConverged;
  std::string message;
  int64_t iterations = 0;
  int64_t support_fixed_from = 0;
  // At the last point, if it had to be found.
  std::optional<LowestCurvature> curvature;
};

// Is told of each iteration, with the fields that one descent can know. May be empty.
using Reporter = std::function<void(Iteration)>;

// Faces up to this size get their exact lowest curvature.
inline constexpr Index kLargestExactFace = 100;

// Runs `minimizer` from `point`, which comes with its gradient, until the criteria are met, and
// leaves the best point there. A second-order method does not end at a saddle of its face.
DescentSummary Descend(const Objective& objective, ResidualNorm& norm, Minimizer& minimizer,
                       const StopCriteria& criteria, const Interrupt& interrupt,
                       const Reporter& report, Point& point);

// The iteration that describes a point.
Iteration Describe(const Objective& objective, const Point& point, double kkt,
                   const StepReport& step);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_DESCENT_H_
