#include "solver/method/auto/working_set_models.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

#include "solver/base/scan.h"
#include "solver/matrix/packed_design.h"
#include "solver/method/auto/local_model.h"
#include "solver/method/auto/row_space_model.h"
#include "solver/method/auto/systems/implicit_hessian.h"
#include "solver/method/auto/systems/shared_hessian.h"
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
// Far from a solution, or while rows move between the zones of the loss, any Newton step is slow.
// More slow steps than this in one solve suggest that the system cannot reach the accuracy that is
// asked.
constexpr int kMostSlowSteps = 5;
// If this share of a slow step's curvature comes from the ridges against rounding errors, single
// precision is the cause.
constexpr double kMostRounding = 0.1;

// The accuracy of a Gram matrix in double precision, to whose diagonal about this share is added
// against rounding errors.
constexpr double kSharedModel = 1e-10;

const LinearModel& ModelOf(const ModelRequest& request) {
  return *AsLinearModel(request.objective.smooth());
}

}  // namespace

void WorkingSetModels::Begin() {
  weights_.Begin();
  contraction_ = 1;
  slow_steps_ = 0;
  solves_left_ = std::max(solves_left_ - 1, 1);
  past_.row_space_failed = past_.copy_failed = false;
}

void WorkingSetModels::Renumber(const std::vector<Index>& places) {
  const std::vector<Index> own(places.begin(), places.begin() + gram_.size());
  if (std::ranges::all_of(own, [](Index place) { return place >= 0; })) return;
  gram_.Renumber(own);
  formed_.Renumber(own);
  formed_.Attach(gram_.matrix(), gram_.ridges());
}

ModelAnswer WorkingSetModels::Solve(const ModelRequest& request) {
  const LinearModel& model = ModelOf(request);
  weights_.Choose(model, RowsAt(request.centre));
  quadratic_ = model.fit().traits().quadratic;
  const bool shares_gram = quadratic_ && model.fit().outputs() > 1;
  const std::optional<Design> flat = model.fit().outputs() > 1 && !shares_gram
                                         ? std::optional(model.stacked().Flat())
                                         : std::nullopt;
  const Workload work = Survey(request, flat ? *flat : model.design());
  const SystemChoice choice = ChooseSystem(work, past_, settings_);
  last_ = choice.system;
  if (last_ == NewtonSystem::kRowSpace) return SolveInRows(request, work);
  // Memory is planned for the matrices of one system.
  row_space_ = {};
  if (last_ == NewtonSystem::kFormed) {
    return shares_gram ? SolveShared(request, model.stacked()) : SolveFormed(request, choice);
  }
  return model.rowwise() && !work.grouped ? SolveMatrixFree(request, work, choice)
                                          : SolveStacked(request, work, choice);
}

Workload WorkingSetModels::Survey(const ModelRequest& request, const Design& design) const {
  const Regularizer& g = request.objective.regularizer();
  const LinearModel& model = ModelOf(request);
  Workload work{
      .design = design,
      .support = std::ssize(Nonzeros(request.centre.x)),
      .quadratic = quadratic_,
      .ridge = g.HasRidge() && g.terms().ridge == 0 && g.coordinatewise() && model.rowwise(),
      .curved_rows = weights_.curved_rows(),
      .solves_left = solves_left_,
      .last_system = last_,
      .kept_columns = gram_.size(),
      .kept_thinning = gram_.thinning(),
      .kept_models = models_since_build_};
  work.classes = model.fit().traits().output_per_class;
  work.grouped = g.grouped() != nullptr;
  if (work.grouped || !model.rowwise()) {
    const StackedDesign face = model.stacked().Select(g.NotAtKink(request.centre.x));
    if (SuitsPacking(face.columns(), LargestCopy())) work.packed_cycles = PackedCycles(face);
  }
  if (quadratic_ && !model.rowwise()) {
    work.copies = model.fit().outputs();
    work.kept_columns = std::min(cache_.grams.columns(), design.size());
  } else if (!model.rowwise()) {
    const double cycles = model.fit().coupling() ? model.fit().coupling()->cycles : 1;
    work.row_cycles = cycles * static_cast<double>(weights_.values().size());
  }
  // A ridge alone leaves nothing at 0.
  if (work.ridge && g.Linearize({}).SlopeAtZero() == 0) work.support = design.size();
  if (!quadratic_ && gram_.size() > 0) {
    work.drift = (weights_.values() - gram_.weights()).lpNorm<1>() / weights_.values().sum();
  }
  return work;
}

ModelAnswer WorkingSetModels::SolveFormed(const ModelRequest& request, const SystemChoice& choice) {
  const LinearModel& model = ModelOf(request);
  cache_.grams = {};
  past_.missed_savings = 0;
  if (choice.rebuild) {
    if (model.rowwise()) {
      gram_.Restart(weights_.values(), choice.thinning);
    } else {
      gram_.Restart(weights_.values(), RowsAt(request.centre));
    }
    formed_.Clear();
    past_.distrusts_gram = false;
    models_since_build_ = 0;
  }
  if (gram_.size() < model.stacked().size()) {
    if (model.rowwise()) {
      gram_.Extend(model.design(), choice.precision);
    } else {
      gram_.Extend(model.stacked(), model.fit(), choice.precision, request.interrupt);
    }
    formed_.Attach(gram_.matrix(), gram_.ridges());
  }
  ModelAnswer answer = MinimizeModel(request, formed_, accuracy());
  answer.stale = stale_ = !choice.rebuild && !quadratic_;
  return answer;
}

ModelAnswer WorkingSetModels::SolveShared(const ModelRequest& request,
                                          const StackedDesign& design) {
  past_.missed_savings = 0;
  if (cache_.grams.empty()) cache_.grams.Restart(weights_.values(), design.outputs());
  cache_.grams.Follow(design, Precision::kDouble);
  SharedHessian hessian(design, cache_.grams);
  return MinimizeModel(request, hessian, kSharedModel);
}

ModelAnswer WorkingSetModels::SolveStacked(const ModelRequest& request, const Workload& work,
                                           const SystemChoice& choice) {
  const LinearModel& model = ModelOf(request);
  const StackedDesign& design = model.stacked();
  if (!SuitsOutputGrams(design, work, settings_)) {
    cache_.grams = {};
  } else if (WorthPreconditioning(design, unpreconditioned_, !cache_.grams.empty())) {
    gram_ = {};
    formed_ = {};
    cache_.grams.Restart(weights_.values(), design.outputs());
    unpreconditioned_ = 0;
  }
  if (!cache_.grams.empty()) cache_.grams.Follow(design, Precision::kSingle);
  cache_.largest_copy = LargestCopy();
  StackedHessian hessian(design, {model.fit(), RowsAt(request.centre), weights_.values()}, cache_);
  ModelAnswer answer = MinimizeModel(request, hessian, accuracy(), choice.product_budget);
  CountProducts(work, answer.products);
  unpreconditioned_ += answer.products * ProductCycles(work);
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
  CountProducts(work, answer.products);
  return answer;
}

void WorkingSetModels::CountProducts(const Workload& work, double products) {
  past_.products = products;
  past_.usual_products += (products - past_.usual_products) / 3;
  past_.missed_savings += std::max(SavingOfMatrix(work, products), 0.0);
}

// A model with the weights of its own centre gets more accurate as the steps shrink. Newton's
// method then converges superlinearly if the models are solved ever more accurately, as in
// Eisenstat and Walker's rule.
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
  if (last_ == NewtonSystem::kMatrixFree && feedback.contraction > kSlowContraction) {
    past_.copy_failed |= feedback.length == 0 || ++slow_steps_ > kMostSlowSteps;
  }
  if (formed() != nullptr) LearnOfGram(from, to, feedback);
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
