#include "solver/selection/refit.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <utility>

#include "solver/method/auto/auto_method.h"
#include "solver/method/class_shifts.h"
#include "solver/selection/coupled_runaway.h"
#include "solver/selection/runaway.h"

namespace scnpg {
namespace {

// Newton's method takes a few dozen iterations at most, even to show that classes are separable.
constexpr int64_t kMostIterations = 200;

bool HasBounds(const PenaltyTerms& terms, const Subspace& coordinates) {
  return std::ranges::any_of(coordinates, [&](Index j) {
    return std::isfinite(terms.lower[j]) || std::isfinite(terms.upper[j]);
  });
}

// The function h on the columns of a support and of the intercept, without a penalty. It has those
// columns under every output, so bounds hold the coordinates outside the support at 0.
struct Restriction {
  Objective objective;
  // For each of its coordinates, the one in the whole objective.
  Subspace origins;
};

Restriction Restrict(const Objective& whole, const Subspace& support, double lambda) {
  const Layout& layout = whole.layout();
  Subspace columns;
  for (const Index j : support) {
    if (columns.empty() || columns.back() != layout.feature(j))
      columns.push_back(layout.feature(j));
  }
  if (layout.intercepts) columns.push_back(layout.features);
  Subspace origins;
  for (const Index column : columns) {
    for (int k = 0; k < layout.outputs; ++k) origins.push_back(column * layout.outputs + k);
  }

  const PenaltyTerms& all = whole.regularizer().terms();
  PenaltyTerms terms{lambda, Vector::Zero(std::ssize(origins)), Gather(all.lower, origins),
                     Gather(all.upper, origins)};
  for (Index j = 0; j < std::ssize(origins); ++j) {
    if (layout.IsIntercept(origins[j]) || std::ranges::binary_search(support, origins[j])) continue;
    terms.factors[j] = 1;
    terms.lower[j] = terms.upper[j] = 0;
  }
  const LinearModel& model = *UnderlyingModel(whole.smooth());
  return {{model.With({model.design().Select(columns), layout.outputs}),
           {L1Penalty(), std::move(terms)}},
          std::move(origins)};
}

// Whether a converged point of a restriction is its one minimum, as far as the tolerance can tell.
bool IsOnlyMinimum(const Objective& objective, const Point& point, double tolerance,
                   Index largest) {
  if (!FindRunaways(objective, point, tolerance).empty()) return false;
  const LinearModel& model = *AsLinearModel(objective.smooth());
  if (!model.fit().coupling() || !HasSaturatedRows(model.fit(), RowsAt(point), tolerance))
    return true;
  // A feature can shift under all classes alike, which changes nothing, so one of them is held.
  const Subspace face = objective.regularizer().Face(point.x);
  const int outputs = objective.layout().outputs;
  Subspace moving;
  for (Index k = 0; k < std::ssize(face); ++k) {
    const Index last = k + outputs - 1;
    const bool shifts = outputs > 1 && face[k] % outputs == 0 && last < std::ssize(face) &&
                        face[last] == face[k] + outputs - 1;
    if (!shifts) moving.push_back(face[k]);
  }
  return moving.empty() || std::ssize(moving) > largest ||
         !HasFlatDirection(model, point, moving, tolerance);
}

}  // namespace

Refit::Refit(const Fit& fit)
    : fit_(&fit),
      gram_(fit.objective(), fit.session().plan().settings.largest_matrix,
            fit.session().interrupt()) {}

const Point* Refit::Of(const Point& point) {
  const Subspace support = SupportOf(point);
  const Vector& factors = fit_->objective().regularizer().terms().factors;
  if (std::ranges::none_of(support, [&](Index j) { return factors[j] > 0; })) return &point;
  // Features that are collinear, or that separate the classes, remain so in any larger support.
  if (version_ >= 0 && !found_ && std::ranges::includes(support, support_)) return nullptr;
  if (support != support_ || version_ != fit_->version()) {
    support_ = support;
    version_ = fit_->version();
    std::optional<Point> minimum = Solve(point);
    found_ = minimum.has_value();
    if (found_) minimum_ = std::move(minimum);
  }
  return found_ ? &*minimum_ : nullptr;
}

// The nonzero and the unpenalized coordinates, without the intercepts.
Subspace Refit::SupportOf(const Point& point) const {
  const Layout& layout = fit_->objective().layout();
  const Vector& factors = fit_->objective().regularizer().terms().factors;
  return Where(layout.features * layout.outputs,
               [&](Index j) { return point.x[j] != 0 || factors[j] == 0; });
}

std::optional<Point> Refit::Solve(const Point& point) {
  const Objective& objective = fit_->objective();
  if (!gram_.Follow(support_) || fit_->session().interrupt().requested()) return std::nullopt;
  const bool linear = UnderlyingModel(objective.smooth())->fit().traits().quadratic &&
                      !HasBounds(objective.regularizer().terms(), support_);
  return linear && gram_.factored() ? ByNormalEquations(point) : ByDescent(point);
}

// Each further step takes out most of the rounding error of the one before.
Point Refit::ByNormalEquations(Point point) const {
  constexpr int kMostSteps = 4;
  constexpr double kNegligibleStep = 1e-7;
  for (int k = 0; k < kMostSteps; ++k) {
    const Vector step = gram_.NewtonStep(point);
    point.x += step;
    fit_->objective().smooth().Evaluate(point);
    if (step.norm() <= kNegligibleStep * point.x.norm()) break;
  }
  return point;
}

std::optional<Point> Refit::ByDescent(const Point& point) const {
  const NullModel& null = fit_->null_model();
  const Interrupt& interrupt = fit_->session().interrupt();
  const auto [objective, origins] = Restrict(fit_->objective(), support_, null.lambda_max);
  Point trial = objective.At(Gather(point.x, origins));
  if (minimum_) {
    Point earlier = objective.At(objective.regularizer().Clamp(Gather(minimum_->x, origins)));
    if (earlier.smooth < trial.smooth) trial = std::move(earlier);
  }

  ResidualNorm norm(objective, null.unit);
  const AutoSettings settings = fit_->SettingsOfOneSolve();
  const auto method = MakeAutoMethod(objective, norm, interrupt, settings);
  const StopCriteria criteria{.kkt = fit_->tolerance() * null.lambda_max,
                              .max_iterations = kMostIterations};
  const DescentSummary summary = Descend(objective, norm, *method, criteria, interrupt, {}, trial);
  if (summary.termination != Termination::kConverged ||
      !IsOnlyMinimum(objective, trial, fit_->tolerance(), settings.largest_matrix)) {
    return std::nullopt;
  }
  CentreClasses(objective, trial);
  Point minimum;
  minimum.x = Embed(trial.x, origins, point.x.size());
  fit_->objective().smooth().Evaluate(minimum);
  return minimum;
}

}  // namespace scnpg
