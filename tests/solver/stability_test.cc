#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <map>
#include <set>
#include <stop_token>
#include <vector>

#include "solver/selection/folds.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;

// By a grid so fine that features enter it one at a time.
std::set<int64_t> FirstToEnter(const Problem& problem, size_t count) {
  std::set<int64_t> entered;
  const Result path = *SolvePath(problem, {4000, 0.05, {}});
  for (const Solution& solution : path.solutions) {
    entered.insert(solution.coefficients.indices.begin(), solution.coefficients.indices.end());
    if (entered.size() >= count) break;
  }
  return entered;
}

TEST(Stability, CountsTheFirstFeaturesToEnterInEachHalf) {
  const Problem problem = RandomProblem(LossNamed("squared"), CorrelatedMatrix(41, 60, 0.5, 1), 1);
  const Stability found =
      *SelectByStability(problem, {.grid = {5, 0.05, {}}, .pairs = 3, .picks = {}})->stability;
  EXPECT_EQ(found.picks, 5);
  EXPECT_DOUBLE_EQ(found.bound, 25.0 / 30);

  std::map<int64_t, int> counts;
  for (int half = 0; half < 6; ++half) {
    Problem part = problem;
    part.weights = WeightsWithout(problem, AssignHalves(problem, 0, half / 2), 1 + half % 2);
    EXPECT_EQ(std::ranges::count(part.weights, 1), 20);
    for (const int64_t feature : FirstToEnter(part, 5)) ++counts[feature];
  }
  ASSERT_EQ(found.frequencies.size(), counts.size());
  for (const auto& [index, frequency, stable] : found.frequencies) {
    EXPECT_DOUBLE_EQ(frequency, counts[index] / 6.0);
    EXPECT_EQ(stable, counts[index] >= 5);
  }
}

TEST(Stability, SplitsEachClassEvenly) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(21, 3, 2), 2);
  problem.response.assign(21, -1);
  std::fill_n(problem.response.begin(), 2, 1);
  for (int pair = 0; pair < 30; ++pair) {
    const std::vector<int> halves = AssignHalves(problem, 0, pair).of_row;
    EXPECT_EQ(halves[0] * halves[1], 2);
    EXPECT_EQ(std::ranges::count(halves, 1), 10);
    EXPECT_EQ(std::ranges::count(halves, 2), 10);
  }
}

TEST(Stability, PicksGroupsAndLeavesOutWhatIsAlwaysIn) {
  const DenseMatrix a = RandomMatrix(80, 21, 3);
  Problem problem;
  problem.features = ToMatrix(a);
  problem.response = ToList(3 * a.col(4) + 3 * a.col(20) + RandomVector(80, 4));
  for (int j = 0; j < 21; ++j) problem.groups.push_back(j - j % 2);
  problem.penalty_factors.assign(21, 1);
  problem.penalty_factors[20] = 0;
  const Stability found = *SelectByStability(problem, {.grid = {}, .picks = 1})->stability;
  EXPECT_EQ(found.choices, 10);
  EXPECT_THAT(found.frequencies, ElementsAre(Field(&Stability::Feature::index, 4),
                                             Field(&Stability::Feature::index, 5)));
}

TEST(Stability, WarnsIfAllFeaturesEnterAtOnce) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(30, 20, 5), 5);
  problem.penalty = *ElasticNetPenalty(0);
  const Result result = *SelectByStability(problem, {.grid = {}, .pairs = 2, .picks = {}});
  EXPECT_THAT(result.warnings, ElementsAre(Field(&Warning::reason, "few_picks")));
}

TEST(Stability, CallsNothingStableOnTooFewHalves) {
  const Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(100, 30, 6), 6);
  std::stop_source source;
  const auto cancel = [&](const Iteration& iteration) {
    if (iteration.fold == 11) source.request_stop();
  };
  const Result result = *SelectByStability(problem, {}, {}, {cancel, source.get_token()});
  EXPECT_EQ(result.termination, Termination::kCancelled);
  EXPECT_EQ(result.stability->halves, 10);
  EXPECT_GT(result.stability->frequencies[0].frequency, 0.75);
  EXPECT_FALSE(result.stability->frequencies[0].stable);
}

}  // namespace
}  // namespace scnpg::test
