#include "solver/selection/folds.h"

#include <algorithm>
#include <array>
#include <functional>
#include <map>
#include <span>
#include <utility>

#include "solver/base/random.h"
#include "solver/base/types.h"
#include "solver/predict.h"
#include "solver/score/measures.h"

namespace scnpg {
namespace {

// With fewer rows of a class, the AUC of one fold takes few values, and is 1 over much of the grid.
constexpr int64_t kLeastRowsPerClassForAuc = 10;
// Pooling keeps each row's predictor at every lambda.
constexpr int64_t kMostRowsToPoolForReport = 10'000;

Folds GivenFolds(const std::vector<double>& ids) {
  std::vector<double> distinct = ids;
  std::ranges::sort(distinct);
  distinct.erase(std::ranges::unique(distinct).begin(), distinct.end());
  Folds folds{static_cast<int>(distinct.size()), {}};
  for (const double id : ids) {
    folds.of_row.push_back(
        1 + static_cast<int>(std::ranges::lower_bound(distinct, id) - distinct.begin()));
  }
  return folds;
}

int OuterFoldOf(int given_fold, int outer_folds) { return 1 + (given_fold - 1) % outer_folds; }

// Removes the folds of one outer fold, and renumbers the others.
Folds WithoutOuterFold(Folds given, int outer_fold, int outer_folds) {
  std::vector<int> numbers(given.count + 1);
  int count = 0;
  for (int fold = 1; fold <= given.count; ++fold) {
    if (OuterFoldOf(fold, outer_folds) != outer_fold) numbers[fold] = ++count;
  }
  for (int& fold : given.of_row) fold = numbers[fold];
  given.count = count;
  return given;
}

// The shuffled rows are sorted by class or event, and then assigned to the folds in turn, which
// stratifies the folds.
Folds AssignRoundRobin(const Problem& problem, Subspace rows, int count, Random random) {
  random.Shuffle(rows);
  const std::vector<double>& kinds =
      problem.loss->traits().classifies ? problem.response : problem.events;
  if (!kinds.empty())
    std::ranges::stable_sort(rows, std::greater(), [&](Index i) { return kinds[i]; });
  if (!problem.weights.empty())
    std::ranges::stable_partition(rows, [&](Index i) { return HasWeight(problem, i); });
  Folds folds{count, std::vector<int>(problem.features.rows())};
  for (Index k = 0; k < std::ssize(rows); ++k)
    folds.of_row[rows[k]] = 1 + static_cast<int>(k % count);
  return folds;
}

// An outer fold may leave fewer rows than the number of folds that was asked for.
int CountInnerFolds(const Problem& problem, const CrossValidationOptions& options) {
  const int64_t rows = problem.features.rows();
  const int64_t left = rows - (rows + options.outer_folds - 1) / options.outer_folds;
  return static_cast<int>(std::min<int64_t>(options.fold_count, left));
}

int CountSplits(const Problem& problem, const CrossValidationOptions& options) {
  return static_cast<int>(std::ssize(options.splits) / problem.features.rows());
}

std::span<const double> RolesIn(const Problem& problem, const CrossValidationOptions& options,
                                int split) {
  const size_t rows = problem.features.rows();
  return std::span(options.splits).subspan((split - 1) * rows, rows);
}

}  // namespace

int64_t Folds::LargestSize() const {
  std::vector<int64_t> sizes(count + 1);
  for (const int fold : of_row) {
    if (fold != kTraining) ++sizes[fold];
  }
  return std::ranges::max(sizes);
}

Folds AssignFolds(const Problem& problem, const CrossValidationOptions& options, uint64_t seed,
                  int repeat, int outer_fold) {
  if (!options.fold_ids.empty()) {
    Folds given = GivenFolds(options.fold_ids);
    return outer_fold == 0 ? given : WithoutOuterFold(given, outer_fold, options.outer_folds);
  }
  const Index rows = problem.features.rows();
  const Random random(seed, Random::Use::kFolds, repeat + outer_fold * options.repeats);
  if (outer_fold == 0)
    return AssignRoundRobin(problem, AllCoordinates(rows), options.fold_count, random);
  const Folds outer = AssignOuterFolds(problem, options, seed);
  return AssignRoundRobin(problem,
                          Where(rows, [&](Index i) { return outer.of_row[i] != outer_fold; }),
                          CountInnerFolds(problem, options), random);
}

std::vector<int> CountFolds(const Problem& problem, const CrossValidationOptions& options) {
  if (!options.splits.empty()) return {CountSplits(problem, options)};
  const bool given = !options.fold_ids.empty();
  const int all = given ? GivenFolds(options.fold_ids).count : options.fold_count;
  if (options.outer_folds == 0) return {all};
  std::vector<int> counts(1 + options.outer_folds, given ? all : CountInnerFolds(problem, options));
  counts[0] = all;
  for (int fold = 1; given && fold <= all; ++fold) --counts[OuterFoldOf(fold, options.outer_folds)];
  return counts;
}

Folds AssignOuterFolds(const Problem& problem, const CrossValidationOptions& options,
                       uint64_t seed) {
  if (options.fold_ids.empty()) {
    return AssignRoundRobin(problem, AllCoordinates(problem.features.rows()), options.outer_folds,
                            Random(seed, Random::Use::kOuterFolds));
  }
  Folds folds{options.outer_folds, GivenFolds(options.fold_ids).of_row};
  for (int& fold : folds.of_row) fold = OuterFoldOf(fold, folds.count);
  return folds;
}

Folds SplitOf(const Problem& problem, const CrossValidationOptions& options, int split) {
  Folds folds{CountSplits(problem, options), {}, /*is_split=*/true};
  for (const double role : RolesIn(problem, options, split)) {
    const int untrained = role < 0 ? split : 0;
    folds.of_row.push_back(role > 0 ? Folds::kTraining : untrained);
  }
  return folds;
}

Folds NarrowestSplit(const Problem& problem, const CrossValidationOptions& options) {
  std::vector<int64_t> sizes(CountSplits(problem, options));
  for (int k = 0; k < std::ssize(sizes); ++k)
    sizes[k] = std::ranges::count(RolesIn(problem, options, k + 1), 1);
  return SplitOf(problem, options,
                 1 + static_cast<int>(std::ranges::min_element(sizes) - sizes.begin()));
}

Folds AssignHalves(const Problem& problem, uint64_t seed, int pair) {
  Subspace rows = Where(problem.features.rows(), [&](Index i) { return HasWeight(problem, i); });
  Random random(seed, Random::Use::kHalves, pair);
  if (rows.size() % 2 == 1) {
    random.Shuffle(rows);
    std::map<double, int64_t> sizes;
    const bool classes = problem.loss->traits().classifies;
    const auto kind = [&](Index i) { return classes ? problem.response[i] : 0; };
    for (const Index i : rows) ++sizes[kind(i)];
    // The row that is left out is of a class with an odd number, which could not be split evenly.
    rows.erase(std::ranges::find_if(rows, [&](Index i) { return sizes[kind(i)] % 2 == 1; }));
  }
  return AssignRoundRobin(problem, std::move(rows), 2, random);
}

std::vector<double> WeightsWithout(const Problem& problem, const Folds& folds, int fold) {
  std::vector<double> weights = RowWeights(problem);
  for (size_t i = 0; i < weights.size(); ++i) {
    if (folds.of_row[i] == fold || folds.of_row[i] == 0) weights[i] = 0;
  }
  return weights;
}

std::string ObstacleOf(const Problem& problem, const std::vector<double>& weights) {
  const absl::Status status = problem.loss->Check({problem, weights, CountOutputs(problem)});
  return std::string(status.message());
}

bool PoolsAuc(const Problem& problem, const Folds& folds, Measure measure) {
  if (folds.is_split || RankMeasure(*problem.loss) != Measure::kAuc) return false;
  if (measure != Measure::kAuc && problem.features.rows() > kMostRowsToPoolForReport) return false;
  std::vector<std::array<int64_t, 2>> class_sizes(folds.count);
  for (Index i = 0; i < std::ssize(problem.response); ++i) {
    if (!HasWeight(problem, i) || folds.of_row[i] == 0) continue;
    ++class_sizes[folds.of_row[i] - 1][problem.response[i] > 0 ? 1 : 0];
  }
  return std::ranges::any_of(class_sizes, [](const std::array<int64_t, 2>& sizes) {
    return std::ranges::min(sizes) < kLeastRowsPerClassForAuc;
  });
}

}  // namespace scnpg
