// The paper's four methods. Each alternates a proximal-gradient step, from y^(k-1) to x^k, with a
// refinement on a subspace, from x^k to y^k. They differ only in the refinement.

#ifndef SCNPG_SOLVER_METHOD_PAPER_ALTERNATION_H_
#define SCNPG_SOLVER_METHOD_PAPER_ALTERNATION_H_

#include <memory>

#include "solver/base/interrupt.h"
#include "solver/method/minimizer.h"
#include "solver/method/paper/settings.h"

namespace scnpg {

// The lengths of the last two steps, and the proximal step's alpha.
struct RecentMoves {
  double proximal;
  double refinement;
  double alpha;
};

// The second half of an iteration, which improves on the proximal-gradient step.
class Refinement {
 public:
  virtual ~Refinement() = default;

  virtual void Begin() {}

  // Moves `point` without raising F. Its gradient is out of date before and after.
  virtual StepReport Apply(const RecentMoves& moves, Point& point) = 0;
};

// The gradient of F on a part of the point's face.
Vector SubspaceGradient(const Objective& objective, const Point& point, const Subspace& subspace);

// The objective and the interrupt must outlive what these return.
std::unique_ptr<Refinement> MakeManAccStep(const Objective& objective,
                                           const PaperSettings& settings,
                                           const Interrupt& interrupt);
// The refinement of SCN-PG, or that of ASCN-PG if `adaptive`.
std::unique_ptr<Refinement> MakeCubicNewtonStep(const Objective& objective,
                                                const PaperSettings& settings, bool adaptive,
                                                const Interrupt& interrupt);
std::unique_ptr<Minimizer> MakePaperMethod(Method method, const Objective& objective,
                                           const PaperSettings& settings,
                                           const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_PAPER_ALTERNATION_H_
