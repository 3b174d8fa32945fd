#ifndef SCNPG_SOLVER_METHOD_AUTO_PROXIMAL_NEWTON_H_
#define SCNPG_SOLVER_METHOD_AUTO_PROXIMAL_NEWTON_H_

#include "solver/base/interrupt.h"
#include "solver/method/auto/model_solver.h"
#include "solver/method/minimizer.h"

namespace scnpg {

// The traits of a method that takes many proximal Newton steps in each iteration, and so ought to
// gain much in each.
inline constexpr Minimizer::Traits kManyStepTraits{
    .second_order = true, .patience = 20, .least_gain = 1e-7, .least_contraction = 0.7};

// Takes the steps of `auto`, for any objective. Each step minimizes a local model and searches the
// line to its minimizer. Where the model cannot identify a support or gives no decrease, the step
// is an alternation as in the paper: a proximal-gradient step, and then a Newton step on the face.
class ProximalNewton {
 public:
  // The arguments must outlive this object.
  ProximalNewton(ModelSolver& models, const Interrupt& interrupt)
      : models_(&models), interrupt_(&interrupt) {}

  // Takes up to `max_steps` steps, until the KKT residual, weighted by `weights`, is at most `goal`
  // or rounding error prevents progress. The point's gradient is up to date before and after.
  // Returns what the last step did.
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

  ModelSolver* models_;
  const Interrupt* interrupt_;
  // The KKT residual at the current point.
  double kkt_ = 0;
  // Whether the last model used the Hessian of an earlier point.
  bool stale_ = false;
  Point trial_;
  StepReport report_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_PROXIMAL_NEWTON_H_
