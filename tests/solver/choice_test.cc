// The choice of lambda from scores that are written out by hand.

#include "solver/selection/choice.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <string>
#include <vector>

#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

FoldScores Fold(const std::vector<double>& scores) {
  FoldScores fold{.weight = 1, .scores = scores, .deviances = scores};
  if (std::ranges::any_of(scores, [](double score) { return std::isnan(score); })) {
    fold.Fail(Termination::kStalled, "It stalled.");
  }
  return fold;
}

// For a path that converged at the lambdas 4, 3, 2 and 1.
Result Merged(const std::vector<FoldScores>& folds, const CrossValidationOptions& options = {}) {
  Result result;
  result.lambda_ref = 4;
  for (int lambda = 4; lambda > 0; --lambda) result.solutions.emplace_back().lambda = lambda;
  MergeFolds(SmallTable(), options, folds, result);
  return result;
}

std::vector<std::string> Reasons(const Result& result) {
  std::vector<std::string> reasons(result.warnings.size());
  std::ranges::transform(result.warnings, reasons.begin(), &Warning::reason);
  return reasons;
}

TEST(Choice, IsSilentAboutAMinimumInsideTheGrid) {
  const Result result = Merged({Fold({9, 3, 1, 4}), Fold({9, 3, 4, 4})});
  EXPECT_EQ(result.termination, Termination::kConverged);
  EXPECT_EQ(result.cross_validation->lambda_min, 2);
  EXPECT_EQ(result.cross_validation->lambda_1se, 3);
  EXPECT_THAT(result.warnings, IsEmpty());
}

TEST(Choice, WarnsOfEitherEndOfTheGrid) {
  for (const FoldScores& fold : {Fold({1, 2, 3, 4}), Fold({4, 3, 2, 1})}) {
    const Result result = Merged({fold, fold});
    EXPECT_EQ(result.termination, Termination::kConverged);
    EXPECT_THAT(Reasons(result), ElementsAre("lambda_at_grid_end"));
  }
}

TEST(Choice, StandsIfEvenAPerfectMissingScoreWouldNotChangeIt) {
  const Result result = Merged({Fold({9, kNan, 1, 4}), Fold({9, 8, 1, 4}), Fold({9, 8, 1, 4})});
  EXPECT_EQ(result.termination, Termination::kConverged);
  EXPECT_EQ(result.selected, 2);
  EXPECT_THAT(result.cross_validation->scored_folds, ElementsAre(3, 2, 3, 3));
  EXPECT_EQ(result.cross_validation->failures.at(0).lambda_count, 1);
  EXPECT_THAT(Reasons(result), ElementsAre("failed_folds"));
}

TEST(Choice, IsInDoubtIfAMissingScoreCouldChangeIt) {
  const Result result = Merged({Fold({9, 4, kNan, kNan}), Fold({9, 4, 5, 8}), Fold({9, 4, 5, 8})});
  EXPECT_EQ(result.termination, Termination::kStalled);
  EXPECT_THAT(result.message, HasSubstr("in doubt"));
  EXPECT_EQ(result.selected, 1);
  EXPECT_EQ(result.cross_validation->failures.at(0).lambda_count, 0);
}

TEST(Choice, DoesNotRewardALambdaForLackingTheHardestFold) {
  const Result result = Merged({Fold({90, 80, kNan, 85}), Fold({3, 1, 2, 3}), Fold({3, 1, 2, 3})});
  EXPECT_EQ(result.selected, 1);
}

TEST(Choice, IsNoneIfNothingWasScored) {
  const FoldScores failed = Fold({kNan, kNan, kNan, kNan});
  const Result result = Merged({failed, failed});
  EXPECT_EQ(result.termination, Termination::kStalled);
  EXPECT_THAT(result.message, HasSubstr("No lambda could be chosen"));
  EXPECT_TRUE(std::isnan(result.cross_validation->lambda_min));
  EXPECT_TRUE(std::isnan(result.cross_validation->lambda_1se));
  EXPECT_EQ(result.selected, 0);
}

TEST(Choice, BreaksTiesOfACountByTheDeviance) {
  for (const Measure measure : {Measure::kAuc, Measure::kErrorRate}) {
    FoldScores fold = Fold({9, 5, 2, 3});
    const double perfect = measure == Measure::kAuc ? 1 : 0;
    fold.scores = {0.5, perfect, perfect, perfect};
    CrossValidationOptions options;
    options.measure = measure;
    EXPECT_EQ(Merged({fold, fold}, options).selected, 2);
  }
}

TEST(Choice, TakesNoModelThatRanksWorseThanChance) {
  FoldScores fold = Fold({1, 2, 3, 4});
  fold.scores = {0.3, 0.35, 0.45, 0.4};
  CrossValidationOptions options;
  options.measure = Measure::kAuc;
  const Result result = Merged({fold, fold}, options);
  EXPECT_EQ(result.selected, 0);
  EXPECT_THAT(Reasons(result), ElementsAre("lambda_at_grid_end"));
}

// Each fold ranks its own two rows correctly everywhere, but only at the third lambda do both
// positive rows outrank both negative ones.
TEST(Choice, PoolsTheAucOfSmallFolds) {
  std::vector<FoldScores> folds(2, Fold({1, 1, 1, 1}));
  for (FoldScores& fold : folds) fold.signed_weights = {1, -1};
  folds[0].predictors = {1, 0, 1, 0, 1, 0, 1, 0};
  folds[1].predictors = {3, 2, 3, 1, 3, 0, 3, 2};
  CrossValidationOptions options;
  options.measure = Measure::kAuc;
  const Result result = Merged(folds, options);
  EXPECT_THAT(result.cross_validation->mean, ElementsAre(0.75, 0.875, 1, 0.75));
  EXPECT_EQ(result.selected, 2);
}

}  // namespace
}  // namespace scnpg::test
