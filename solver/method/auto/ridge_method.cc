// With the rows' weights W, the ridge r, the penalty factors F and the targets t, the minimizer is
// x = F^-1 A'v with the intercept b, where
//
//     (r W^-1 + A F^-1 A') v = t - b,   and v sums to 0.
//
// Here v is the rows' weighted residual over r. Only the diagonal of that matrix depends on lambda.

#include "solver/method/auto/ridge_method.h"

#include <algorithm>
#include <functional>
#include <optional>
#include <utility>

#include "solver/method/auto/proximal_newton.h"
#include "solver/method/auto/systems/row_space_system.h"

namespace scnpg {
namespace {

// Forming the matrix of this many rows takes as long as the passes of one solve without it.
constexpr Index kRowsPerSolve = 100;
// The residual to which a system is solved, relative to the rows' own residual. It is about what
// double precision allows.
constexpr RowSpaceSystem::Accuracy kAccuracy = {.relative = 1e-13};

class RidgeMethod final : public Minimizer {
 public:
  RidgeMethod(const Objective& objective, const LinearModel& model,
              std::function<std::unique_ptr<Minimizer>()> make_general, const Interrupt& interrupt)
      : objective_(&objective),
        model_(&model),
        interrupt_(&interrupt),
        make_general_(std::move(make_general)) {}

  Traits traits() const override { return kManyStepTraits; }

  void Begin(Point& start) override {
    solved_ = false;
    if (general_ != nullptr) general_->Begin(start);
  }

  StepReport Iterate(Point& point, double target) override {
    if (general_ == nullptr && !std::exchange(solved_, true) &&
        objective_->regularizer().HasRidge()) {
      Point found = objective_->At(ClosedForm());
      if (found.objective() <= point.objective() + objective_->ObjectiveNoise(point)) {
        const double moved = RelativeStep(point.x, found.x);
        point = std::move(found);
        return {.subspace_size = objective_->size(), .step_length = 1, .relative_step = moved};
      }
    }
    if (general_ == nullptr) {
      if (interrupt_->requested()) return {};
      system_.reset();
      general_ = make_general_();
      general_->Begin(point);
    }
    return general_->Iterate(point, target);
  }

 private:
  void Prepare() {
    const Index features = objective_->layout().features;
    const Vector& factors = objective_->regularizer().terms().factors;
    system_.emplace().Follow(model_->design(), AllCoordinates(features), factors, *interrupt_);
    Point origin;
    origin.x = Vector::Zero(objective_->size());
    model_->Evaluate(origin);
    targets_ = model_->row_losses()->response() - RowsAt(origin).predictor;
  }

  Vector ClosedForm() {
    if (!system_) Prepare();
    const Regularizer& g = objective_->regularizer();
    const double ridge = g.Linearize({}).shape->Curvature(0, g.lambda());
    const Vector& weights = model_->fit().weights();
    const Vector shifts = (weights.array() > 0).select(ridge * weights.cwiseInverse(), 0);
    const auto solve = [&](const Vector& right) {
      return system_->Solve(shifts, right, weights.cwiseSqrt(), kAccuracy, *interrupt_).v;
    };
    Vector v = solve(targets_);
    const bool has_intercept = objective_->layout().intercepts;
    double intercept = 0;
    if (has_intercept) {
      const Vector of_ones = solve(Vector::Ones(v.size()));
      intercept = v.sum() / of_ones.sum();
      v -= intercept * of_ones;
    }
    Vector x = model_->design().TransposedProduct(v).cwiseQuotient(g.terms().factors);
    if (has_intercept) x[x.size() - 1] = intercept;
    return x;
  }

  const Objective* objective_;
  const LinearModel* model_;
  const Interrupt* interrupt_;
  std::function<std::unique_ptr<Minimizer>()> make_general_;
  std::unique_ptr<Minimizer> general_;
  std::optional<RowSpaceSystem> system_;
  // The response less the offsets.
  Vector targets_;
  // Whether the closed form has been tried in this solve.
  bool solved_ = false;
};

}  // namespace

bool SuitsRidgeMethod(const Objective& objective, const LinearModel& model,
                      const AutoSettings& settings) {
  const Design& design = model.design();
  const Index features = objective.layout().features;
  const Regularizer& g = objective.regularizer();
  const PenaltyTerms& terms = g.terms();
  const bool affordable =
      design.rows() <= std::min(settings.largest_matrix, kRowsPerSolve * settings.solves) &&
      design.sparse_entries() <= design.dense_entries();
  return affordable && features > design.rows() && model.rowwise() &&
         model.fit().traits().quadratic && g.coordinatewise() && g.HasRidge() && terms.ridge == 0 &&
         g.Linearize({}).SlopeAtZero() == 0 && (terms.factors.head(features).array() > 0).all() &&
         (terms.lower.array() == -kInfinity && terms.upper.array() == kInfinity).all();
}

std::unique_ptr<Minimizer> MakeRidgeMethod(const Objective& objective, const LinearModel& model,
                                           const ResidualNorm& norm, const AutoSettings& settings,
                                           const Interrupt& interrupt) {
  const auto make_general = [&, settings] {
    return MakeWorkingSetMethod(objective, model, norm, settings, interrupt);
  };
  return std::make_unique<RidgeMethod>(objective, model, make_general, interrupt);
}

}  // namespace scnpg
