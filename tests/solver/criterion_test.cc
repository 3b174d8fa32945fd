#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "solver/predict.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::Contains;
using ::testing::ElementsAre;
using ::testing::Field;

TEST(Criterion, FollowsItsFormulaUpToHalfTheRows) {
  const DenseMatrix a = RandomMatrix(30, 50, 1);
  const Problem problem = RandomProblem(LossNamed("squared"), a, 1);
  for (const auto& [criterion, cost] :
       {std::pair(Criterion::kAic, 2.0), std::pair(Criterion::kBic, std::log(30)),
        std::pair(Criterion::kEbic, std::log(30 * 50 * 50))}) {
    const Result path = *SelectByCriterion(problem, criterion);
    for (size_t k = 0; k < path.solutions.size(); ++k) {
      const Solution& solution = path.solutions[k];
      const auto size = static_cast<double>(solution.support_size);
      if (size > 15) {
        EXPECT_TRUE(std::isnan(path.criterion_values[k]));
        continue;
      }
      const double rss = (AsVector(LinearPredictor(problem.features, solution.coefficients)) -
                          AsVector(problem.response))
                             .squaredNorm();
      EXPECT_NEAR(path.criterion_values[k], 30 * std::log(rss / 30) + cost * size, 1e-9);
      EXPECT_LE(path.criterion_values[path.selected], path.criterion_values[k]);
    }
  }
}

TEST(Criterion, TakesTheSmallestOfSeveralPerfectFits) {
  const DenseMatrix a = CorrelatedMatrix(300, 10, 0.8, 2);
  Problem problem;
  problem.features = ToMatrix(a);
  problem.response = ToList(a.col(2) - 0.5 * a.col(7));
  problem.relax = 1;
  const Result path = *SelectByCriterion(problem, Criterion::kAic);
  EXPECT_THAT(path.solutions[path.selected].coefficients.indices, ElementsAre(2, 7));
}

TEST(Criterion, SaysWhenItHasNoCandidateOrRunsOutOfThem) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(20, 200, 3), 3);
  problem.relax = 1;
  EXPECT_THAT(SelectByCriterion(problem, Criterion::kAic)->warnings,
              Contains(Field(&Warning::reason, "lambda_at_grid_end")));
  problem.penalty = *ElasticNetPenalty(0);
  EXPECT_EQ(SelectByCriterion(problem, Criterion::kBic, {{}, {}, {1, 0.1}})->termination,
            Termination::kStalled);
}

TEST(Criterion, WarnsIfItsChoiceDependsOnTheUnitsOfTheResponse) {
  const DenseMatrix a = RandomMatrix(300, 10, 4);
  const Vector y = a.col(0) + RandomVector(300, 5);
  const auto doubts = [&](const LossPtr& loss, const Vector& response) {
    Problem problem;
    problem.features = ToMatrix(a);
    problem.response = ToList(response);
    problem.loss = loss;
    return ::testing::Value(SelectByCriterion(problem, Criterion::kBic)->warnings,
                            Contains(Field(&Warning::reason, "suspect_dispersion")));
  };
  for (const double unit : {0.01, 1.0, 100.0}) {
    SCOPED_TRACE(unit);
    EXPECT_FALSE(doubts(SquaredLoss(), unit * y));
    EXPECT_EQ(doubts(*HuberLoss(1.345 * unit), unit * y), unit != 1);
    EXPECT_EQ(doubts(*TweedieLoss(1.5), unit * (y - a.col(0) / 2).array().exp()), unit != 1);
  }
  EXPECT_TRUE(doubts(GammaLoss(), (0.1 * y).array().exp()));
}

}  // namespace
}  // namespace scnpg::test
