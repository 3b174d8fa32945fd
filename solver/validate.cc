#include <algorithm>
#include <cmath>
#include <set>
#include <string>
#include <variant>
#include <vector>

#include "absl/strings/str_cat.h"
#include "scnpg/solver/solve.h"
#include "solver/base/require.h"
#include "solver/loss/loss.h"
#include "solver/penalty/penalty.h"
#include "solver/selection/choice.h"
#include "solver/selection/formulation.h"
#include "solver/selection/presets.h"

namespace scnpg {
namespace {

constexpr int kMaxThreads = 1024;
constexpr int kMaxRestarts = 10'000;
constexpr int kMaxLambdas = 10'000;
constexpr int kMaxFolds = 100'000;

constexpr Range kWeight{[](double v) { return v >= 0 && v <= 1e100; }, "from 0 to 1e100"};
constexpr Range kAtLeastZero{[](double v) { return v >= 0; }, "at least 0"};
constexpr Range kAtMostZero{[](double v) { return v <= 0; }, "at most 0"};
constexpr Range kWhole{[](double v) { return std::isfinite(v) && v == std::round(v); },
                       "a whole number"};

// A list with a number for each row or feature.
struct List {
  const char* name;
  const char* item;
  const std::vector<double>& values;
};

absl::Status CheckEach(const List& list, const char* place, Range range) {
  const auto bad = std::ranges::find_if_not(list.values, range.holds);
  if (bad == list.values.end()) return absl::OkStatus();
  std::string field = absl::StrCat("the ", list.item);
  if (list.values.size() > 1)
    absl::StrAppend(&field, " ", place, " ", bad - list.values.begin() + 1);
  return Violation(field, *bad, range.words);
}

absl::Status CheckLength(const List& list, int64_t length, const char* units) {
  if (list.values.empty() || std::ssize(list.values) == length) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(list.name, " has ", list.values.size(),
                                                 " values, but there are ", length, " ", units));
}

absl::Status CheckPerRow(const Problem& problem, const List& list, Range range) {
  absl::Status status = CheckLength(list, problem.features.rows(), "rows");
  status.Update(CheckEach(list, "in row", range));
  return status;
}

absl::Status CheckPerFeature(const Problem& problem, const List& list, Range range,
                             bool shareable) {
  absl::Status status;
  if (!shareable || list.values.size() != 1) {
    status = CheckLength(list, FeatureCount(problem), "features");
  }
  status.Update(CheckEach(list, "of feature", range));
  return status;
}

absl::Status CheckCount(const std::string& field, int64_t value, int64_t least, int64_t most) {
  if (value >= least && value <= most) return absl::OkStatus();
  return Violation(field, static_cast<double>(value), absl::StrCat("from ", least, " to ", most));
}

absl::Status CheckRows(const Problem& problem) {
  if (problem.features.rows() == 0) return absl::InvalidArgumentError("the data has no rows");
  if (problem.response.empty()) return absl::InvalidArgumentError("the data has no response");
  absl::Status status = CheckPerRow(problem, {"response", "response", problem.response}, kModerate);
  status.Update(CheckPerRow(problem, {"weights", "weight", problem.weights}, kWeight));
  status.Update(CheckPerRow(problem, {"offsets", "offset", problem.offsets}, kModerate));
  if (!status.ok()) return status;

  std::vector<double> weights = problem.weights;
  weights.resize(problem.response.size(), 1);
  if (std::ranges::max(weights) == 0) {
    return absl::InvalidArgumentError("weights are all 0, but some row must have weight");
  }
  return problem.loss->CheckResponse(problem.response, weights);
}

absl::Status RefuseWithoutRows(const char* what) {
  return absl::InvalidArgumentError(absl::StrCat(
      what,
      " needs rows of data, and neither a quadratic form nor a smooth part of your own has any"));
}

absl::Status CheckNoRows(const Problem& problem) {
  if (!problem.weights.empty()) return RefuseWithoutRows("a list of weights");
  if (!problem.offsets.empty()) return RefuseWithoutRows("a list of offsets");
  return problem.standardize ? RefuseWithoutRows("standardization") : absl::OkStatus();
}

absl::Status CheckTerms(const Problem& problem) {
  const List factors{"penalty_factors", "penalty factor", problem.penalty_factors};
  const List lower{"lower_bounds", "lower bound", problem.lower_bounds};
  const List upper{"upper_bounds", "upper bound", problem.upper_bounds};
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

absl::Status CheckStart(const Problem& problem, const Start& start) {
  if (const auto* lasso = std::get_if<LassoStart>(&start)) {
    return Require("the lasso start's lambda", lasso->lambda, kNotNegative);
  }
  const auto* point = std::get_if<PointStart>(&start);
  if (point == nullptr) return absl::OkStatus();
  if (point->coefficients.empty() && FeatureCount(problem) > 0) {
    return absl::InvalidArgumentError("the start has no coefficients");
  }
  absl::Status status =
      CheckPerFeature(problem, {"the start", "start", point->coefficients}, kModerate, false);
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

absl::Status CheckFolds(const Problem& problem, const CrossValidationOptions& validation) {
  if (validation.fold_ids.empty()) {
    if (problem.features.rows() < 2) {
      return absl::InvalidArgumentError("a cross-validation needs at least 2 rows");
    }
    return CheckCount("fold_count", validation.fold_count, 2,
                      std::min<int64_t>(problem.features.rows(), kMaxFolds));
  }
  const std::vector<double>& ids = validation.fold_ids;
  absl::Status status = CheckPerRow(problem, {"fold_ids", "fold id", ids}, kWhole);
  if (!status.ok()) return status;
  return CheckCount("the number of distinct fold_ids", std::ssize(std::set(ids.begin(), ids.end())),
                    2, kMaxFolds);
}

}  // namespace

absl::Status Validate(const Problem& problem, const Options& options) {
  if ((problem.loss == nullptr && problem.smooth == nullptr) || problem.penalty == nullptr) {
    return absl::InvalidArgumentError("the problem needs a loss and a penalty");
  }
  absl::Status status = problem.smooth != nullptr ? CheckNoRows(problem) : CheckRows(problem);
  status.Update(Require("lambda", problem.lambda, kNotNegative));
  status.Update(Require("lambda_ratio", problem.lambda_ratio, kNotNegative));
  status.Update(CheckTerms(problem));
  status.Update(CheckOptions(problem, options));
  return status;
}

absl::Status Validate(const Problem& problem, const LambdaGrid& grid, const Options& options) {
  absl::Status status = Validate(problem, options);
  if (!grid.lambdas.empty() && (grid.count || grid.min_ratio)) {
    status.Update(absl::InvalidArgumentError("give either lambdas, or count and min_ratio"));
  }
  status.Update(CheckCount("count", grid.count.value_or(1), 1, kMaxLambdas));
  status.Update(Require("min_ratio", grid.min_ratio, kOpenUnit));
  status.Update(CheckCount("the number of lambdas", std::ssize(grid.lambdas), 0, kMaxLambdas));
  status.Update(CheckEach({"lambdas", "lambda", grid.lambdas}, "in place", kNotNegative));
  return status;
}

absl::Status Validate(const Problem& problem, const CrossValidationOptions& validation,
                      const Options& options) {
  if (problem.smooth != nullptr) return RefuseWithoutRows("a cross-validation");
  if (absl::Status status = Validate(problem, validation.grid, options); !status.ok())
    return status;
  const Measure measure = validation.measure;
  const Loss::Traits loss = problem.loss->traits();
  if ((measure == Measure::kAuc || measure == Measure::kErrorRate) && !loss.classifies) {
    return absl::InvalidArgumentError(absl::StrCat(
        "measure is ", measure == Measure::kAuc ? "the AUC" : "the error rate",
        ", which needs classes, but the loss is ", loss.name, ". Use the deviance or the MSE"));
  }
  absl::Status status = CheckFolds(problem, validation);
  if (loss.classifies && RowsOfSmallerClass(problem) < 2) {
    status.Update(absl::InvalidArgumentError(
        "one class has a single row, and a cross-validation cannot both fit it and hold it out. "
        "Add rows of that class, or solve at a lambda of your own"));
  }
  return status;
}

}  // namespace scnpg
