#include "solver/selection/criterion.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "absl/strings/str_format.h"
#include "solver/base/interrupt.h"
#include "solver/base/types.h"
#include "solver/loss/loss.h"
#include "solver/predict.h"
#include "solver/selection/path.h"

namespace scnpg {
namespace {

// All fits that leave less than this share of the first fit's RSS count as equally perfect, so that
// the smallest of them wins, and not the one that rounding favours.
constexpr double kLeastResidual = 1e-13;
// A dispersion within this factor of 1 changes a criterion less than the step from AIC to BIC does.
constexpr double kHarmlessDispersion = 2;

double CostOfCoefficient(Criterion criterion, double rows, double features) {
  if (criterion == Criterion::kAic) return 2;
  return std::log(rows) +
         (criterion == Criterion::kEbic ? 2 * std::log(std::max(features, 1.0)) : 0);
}

std::vector<double> Values(const Problem& problem, Criterion criterion,
                           const std::vector<Solution>& solutions) {
  const auto rows = static_cast<double>(AsVector(RowWeights(problem)).count());
  const double cost =
      CostOfCoefficient(criterion, rows, static_cast<double>(problem.features.columns()));
  // Several responses share one variance.
  const double numbers = rows * problem.response_count;
  const double least = std::max(kLeastResidual * solutions[0].training_deviance.value_or(0),
                                std::numeric_limits<double>::min());
  std::vector<double> values;
  for (const Solution& solution : solutions) {
    const auto size = static_cast<double>(solution.support_size);
    const double deviance = solution.training_deviance.value_or(kNan);
    const double misfit =
        problem.loss->traits().quadratic
            ? numbers * std::log(std::max(deviance, least) / problem.response_count)
            : rows * deviance;
    const bool candidate = size <= rows / 2 && PathGoesOn(solution.termination);
    values.push_back(candidate ? misfit + cost * size : kNan);
  }
  return values;
}

// The index of the lowest value that is not NaN. Of equal values, the first wins.
std::optional<int> Lowest(const std::vector<double>& values) {
  std::optional<int> best;
  for (int index = 0; index < std::ssize(values); ++index) {
    if (!std::isnan(values[index]) && (!best || values[index] < values[*best])) best = index;
  }
  return best;
}

void WarnOfEnd(int best, Result& path) {
  const std::vector<double>& values = path.criterion_values;
  const Solution& chosen = path.solutions[best];
  const bool last = best + 1 == std::ssize(values);
  if (best == 0 || (!last && !std::isnan(values[best + 1]))) return;
  const char* text =
      "The criterion still falls where the candidates end, at half as many coefficients as rows or "
      "at a fit that has no minimum. Its choice probably fits the noise. Use a stricter criterion, "
      "or a cross-validation.";
  if (last && chosen.max_support) {
    text = "The best size is the largest of the grid. Raise the limit on the support.";
  } else if (last) {
    // Once the support has stopped growing, a smaller lambda would only shrink it less.
    if (chosen.lambda == 0 || chosen.support_size == path.solutions[best - 1].support_size) return;
    text = "The best lambda is the smallest of the grid. Extend the grid downwards.";
  }
  path.warnings.push_back({"lambda_at_grid_end", text});
}

// The deviance is twice a log-likelihood only at a dispersion of 1. That of amounts is arbitrary,
// and under most losses it even changes with their units.
void WarnOfDispersion(const Problem& problem, int best, Result& path) {
  const Loss::Traits loss = problem.loss->traits();
  if (loss.quadratic || loss.classifies || loss.survival || loss.counts) return;
  const double dispersion =
      path.solutions[best].training_deviance.value_or(kNan) / problem.response_count;
  if (dispersion >= 1 / kHarmlessDispersion && dispersion <= kHarmlessDispersion) return;
  path.warnings.push_back(
      {"suspect_dispersion",
       absl::StrFormat("Under the %s loss the criterion assumes a mean deviance near 1, but it is "
                       "%.3g, so the choice probably has too %s features. Use a cross-validation.",
                       loss.name, dispersion, dispersion > 1 ? "many" : "few")});
}

}  // namespace

void ChooseByCriterion(const Problem& problem, Criterion criterion, Result& path) {
  path.criterion_values = Values(problem, criterion, path.solutions);
  const std::optional<int> best = Lowest(path.criterion_values);
  path.selected = best.value_or(0);
  if (IsInterruption(path.termination)) return;
  if (best) {
    WarnOfEnd(*best, path);
    WarnOfDispersion(problem, *best, path);
    // A path may end at a lambda without a minimum, which does not affect the choice of an earlier
    // one.
    if (path.termination == Termination::kUnbounded)
      path.termination = path.solutions[*best].termination;
  } else if (path.termination == Termination::kConverged) {
    path.termination = Termination::kStalled;
    path.message =
        "No lambda could be chosen, as every support is above half the number of rows. Begin the "
        "grid higher, or use a penalty that selects fewer features.";
  }
}

}  // namespace scnpg
