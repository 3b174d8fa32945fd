#include <algorithm>
#include <set>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "scnpg/solver/solve.h"
#include "solver/loss/loss.h"
#include "solver/penalty/penalty.h"
#include "solver/predict.h"
#include "solver/problem_checks.h"
#include "solver/selection/folds.h"
#include "solver/selection/grid.h"
#include "solver/selection/schedule.h"
#include "solver/selection/stability.h"
#include "solver/selection/units.h"

namespace scnpg {
namespace {

constexpr int kMaxLambdas = 10'000;
constexpr int kMaxFolds = 100'000;
constexpr int kMaxCandidates = 1000;
constexpr int kMaxRepeats = 1000;
constexpr int kMaxPairs = 10'000;
// The scores of all splits must fit in one message of the service.
constexpr int64_t kMaxSplitScores = 400'000;

absl::Status CheckSplit(const Problem& problem, const CrossValidationOptions& validation,
                        int split) {
  const Folds folds = SplitOf(problem, validation, split);
  const auto lacks = [&](int fold) { return std::ranges::count(folds.of_row, fold) == 0; };
  if (!lacks(split) && !lacks(Folds::kTraining)) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat(
      "splits has no row to ", lacks(split) ? "hold out" : "train on", " in split ", split));
}

absl::Status CheckSplits(const Problem& problem, const CrossValidationOptions& validation) {
  if (!validation.fold_ids.empty() || validation.repeats != 1 || validation.outer_folds != 0 ||
      validation.keep_predictions) {
    return absl::InvalidArgumentError(
        "splits cannot go with fold ids, repeats, outer folds or held-out predictions, which need "
        "each row to be held out once");
  }
  const int64_t rows = problem.features.rows();
  const int64_t count = std::max<int64_t>(std::ssize(validation.splits) / rows, 1);
  constexpr Range kRole{[](double v) { return v == 1 || v == -1 || v == 0; },
                        "1 to train on the row, -1 to hold it out, or 0"};
  absl::Status status = CheckCount("the number of splits", count, 1, kMaxFolds);
  status.Update(
      CheckLength({"splits", "role", validation.splits}, count * rows, "rows in all splits"));
  if (!status.ok()) return status;
  status = CheckPerOutput(problem, {"splits", "role", validation.splits}, static_cast<int>(count),
                          kRole);
  for (int split = 1; split <= count && status.ok(); ++split)
    status = CheckSplit(problem, validation, split);
  const int64_t lambdas = std::ssize(Lambdas(validation.grid, problem, 1));
  if (!status.ok() || count * lambdas <= kMaxSplitScores) return status;
  return absl::InvalidArgumentError(
      absl::StrFormat("splits has %d splits for %d lambdas, but a result holds at most %d scores. "
                      "Use fewer of either",
                      count, lambdas, kMaxSplitScores));
}

absl::Status CheckFolds(const Problem& problem, const CrossValidationOptions& validation) {
  if (!validation.splits.empty()) return CheckSplits(problem, validation);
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

absl::Status CheckMeasure(const Loss::Traits& loss, Measure measure) {
  const auto refuse = [&](const char* name, const char* need) {
    const char* other = loss.classifies ? "the error rate" : "the MSE";
    if (loss.survival) other = "the concordance";
    return absl::InvalidArgumentError(absl::StrCat("measure is ", name, ", which needs ", need,
                                                   ", but the loss is ", loss.name,
                                                   ". Use the deviance or ", other));
  };
  if (measure == Measure::kAuc && loss.output_per_class)
    return refuse("the AUC", "the logistic loss");
  if (measure == Measure::kAuc && !loss.classifies) return refuse("the AUC", "classes");
  if (measure == Measure::kErrorRate && !loss.classifies)
    return refuse("the error rate", "classes");
  if (measure == Measure::kCIndex && !loss.survival)
    return refuse("the concordance", "the cox loss");
  if (measure == Measure::kMse && loss.survival) return refuse("the MSE", "a predicted response");
  return absl::OkStatus();
}

absl::Status CheckRounds(const Problem& problem, const CrossValidationOptions& validation) {
  absl::Status status = CheckCount("repeats", validation.repeats, 1, kMaxRepeats);
  const bool given = !validation.fold_ids.empty();
  if (given && validation.repeats > 1) {
    status.Update(absl::InvalidArgumentError(
        "repeats cannot go with folds of your own, since every repeat would be the same"));
  }
  if (validation.outer_folds != 0) {
    const int64_t units =
        given ? AssignFolds(problem, validation, 0).count : problem.features.rows();
    status.Update(CheckCount("outer_folds", validation.outer_folds, 2,
                             std::clamp<int64_t>(units, 2, kMaxFolds)));
  }
  if (!status.ok()) return status;
  if (validation.outer_folds != 0 && std::ranges::min(CountFolds(problem, validation)) < 2) {
    return absl::InvalidArgumentError(absl::StrCat("outer_folds is ", validation.outer_folds,
                                                   ", which leaves fewer than 2 ",
                                                   given ? "folds" : "rows", " to choose with"));
  }
  const int64_t paths = Schedule::Count(problem, validation);
  if (paths <= kMaxFolds + 1) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the candidates, folds, repeats and outer folds come to ", paths,
                   " paths, but a cross-validation may have ", kMaxFolds));
}

absl::Status CheckCandidates(const Problem& problem, const CrossValidationOptions& validation,
                             const Options& options) {
  absl::Status status =
      CheckCount("candidates", std::ssize(validation.candidates), 1, kMaxCandidates);
  for (const Candidate& candidate : validation.candidates) {
    if (status.ok()) status = Validate(WithCandidate(problem, candidate), validation.grid, options);
    if (!status.ok()) return status;
    if (problem.loss == nullptr || candidate.loss->traits().name != problem.loss->traits().name) {
      return absl::InvalidArgumentError("candidates must have the problem's own kind of loss");
    }
    if (candidate.loss != validation.candidates[0].loss &&
        validation.measure == Measure::kDeviance) {
      return absl::InvalidArgumentError(
          "measure is the deviance, which cannot be compared between losses. Use the MSE");
    }
  }
  return status;
}

absl::Status CheckPicks(const Problem& problem, const StabilityOptions& stability) {
  constexpr Range kMajority{[](double v) { return v > 0.5 && v <= 1; }, "above 0.5 and at most 1"};
  absl::Status status = CheckCount("pairs", stability.pairs, 1, kMaxPairs);
  status.Update(Require("threshold", stability.threshold, kMajority));
  status.Update(Require("max_false", stability.max_false, kPositive));
  if (!status.ok()) return status;
  const int64_t units = CountUnits(problem);
  if (units < 2) {
    return absl::InvalidArgumentError(
        "a stability selection needs at least 2 penalized features or groups to pick from");
  }
  if (stability.picks) return CheckCount("picks", *stability.picks, 1, units);
  if (CountPicks(problem, stability) > 0) return absl::OkStatus();
  const double least = 1 / ((2 * stability.threshold - 1) * static_cast<double>(units));
  return Violation("max_false", stability.max_false,
                   absl::StrFormat("at least %.3g for each half to pick 1 of %d", least, units));
}

}  // namespace

absl::Status Validate(const Problem& problem, const Options& options) {
  absl::Status status = CheckProblem(problem, options);
  if (!status.ok() || !problem.max_support || problem.penalty->traits().is_cardinality)
    return status;
  return absl::InvalidArgumentError(
      absl::StrCat("max_support needs the l0 penalty in a single solve, but the penalty is ",
                   problem.penalty->traits().name, ". Use l0, or a path, which ends at that size"));
}

absl::Status Validate(const Problem& problem, const LambdaGrid& grid, const Options& options) {
  absl::Status status = CheckProblem(problem, options);
  if (status.ok() && SizesAreGrid(problem, grid) &&
      std::ssize(Lambdas(grid, problem, 1)) > kMaxLambdas) {
    status = CheckCount("max_support", *problem.max_support, 0, kMaxLambdas - 1);
  }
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
  absl::Status status = validation.candidates.empty()
                            ? Validate(problem, validation.grid, options)
                            : CheckCandidates(problem, validation, options);
  if (!status.ok()) return status;
  const Loss::Traits loss = problem.loss->traits();
  status = CheckMeasure(loss, validation.measure);
  status.Update(CheckFolds(problem, validation));
  if (status.ok()) status = CheckRounds(problem, validation);
  if (loss.survival && std::ranges::count(problem.events, 1) < 2) {
    status.Update(
        absl::InvalidArgumentError("events marks a single row as an event, and a cross-validation "
                                   "cannot both fit it and hold it out"));
  }
  if (loss.classifies) {
    status.Update(RefuseLoneClass(problem,
                                  "and a cross-validation cannot both fit it and hold it out. Add "
                                  "rows of that class, or solve at a lambda of your own"));
  }
  return status;
}

absl::Status Validate(const Problem& problem, Criterion /*criterion*/, const LambdaGrid& grid,
                      const Options& options) {
  if (problem.smooth != nullptr) return RefuseWithoutRows("an information criterion");
  return Validate(problem, grid, options);
}

absl::Status Validate(const Problem& problem, const StabilityOptions& stability,
                      const Options& options) {
  if (problem.smooth != nullptr) return RefuseWithoutRows("a stability selection");
  if (problem.relax != 0) {
    return absl::InvalidArgumentError(
        "relax cannot go with a stability selection, which looks only at what enters a path");
  }
  if (problem.max_support) {
    return absl::InvalidArgumentError(
        "max_support cannot go with a stability selection, whose paths end at their picks");
  }
  absl::Status status = Validate(problem, stability.grid, options);
  if (!status.ok()) return status;
  if (AsVector(RowWeights(problem)).count() < 4) {
    return absl::InvalidArgumentError("a stability selection needs at least 4 rows");
  }
  status = CheckPicks(problem, stability);
  if (problem.loss->traits().classifies) {
    status.Update(RefuseLoneClass(problem, "and each half of the rows needs one of every class"));
  }
  return status;
}

}  // namespace scnpg
