#include "solver/method/auto/working_set_models.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "solver/base/scan.h"
#include "solver/method/auto/local_model.h"
#include "solver/method/auto/row_space_model.h"
#include "solver/method/auto/systems/implicit_hessian.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {
namespace {

// A step with a kept matrix leaves 1% to 10% of the residual, and its products are cheap beside the
// step's two passes. Steps are equally many from 0.003 to 0.01 on the benchmark's tuning set.
constexpr double kFormedModel = 0.01;
// Two steps of this accuracy span all the digits that a solve on a path has to gain.
constexpr double kBestFreshModel = 1e-4;
// A step that leaves more than this share of the residual is no better than a first-order one.
constexpr double kSlowContraction = 0.5;
// A step changes the residual by less than this share if the model has 20 times the true curvature,
// which is more than `FormedHessian::Correct` mends.
constexpr double kStuckChange = 0.05;
// Far from a solution, or while rows change sides, any Newton step is slow. More in one solve
// suggest that the row space cannot reach the accuracy that is asked.
constexpr int kMostSlowSteps = 5;
// From this share of a slow step's curvature on, the cover for rounding errors is to blame.
constexpr double kMostRounding = 0.1;

}  // namespace

void WorkingSetModels::Begin() {
  weights_.Begin();
  contraction_ = 1;
  slow_steps_ = 0;
  solves_left_ = std::max(solves_left_ - 1, 1);
  past_.row_space_failed = false;
}

void WorkingSetModels::Renumber(const std::vector<Index>& places) {
  const std::vector<Index> own(places.begin(), places.begin() + gram_.size());
  if (std::ranges::all_of(own, [](Index place) { return place >= 0; })) return;
  gram_.Renumber(own);
  formed_.Renumber(own);
  formed_.Attach(gram_.matrix(), gram_.ridges());
}

ModelAnswer WorkingSetModels::Solve(const ModelRequest& request) {
  const LinearModel& model = *AsRowwiseModel(request.objective.smooth());
  const Design& design = model.design();
  weights_.Choose(*model.row_losses(), RowsAt(request.centre));
  quadratic_ = model.row_losses()->loss().traits().quadratic;

  const Workload work = Survey(request, design);
  const SystemChoice choice = ChooseSystem(work, past_, settings_);
  last_ = choice.system;
  if (last_ == NewtonSystem::kRowSpace) return SolveInRows(request, work);
  // Memory is planned for the matrices of one system.
  row_space_ = {};
  return last_ == NewtonSystem::kFormed ? SolveFormed(request, design, choice)
                                        : SolveMatrixFree(request, work, choice);
}

Workload WorkingSetModels::Survey(const ModelRequest& request, const Design& design) const {
  const Regularizer& g = request.objective.regularizer();
  Workload work{.design = design,
                .support = std::ssize(Nonzeros(request.centre.x)),
                .quadratic = quadratic_,
                .ridge = g.HasRidge(),
                .curved_rows = weights_.curved_rows(),
                .solves_left = solves_left_,
                .last_system = last_,
                .kept_columns = gram_.size(),
                .kept_thinning = gram_.thinning(),
                .kept_models = models_since_build_};
  // A ridge alone leaves nothing at 0.
  if (work.ridge && g.Linearize({}).SlopeAtZero() == 0) work.support = design.size();
  if (!quadratic_ && gram_.size() > 0) {
    work.drift = (weights_.values() - gram_.weights()).lpNorm<1>() / weights_.values().sum();
  }
  return work;
}

ModelAnswer WorkingSetModels::SolveFormed(const ModelRequest& request, const Design& design,
                                          const SystemChoice& choice) {
  past_.missed_savings = 0;
  if (choice.rebuild) {
    gram_.Restart(weights_.values(), choice.thinning);
    formed_.Clear();
    past_.distrusts_gram = false;
    models_since_build_ = 0;
  }
  if (gram_.size() < design.size()) {
    gram_.Extend(design, choice.precision);
    formed_.Attach(gram_.matrix(), gram_.ridges());
  }
  ModelAnswer answer = MinimizeModel(request, formed_, accuracy());
  answer.stale = stale_ = !choice.rebuild && !quadratic_;
  return answer;
}

ModelAnswer WorkingSetModels::SolveInRows(const ModelRequest& request, const Workload& work) {
  gram_ = {};
  formed_ = {};
  past_.missed_savings = 0;
  std::optional<ModelAnswer> answer =
      MinimizeModelInRows(request, work.design, weights_.values(), accuracy(), row_space_);
  if (answer) return *std::move(answer);
  past_.row_space_failed = true;
  last_ = NewtonSystem::kMatrixFree;
  row_space_ = {};
  return SolveMatrixFree(request, work, {last_});
}

ModelAnswer WorkingSetModels::SolveMatrixFree(const ModelRequest& request, const Workload& work,
                                              const SystemChoice& choice) {
  ImplicitHessian hessian(work.design, weights_.values(), choice.compact);
  ModelAnswer answer = MinimizeModel(request, hessian, accuracy(), choice.product_budget);
  past_.products = answer.products;
  past_.usual_products += (answer.products - past_.usual_products) / 3;
  past_.missed_savings += std::max(SavingOfMatrix(work, answer.products), 0.0);
  return answer;
}

// With the weights of its own centre a model gains as the steps shrink, and Newton's method
// converges faster than linearly if the models are solved to match, as in Eisenstat and Walker's
// rule.
double WorkingSetModels::accuracy() const {
  if (quadratic_) return kExactModel;
  if (last_ == NewtonSystem::kFormed) return kFormedModel;
  return std::clamp(contraction_ / 10, kBestFreshModel, kRoughModel);
}

void WorkingSetModels::Learn(const Objective& /*objective*/, const Point& from, const Point& to,
                             const StepFeedback& feedback) {
  if (feedback.length > 0) {
    weights_.Learn(RowsAt(from), feedback.length, RowsAt(to));
  } else {
    weights_.LearnOfFailure(RowsAt(from), RowsAt(to));
  }
  ++models_since_build_;
  contraction_ = feedback.contraction;
  if (feedback.length < 1 && !quadratic_) past_.distrusts_gram = feedback.length < 0.5;
  if (last_ == NewtonSystem::kFormed) LearnOfGram(from, to, feedback);
  if (last_ == NewtonSystem::kRowSpace && feedback.contraction > kSlowContraction) {
    past_.row_space_failed =
        feedback.length == 0 || ++slow_steps_ > (quadratic_ ? 0 : kMostSlowSteps);
  }
}

void WorkingSetModels::LearnOfGram(const Point& from, const Point& to,
                                   const StepFeedback& feedback) {
  const bool slow = feedback.contraction > kSlowContraction;
  if (slow && gram_.thinning() > 1) past_.rows_per_column *= 2;
  if (feedback.length == 0) return;
  // The drift of the weights does not show a direction that only a few rows curve, and that has
  // lost its curvature as they saturated or went into a straight tail.
  const bool stuck =
      weights_.curved_rows() ? slow : std::abs(feedback.contraction - 1) < kStuckChange;
  if (stuck && stale_) past_.distrusts_gram = true;
  const Vector step = to.x - from.x;
  if (slow && !past_.needs_double && formed_.RoundingShare(step) > kMostRounding) {
    past_.needs_double = past_.distrusts_gram = true;
  }
  if (!quadratic_) formed_.Correct(step, to.gradient - from.gradient);
}

}  // namespace scnpg
