#ifndef SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_MODELS_H_
#define SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_MODELS_H_

#include <vector>

#include "solver/method/auto/auto_settings.h"
#include "solver/method/auto/model_solver.h"
#include "solver/method/auto/row_weights.h"
#include "solver/method/auto/systems/formed_hessian.h"
#include "solver/method/auto/systems/policy.h"
#include "solver/method/auto/systems/row_space_system.h"
#include "solver/method/auto/systems/stacked_hessian.h"
#include "solver/method/auto/systems/working_gram.h"

namespace scnpg {

// Solves the local models on a working set of a `LinearModel`. It keeps the Newton systems from one
// lambda to the next, asks `ChooseSystem` which to use, and records the history on which that
// choice rests.
class WorkingSetModels final : public ModelSolver {
 public:
  explicit WorkingSetModels(const AutoSettings& settings)
      : settings_(settings), solves_left_(settings.solves + 1) {}

  // Prepares for a new solve.
  void Begin();
  // The working set has changed: member j is now places[j], or is gone if that is negative. New
  // members follow the old.
  void Renumber(const std::vector<Index>& places);
  // The formed system, if the last model used it.
  FormedHessian* formed() {
    return last_ == NewtonSystem::kFormed && gram_.size() > 0 ? &formed_ : nullptr;
  }

  ModelAnswer Solve(const ModelRequest& request) override;
  void Learn(const Objective& objective, const Point& from, const Point& to,
             const StepFeedback& feedback) override;

 private:
  Workload Survey(const ModelRequest& request, const Design& design) const;
  ModelAnswer SolveShared(const ModelRequest& request, const StackedDesign& design);
  ModelAnswer SolveStacked(const ModelRequest& request, const Workload& work,
                           const SystemChoice& choice);
  void CountProducts(const Workload& work, double products);
  ModelAnswer SolveFormed(const ModelRequest& request, const SystemChoice& choice);
  ModelAnswer SolveInRows(const ModelRequest& request, const Workload& work);
  ModelAnswer SolveMatrixFree(const ModelRequest& request, const Workload& work,
                              const SystemChoice& choice);
  void LearnOfGram(const Point& from, const Point& to, const StepFeedback& feedback);
  double accuracy() const;
  Index LargestCopy() const { return past_.copy_failed ? 0 : settings_.largest_copy; }

  AutoSettings settings_;
  int solves_left_;
  SystemHistory past_;
  HessianRowWeights weights_;
  bool quadratic_ = false;

  WorkingGram gram_;
  FormedHessian formed_;
  RowSpaceSystem row_space_;
  // Its Gram matrices also serve `SharedHessian`.
  StackedHessian::Cache cache_;
  // The cycles of all products with the data since those Gram matrices were computed.
  double unpreconditioned_ = 0;
  NewtonSystem last_ = NewtonSystem::kMatrixFree;
  int models_since_build_ = 0;
  // The factor by which the last step of this solve changed the KKT residual.
  double contraction_ = 1;
  // How many steps of this solve were slow, among those without a formed matrix.
  int slow_steps_ = 0;
  // The last formed model used the weights of an earlier point.
  bool stale_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_MODELS_H_
