// Turns a finished descent into the `Solution` that the caller sees, with its certificate and its
// training scores.
#ifndef SCNPG_SOLVER_SELECTION_SOLUTION_H_
#define SCNPG_SOLVER_SELECTION_SOLUTION_H_

#include <cstdint>

#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "solver/method/descent.h"

namespace scnpg {

// How much of a solution's certificate is computed. kCheap leaves out the lowest curvature of a
// convex problem, which is the costly part, and adds little to the duality gap.
enum class CertificateLevel : uint8_t { kNone, kCheap, kFull };

struct FinishedDescent {
  const Objective& objective;
  const Point& point;
  const DescentSummary& summary;
  Minimizer& minimizer;
  double lambda_max;
  // Relative to `lambda_max`.
  double tolerance;
};

// Fills in everything but `solve_seconds`.
Solution MakeSolution(const Problem& problem, const FinishedDescent& descent,
                      CertificateLevel level);

// Sets the solution's coefficients and its training scores to those of an evaluated point.
void SetModel(const Problem& problem, const Objective& objective, const Point& point,
              CertificateLevel level, Solution& solution);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_SOLUTION_H_
