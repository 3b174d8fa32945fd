#ifndef SCNPG_SOLVER_METHOD_AUTO_PROXIMAL_NEWTON_H_
#define SCNPG_SOLVER_METHOD_AUTO_PROXIMAL_NEWTON_H_

#include "solver/base/interrupt.h"
#include "solver/method/auto/hessian_source.h"
#include "solver/method/minimizer.h"

namespace scnpg {

// The steps of `auto`, for any objective. Each minimizes a local model and searches the line to its
// minimizer. Where the model cannot identify a support or gives no decrease, the step is an
// alternation as in the paper: a proximal-gradient step, and then Newton's on the face.
class ProximalNewton {
 public:
  // Both must outlive it.
  ProximalNewton(HessianSource& hessians, const Interrupt& interrupt)
      : hessians_(&hessians), interrupt_(&interrupt) {}

  // Takes up to `max_steps` until the KKT residual, weighted by `weights`, is `goal`, or rounding
  // stops them. The point comes and goes with its gradient. Returns what the last step did.
  StepReport Descend(const Objective& objective, const Vector& weights, double goal, int max_steps,
                     Point& point);

 private:
  // The arguments of `Descend`.
  struct Task {
    const Objective& objective;
    const Vector& weights;
    double goal;

    double Residual(const Point& point) const {
      return objective.regularizer().Distance(point.x, point.gradient, weights);
    }
  };

  void Step(const Task& task, Point& point);
  bool CanIdentifyOnModel(const Regularizer& g, const Vector& x) const;
  bool ModelStep(const Task& task, bool identify, Point& point);

  HessianSource* hessians_;
  const Interrupt* interrupt_;
  // At the current point.
  double kkt_ = 0;
  // Of the last model's Hessian.
  bool fresh_ = true;
  Point trial_;
  StepReport report_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_PROXIMAL_NEWTON_H_
