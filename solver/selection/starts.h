// First points. Each comes with its gradient.

#ifndef SCNPG_SOLVER_SELECTION_STARTS_H_
#define SCNPG_SOLVER_SELECTION_STARTS_H_

#include <cstdint>

#include "scnpg/solver/options.h"
#include "solver/base/interrupt.h"
#include "solver/method/objective.h"
#include "solver/selection/null_model.h"

namespace scnpg {

// Its arguments must outlive it. Starts depend on the objective's current lambda.
class Starts {
 public:
  Starts(const Objective& objective, const NullModel& null, uint64_t seed,
         const Interrupt& interrupt, const AutoSettings& settings)
      : objective_(&objective),
        null_(&null),
        seed_(seed),
        interrupt_(&interrupt),
        settings_(settings) {}

  Point Default(Method method) const;
  Point From(const Start& start) const;

  // The further starts for a nonconvex penalty, counted from 1: the lasso, then continuation along
  // the penalty's own path, then lassos with seeded weights and factors. If h is not convex, they
  // are random.
  Point Restart(int number) const;

 private:
  double MatchingLassoLambda() const;
  Point Lasso(double lambda, Vector factors) const;
  // Steps down a geometric grid of lambdas, with at most `iterations` at each but the last.
  Point Continuation(int stages, int64_t iterations) const;
  Point SeededLasso(int number) const;

  const Objective* objective_;
  const NullModel* null_;
  uint64_t seed_;
  const Interrupt* interrupt_;
  AutoSettings settings_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_STARTS_H_
