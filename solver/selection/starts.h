// The points from which a solve can start. Each comes with its gradient.

#ifndef SCNPG_SOLVER_SELECTION_STARTS_H_
#define SCNPG_SOLVER_SELECTION_STARTS_H_

#include <cstdint>

#include "scnpg/solver/options.h"
#include "solver/base/interrupt.h"
#include "solver/method/objective.h"
#include "solver/selection/null_model.h"

namespace scnpg {

// Makes the starts for the objective's current lambda. The objective, the null model and the
// interrupt must outlive it.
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
  // A continuation in smaller steps than the default one takes.
  Point Gradual() const;
  Point From(const Start& start) const;

  // The further starts for a nonconvex penalty, counted from 1: the lasso, then continuation along
  // the penalty's own path, then lassos with seeded weights and factors. If h is not convex, they
  // are random.
  Point Restart(int number) const;

 private:
  // How often lambda_ref must be halved to reach lambda, or a size of 1 doubled to reach the limit.
  int Halvings() const;
  double MatchingLassoLambda() const;
  Point Lasso(double lambda, Vector factors) const;
  // Moves the point by at most so many iterations of `auto`, on an objective with the same h.
  void Advance(const Objective& objective, int64_t iterations, Point& point) const;
  Point WithinLimit(Point point) const;
  // Steps down a geometric grid of lambdas, or under a limit on the support up one of sizes, with
  // at most `iterations` at each but the last.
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
