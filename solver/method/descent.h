// The main loop that all methods share: iterate, report, check for termination, and leave saddles.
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
  // The lowest curvature at the last point, if the descent had to compute it.
  std::optional<LowestCurvature> curvature;
};

// Is called after each iteration, with the fields that a single descent knows. It may be empty.
using Reporter = std::function<void(Iteration)>;

// Faces up to this size get their exact lowest curvature.
inline constexpr Index kLargestExactFace = 100;

// Runs `minimizer` from `point`, whose gradient must be up to date, until the criteria are met, and
// leaves the best iterate in `point`. A second-order method does not end at a saddle of its face.
DescentSummary Descend(const Objective& objective, ResidualNorm& norm, Minimizer& minimizer,
                       const StopCriteria& criteria, const Interrupt& interrupt,
                       const Reporter& report, Point& point);

// The progress report for a point.
Iteration Describe(const Objective& objective, const Point& point, double kkt,
                   const StepReport& step);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_DESCENT_H_
