#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <utility>
#include <vector>

#include "solver/selection/parts.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using testing::HasSubstr;

Problem Limited(int64_t limit, uint64_t seed) {
  Problem problem = RandomProblem(LossNamed("squared"), CorrelatedMatrix(40, 10, 0.85, seed), seed);
  problem.penalty = L0Penalty();
  problem.lambda = 0;
  problem.max_support = limit;
  return problem;
}

TEST(SupportLimit, GivesTheBestSubset) {
  for (int64_t limit = 0; limit <= 11; ++limit) {
    const Problem problem = Limited(limit, limit);
    const Solution found = Solved(problem);
    EXPECT_EQ(found.termination, Termination::kConverged);
    EXPECT_EQ(found.lambda, 0);
    EXPECT_EQ(found.support_size, std::min<int64_t>(limit, 10));
    EXPECT_NEAR(found.objective, LeastLosses(problem)[found.support_size], 1e-12) << limit;
  }
}

TEST(SupportLimit, HoldsUnderEveryMethodAndStartAndSparesUnpenalizedFeatures) {
  Problem problem = Limited(2, 1);
  problem.penalty_factors.assign(10, 1);
  problem.penalty_factors[9] = 0;
  for (const Method method : kAllMethods) {
    for (const Start& start : {Start(ZeroStart{}), Start(RandomStart{}), Start(LassoStart{})}) {
      Options options;
      options.method = method;
      options.start = start;
      options.restarts = 3;
      const Solution found = Solved(problem, options);
      EXPECT_EQ(found.termination, Termination::kConverged);
      ASSERT_EQ(found.support_size, 3);
      EXPECT_EQ(found.coefficients.indices.back(), 9);
    }
  }
}

TEST(SupportLimit, CountsAFeatureOnceForAllOutputs) {
  Problem problem = Limited(3, 2);
  const std::vector<double> second = Limited(3, 3).response;
  problem.response.insert(problem.response.end(), second.begin(), second.end());
  problem.response_count = 2;
  const std::vector<int64_t> features = Solved(problem).coefficients.indices;
  ASSERT_EQ(features.size(), 6);
  for (size_t k = 0; k < 6; k += 2) EXPECT_EQ(features[k], features[k + 1]);
}

TEST(SupportLimit, MakesTheSizesTheGridOfL0) {
  const Problem problem = Limited(6, 4);
  const std::vector<double> least = LeastLosses(problem);
  const Result path = *SolvePath(problem);
  ASSERT_EQ(path.solutions.size(), 7);
  for (int64_t k = 0; k <= 6; ++k) {
    EXPECT_EQ(path.solutions[k].max_support, k);
    EXPECT_NEAR(path.solutions[k].objective, least[k], 1e-12);
  }
}

TEST(SupportLimit, IsNotFilledUpBeyondAnExactFit) {
  Problem problem = Limited(6, 5);
  const DenseMatrix a = ToDense(problem.features);
  problem.response = ToList(a.col(2) - 2 * a.col(7));
  EXPECT_EQ(Solved(problem).coefficients.indices, (std::vector<int64_t>{2, 7}));
  EXPECT_EQ(CrossValidate(problem)->selected, 2);
}

TEST(SupportLimit, EndsAGridOfLambdasAlsoForFoldsThatRunApart) {
  Problem problem = Limited(4, 6);
  problem.penalty = L1Penalty();
  const CrossValidationOptions validation;
  const Result limited = *CrossValidate(problem, validation);
  const Options options;
  const SolverTask task{problem, options, nullptr, &validation};
  std::vector<PartResult> parts(CountParts(task));
  for (int part = 0; part < std::ssize(parts); ++part) parts[part] = RunPart(task, part, {});
  EXPECT_EQ(std::get<FoldTracks>(parts[1])[0].scores.size(), limited.solutions.size());
  const Result merged = MergeParts(task, std::move(parts))->result;

  problem.max_support.reset();
  const Result whole = *CrossValidate(problem, validation);
  EXPECT_EQ(limited.termination, Termination::kConverged);
  EXPECT_GT(whole.solutions[limited.solutions.size()].support_size, 4);
  for (size_t k = 0; k < limited.solutions.size(); ++k) {
    EXPECT_LE(limited.solutions[k].support_size, 4);
    EXPECT_NEAR(limited.cross_validation->mean[k], whole.cross_validation->mean[k], 1e-9);
    EXPECT_EQ(merged.cross_validation->mean[k], limited.cross_validation->mean[k]);
  }
}

TEST(SupportLimit, WarnsIfTheFirstLambdaPassesIt) {
  Problem problem = Limited(1, 6);
  problem.penalty = L1Penalty();
  const Result path = *SolvePath(problem, {std::nullopt, std::nullopt, {1e-3, 1e-4}});
  EXPECT_EQ(path.solutions.size(), 1);
  ASSERT_EQ(path.warnings.size(), 1);
  EXPECT_EQ(path.warnings[0].reason, "support_above_limit");
}

TEST(SupportLimit, IsRefusedWhereItHasNoMeaning) {
  Problem problem = Limited(-1, 1);
  EXPECT_THAT(Validate(problem, Options()).message(), HasSubstr("max_support is -1"));
  problem.max_support = 3;
  problem.penalty = L1Penalty();
  EXPECT_THAT(Validate(problem, Options()).message(), HasSubstr("needs the l0 penalty"));
}

}  // namespace
}  // namespace scnpg::test
