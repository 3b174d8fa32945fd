#include "solver/problem_checks.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <unordered_map>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "solver/base/require.h"
#include "solver/loss/loss.h"
#include "solver/penalty/penalty.h"
#include "solver/predict.h"
#include "solver/selection/choice.h"
#include "solver/selection/presets.h"
#include "solver/selection/units.h"

namespace scnpg {
namespace {

constexpr int kMaxThreads = 1024;
constexpr int kMaxRestarts = 10'000;
constexpr int kMaxOutputs = 1000;

constexpr Range kWeight{[](double v) { return v >= 0 && v <= 1e100; }, "from 0 to 1e100"};
constexpr Range kAtLeastZero{[](double v) { return v >= 0; }, "at least 0"};
constexpr Range kAtMostZero{[](double v) { return v <= 0; }, "at most 0"};

absl::Status CheckPerFeature(const Problem& problem, const NamedList& list, Range range,
                             bool shareable) {
  absl::Status status;
  if (!shareable || list.values.size() != 1) {
    status = CheckLength(list, FeatureCount(problem), "features");
  }
  status.Update(CheckEach(list, "of feature", range));
  return status;
}

absl::Status CheckResponse(const Problem& problem) {
  const Loss::Traits loss = problem.loss->traits();
  absl::Status status = CheckCount("response_count", problem.response_count, 1, kMaxOutputs);
  if (problem.response_count > 1 && !loss.several_responses) {
    status.Update(absl::InvalidArgumentError(
        absl::StrCat("the response has ", problem.response_count, " columns, but the ", loss.name,
                     " loss fits one. Only the squared and the huber loss fit several")));
  }
  if (!status.ok()) return status;
  constexpr Range kClass{[](double v) { return v >= 0 && v < kMaxOutputs && v == std::round(v); },
                         "a class, which is a whole number from 0 to 999"};
  return CheckPerOutput(problem,
                        {"response", loss.survival ? "time" : "response", problem.response},
                        problem.response_count, loss.output_per_class ? kClass : kModerate);
}

absl::Status CheckSurvival(const Problem& problem) {
  const NamedList events{"events", "event", problem.events};
  const NamedList entries{"entries", "entry", problem.entries};
  const NamedList strata{"strata", "stratum", problem.strata};
  if (problem.smooth != nullptr || !problem.loss->traits().survival) {
    for (const NamedList& list : {events, entries, strata}) {
      if (!list.values.empty())
        return absl::InvalidArgumentError(absl::StrCat(list.name, " goes only with the cox loss"));
    }
    return absl::OkStatus();
  }
  if (problem.events.empty()) {
    return absl::InvalidArgumentError(
        "events is missing, but the cox loss needs to know which times are events and which are "
        "censored");
  }
  constexpr Range kEvent{[](double v) { return v == 0 || v == 1; },
                         "1 for an event or 0 for a censored time"};
  absl::Status status = CheckPerRow(problem, events, kEvent);
  status.Update(CheckPerRow(problem, entries, kModerate));
  status.Update(CheckPerRow(problem, strata, kWhole));
  return status;
}

absl::Status CheckRows(const Problem& problem) {
  if (problem.features.rows() == 0) return absl::InvalidArgumentError("the data has no rows");
  if (problem.response.empty()) return absl::InvalidArgumentError("the data has no response");
  absl::Status status = CheckResponse(problem);
  if (!status.ok()) return status;
  const int outputs = CountOutputs(problem);
  status.Update(CheckPerRow(problem, {"weights", "weight", problem.weights}, kWeight));
  status.Update(
      CheckPerOutput(problem, {"offsets", "offset", problem.offsets}, outputs, kModerate));
  status.Update(CheckSurvival(problem));
  if (!status.ok()) return status;
  std::vector<double> weights = problem.weights;
  weights.resize(problem.features.rows(), 1);
  if (std::ranges::max(weights) == 0) {
    return absl::InvalidArgumentError("weights are all 0, but some row must have weight");
  }
  status = problem.loss->Check({problem, weights, outputs});
  if (!status.ok() || !problem.loss->traits().output_per_class) return status;
  return RefuseLoneClass(problem,
                         "which is too few to fit it. Correct that label, merge the class with "
                         "another, or drop the row");
}

absl::Status CheckNoRows(const Problem& problem) {
  if (!problem.weights.empty()) return RefuseWithoutRows("a list of weights");
  if (!problem.offsets.empty()) return RefuseWithoutRows("a list of offsets");
  if (problem.relax > 0) return RefuseWithoutRows("relax");
  return problem.standardize ? RefuseWithoutRows("standardization") : CheckSurvival(problem);
}

absl::Status CheckTerms(const Problem& problem) {
  const NamedList factors{"penalty_factors", "penalty factor", problem.penalty_factors};
  const NamedList lower{"lower_bounds", "lower bound", problem.lower_bounds};
  const NamedList upper{"upper_bounds", "upper bound", problem.upper_bounds};
  absl::Status status = CheckPerFeature(problem, factors, kAtLeastZero, false);
  status.Update(CheckPerFeature(problem, lower, kAtMostZero, true));
  status.Update(CheckPerFeature(problem, upper, kAtLeastZero, true));
  const PenaltyTraits penalty = problem.penalty->traits();
  if (!status.ok() || penalty.separable) return status;
  if (penalty.custom) {
    if (factors.values.empty() && lower.values.empty() && upper.values.empty()) return status;
    return absl::InvalidArgumentError(
        "a penalty of your own takes neither penalty_factors nor bounds. Make them a part of its "
        "value and its proximal map");
  }

  constexpr Range kPlainFactor{[](double v) { return v == 0 || v == 1 || std::isinf(v); },
                               "0, 1 or infinity"};
  constexpr Range kPlainBound{[](double v) { return v == 0 || std::isinf(v); }, "0 or infinite"};
  status = CheckEach(factors, "of feature", kPlainFactor);
  status.Update(CheckEach(lower, "of feature", kPlainBound));
  status.Update(CheckEach(upper, "of feature", kPlainBound));
  if (status.ok()) return status;
  return absl::InvalidArgumentError(absl::StrCat(
      status.message(), ": ", penalty.name,
      " is not a sum over the features, and has no exact proximal map with other values"));
}

bool HasBounds(const Problem& problem) {
  const auto finite = [](double bound) { return std::isfinite(bound); };
  return std::ranges::any_of(problem.lower_bounds, finite) ||
         std::ranges::any_of(problem.upper_bounds, finite);
}

// The lengths of the lists for the features must have been checked before.
absl::Status CheckGroups(const Problem& problem) {
  const PenaltyTraits penalty = problem.penalty->traits();
  if (problem.groups.empty()) {
    if (!penalty.grouped || FeatureCount(problem) == 0) return absl::OkStatus();
    return absl::InvalidArgumentError("groups is missing, but the sparse-group penalty needs them");
  }
  absl::Status status =
      CheckPerFeature(problem, {"groups", "group", problem.groups}, kWhole, false);
  if (!status.ok()) return status;
  if (!penalty.separable) {
    return absl::InvalidArgumentError(absl::StrCat(
        "groups cannot go with the ", penalty.name,
        " penalty, which is a function of all coefficients together and no sum over them"));
  }
  if (HasBounds(problem)) {
    return absl::InvalidArgumentError(
        "groups cannot go with bounds, since a group's norm has no exact proximal map within them");
  }
  std::unordered_map<double, size_t> firsts;
  for (size_t j = 0; j < problem.penalty_factors.size(); ++j) {
    const size_t first = firsts.try_emplace(problem.groups[j], j).first->second;
    if (problem.penalty_factors[j] == problem.penalty_factors[first]) continue;
    return Violation(absl::StrCat("the penalty factor of feature ", j + 1),
                     problem.penalty_factors[j],
                     absl::StrFormat("%.15g like that of feature %d, which is in the same group",
                                     problem.penalty_factors[first], first + 1));
  }
  return absl::OkStatus();
}

absl::Status CheckLimit(const Problem& problem) {
  if (!problem.max_support) return absl::OkStatus();
  if (*problem.max_support < 0)
    return Violation("max_support", static_cast<double>(*problem.max_support), "at least 0");
  if (!problem.groups.empty() || GroupLabels(problem).empty() || !HasBounds(problem))
    return absl::OkStatus();
  return absl::InvalidArgumentError(
      "max_support makes one group of a feature's coefficients under all outputs, and groups "
      "cannot go with bounds");
}

absl::Status CheckStart(const Problem& problem, const Start& start) {
  if (const auto* lasso = std::get_if<LassoStart>(&start)) {
    return Require("the lasso start's lambda", lasso->lambda, kNotNegative);
  }
  const auto* point = std::get_if<PointStart>(&start);
  if (point == nullptr) return absl::OkStatus();
  if (point->coefficients.empty() && FeatureCount(problem) > 0) {
    return absl::InvalidArgumentError("the start has no coefficients");
  }
  const int outputs = CountOutputs(problem);
  const NamedList coefficients{"the start", "start", point->coefficients};
  const NamedList intercepts{"the start's list of intercepts", "start's intercept",
                             point->intercepts};
  absl::Status status = CheckLength(coefficients, outputs * FeatureCount(problem),
                                    outputs == 1 ? "features" : "pairs of a feature and an output");
  status.Update(CheckEach(coefficients, outputs == 1 ? "of feature" : "in place", kModerate));
  status.Update(CheckLength(intercepts, outputs, "outputs"));
  status.Update(CheckEach(intercepts, "of output", kModerate));
  status.Update(Require("the start's intercept", point->intercept, kModerate));
  return status;
}

absl::Status CheckOptions(const Problem& problem, const Options& options) {
  absl::Status status = Require("tolerance", options.stop.tolerance, kNotNegative);
  status.Update(Require("relative_step", options.stop.relative_step, kNotNegative));
  status.Update(Require("time_limit_seconds", options.stop.time_limit_seconds, kPositive));
  if (const int64_t limit = options.stop.max_iterations.value_or(1); limit < 1) {
    status.Update(Violation("max_iterations", static_cast<double>(limit), "at least 1"));
  }
  status.Update(CheckCount("restarts", options.restarts, 0, kMaxRestarts));
  status.Update(CheckCount("threads", options.threads, 1, kMaxThreads));
  if (options.start) status.Update(CheckStart(problem, *options.start));
  status.Update(ValidateSettings(problem, ApplyPreset(problem, options)));
  return status;
}

}  // namespace

absl::Status CheckEach(const NamedList& list, const char* place, Range range) {
  const auto bad = std::ranges::find_if_not(list.values, range.holds);
  if (bad == list.values.end()) return absl::OkStatus();
  std::string field = absl::StrCat("the ", list.item);
  if (list.values.size() > 1)
    absl::StrAppend(&field, " ", place, " ", bad - list.values.begin() + 1);
  return Violation(field, *bad, range.words);
}

absl::Status CheckLength(const NamedList& list, int64_t length, const char* units) {
  if (list.values.empty() || std::ssize(list.values) == length) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(list.name, " has ", list.values.size(),
                                                 " values, but there are ", length, " ", units));
}

absl::Status CheckPerRow(const Problem& problem, const NamedList& list, Range range) {
  absl::Status status = CheckLength(list, problem.features.rows(), "rows");
  status.Update(CheckEach(list, "in row", range));
  return status;
}

absl::Status CheckPerOutput(const Problem& problem, const NamedList& list, int outputs,
                            Range range) {
  if (outputs == 1 || list.values.empty()) return CheckPerRow(problem, list, range);
  const int64_t rows = problem.features.rows();
  if (std::ssize(list.values) != rows * outputs) {
    return absl::InvalidArgumentError(
        absl::StrCat(list.name, " has ", list.values.size(), " values, but needs ", rows,
                     " rows in each of ", outputs, " columns, one for each ",
                     problem.loss->traits().classifies ? "class" : "response"));
  }
  const auto bad = std::ranges::find_if_not(list.values, range.holds);
  if (bad == list.values.end()) return absl::OkStatus();
  const int64_t place = bad - list.values.begin();
  return Violation(absl::StrCat("the ", list.item, " in row ", place % rows + 1, " of column ",
                                place / rows + 1),
                   *bad, range.words);
}

absl::Status CheckCount(const std::string& field, int64_t value, int64_t least, int64_t most) {
  if (value >= least && value <= most) return absl::OkStatus();
  return Violation(field, static_cast<double>(value), absl::StrCat("from ", least, " to ", most));
}

absl::Status RefuseLoneClass(const Problem& problem, const char* why) {
  const auto [rows, last_row] = FindSmallestClass(problem);
  if (rows > 1) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the response in row ", last_row + 1,
                                                 " is of a class that has a single row, ", why));
}

absl::Status RefuseWithoutRows(const char* what) {
  return absl::InvalidArgumentError(absl::StrCat(
      what,
      " needs rows of data, and neither a quadratic form nor a smooth part of your own has any"));
}

absl::Status CheckProblem(const Problem& problem, const Options& options) {
  if ((problem.loss == nullptr && problem.smooth == nullptr) || problem.penalty == nullptr) {
    return absl::InvalidArgumentError("the problem needs a loss and a penalty");
  }
  absl::Status status = problem.smooth != nullptr ? CheckNoRows(problem) : CheckRows(problem);
  if (!status.ok()) return status;
  status.Update(Require("lambda", problem.lambda, kNotNegative));
  status.Update(Require("lambda_ratio", problem.lambda_ratio, kNotNegative));
  status.Update(Require("ridge", problem.ridge, kWeight));
  status.Update(Require("relax", problem.relax, kClosedUnit));
  status.Update(CheckTerms(problem));
  if (status.ok()) status = CheckGroups(problem);
  status.Update(CheckLimit(problem));
  status.Update(CheckOptions(problem, options));
  return status;
}

}  // namespace scnpg
