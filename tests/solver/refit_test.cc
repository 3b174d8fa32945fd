#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <Eigen/Cholesky>
#include <algorithm>
#include <cmath>
#include <vector>

#include "solver/predict.h"
#include "solver/selection/parts.h"
#include "tests/solver/model_reference.h"

namespace scnpg::test {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::IsEmpty;

// The intercept comes last.
Vector LeastSquaresOn(const DenseMatrix& a, const Problem& problem, const Subspace& support) {
  DenseMatrix columns = DenseMatrix::Ones(a.rows(), std::ssize(support) + 1);
  columns.leftCols(std::ssize(support)) = a(Eigen::indexing::all, support);
  const DenseMatrix weighted = AsVector(RowWeights(problem)).asDiagonal() * columns;
  const DenseMatrix gram = weighted.transpose() * columns;
  return gram.llt().solve(weighted.transpose() * AsVector(problem.response));
}

void ExpectLeastSquares(const DenseMatrix& a, const Problem& problem, const Solution& solution) {
  const Coefficients& found = solution.coefficients;
  const Vector expected = LeastSquaresOn(a, problem, found.indices);
  EXPECT_FALSE(solution.unrelaxed);
  EXPECT_LT((AsVector(found.values) - expected.head(solution.support_size)).norm(), 1e-7);
  EXPECT_NEAR(found.intercept, expected[solution.support_size], 1e-7);
}

TEST(Refit, IsLeastSquaresOnEachSupportOfAPath) {
  // The first is solved on normal equations, and the second on its rows.
  for (const auto& [rows, columns] : {std::pair(400, 12), std::pair(60, 150)}) {
    const DenseMatrix a = CorrelatedMatrix(rows, columns, 0.6, 1).array() + 3;
    Problem problem = RandomProblem(LossNamed("squared"), a, 1);
    problem.weights = ToList(RandomVector(rows, 2).cwiseAbs());
    problem.standardize = rows > columns;
    problem.relax = 1;
    const Result path = *SolvePath(problem, {30, 0.03, {}});
    EXPECT_THAT(path.warnings, IsEmpty());
    for (const Solution& solution : path.solutions) ExpectLeastSquares(a, problem, solution);
  }
}

TEST(Refit, NeedsNoMatrixWhereThereIsNoRoomForOne) {
  DenseMatrix a = RandomMatrix(80, 30, 3);
  Problem problem = RandomProblem(LossNamed("squared"), a, 3);
  problem.relax = 1;
  const Options options;
  const auto solve = [&] {
    return RunAllParts({.problem = problem, .options = options, .memory_bytes = 0}, {})
        .solutions[0];
  };
  ExpectLeastSquares(a, problem, solve());

  a.col(29) = a.col(0) + a.col(1);
  problem.features = ToMatrix(a);
  problem.penalty = *ElasticNetPenalty(0.01);
  EXPECT_TRUE(solve().unrelaxed);
}

TEST(Refit, IsBlendedWithTheFitWhoseObjectiveStays) {
  const DenseMatrix a = RandomMatrix(70, 20, 4);
  Problem problem = RandomProblem(LossNamed("poisson"), a, 4);
  problem.lambda_ratio = 0.2;
  const Solution fit = Solved(problem);
  problem.relax = 1;
  const Solution refit = Solved(problem);
  problem.relax = 0.25;
  const Solution blend = Solved(problem);
  const Vector expected = 0.75 * Dense(fit, problem) + 0.25 * Dense(refit, problem);
  EXPECT_LT((Dense(blend, problem) - expected).norm(), 1e-12);
  EXPECT_EQ(blend.objective, fit.objective);
  EXPECT_EQ(blend.kkt, fit.kkt);
  EXPECT_LT(refit.training_deviance, blend.training_deviance);
  EXPECT_NEAR(
      *blend.training_deviance,
      Score(problem, Measure::kDeviance, LinearPredictor(problem.features, blend.coefficients)),
      1e-12);
}

class RefitOfModel : public ::testing::TestWithParam<ModelCase> {};

TEST_P(RefitOfModel, HasNoSlopeOnTheSupport) {
  for (const bool grouped : {false, true}) {
    Problem problem = MakeProblem(GetParam(), RandomMatrix(200, 8, 5), 5);
    if (grouped) problem.groups = {0, 0, 1, 1, 2, 2, 3, 3};
    problem.lambda_ratio = 0.3;
    const Solution fit = Solved(problem);
    problem.relax = 1;
    const Solution refit = Solved(problem);
    ASSERT_FALSE(refit.unrelaxed);
    ASSERT_EQ(refit.coefficients.indices, fit.coefficients.indices);
    ASSERT_EQ(refit.coefficients.outputs, fit.coefficients.outputs);
    for (int64_t k = 0; k < refit.support_size; ++k) {
      const auto loss_at = [&](double move) {
        Coefficients moved = refit.coefficients;
        moved.values[k] += move;
        return ReferenceValue(problem, GetParam(), "l1", 0, moved);
      };
      EXPECT_NEAR((loss_at(1e-5) - loss_at(-1e-5)) / 2e-5, 0, 1e-6);
    }
  }
}
INSTANTIATE_TEST_SUITE_P(All, RefitOfModel, ::testing::ValuesIn(AllModels()));

TEST(Refit, KeepsBoundsAndDropsTheRidge) {
  Problem problem = SmallTable();
  problem.lambda = 1;
  problem.ridge = 1;
  problem.relax = 1;
  EXPECT_NEAR(Solved(problem).coefficients.values[0], 1.2, 1e-12);
  problem.upper_bounds = {1};
  const Solution bounded = Solved(problem);
  EXPECT_EQ(bounded.coefficients.values[0], 1);
  EXPECT_NEAR(bounded.coefficients.intercept, 1.2, 1e-9);
}

void ExpectNoRefit(Problem problem) {
  const Solution fit = Solved(problem);
  problem.relax = 0.5;
  const Result result = *Solve(problem);
  EXPECT_EQ(result.termination, Termination::kConverged);
  EXPECT_EQ(result.solutions[0].coefficients.values, fit.coefficients.values);
  EXPECT_THAT(result.warnings, ElementsAre(Field(&Warning::reason, "no_refit")));
}

TEST(Refit, LeavesTheFitWhereThereAreManyOrNone) {
  DenseMatrix copies = RandomMatrix(50, 6, 6);
  copies.col(5) = 2 - copies.col(0).array();
  Problem dependent = RandomProblem(LossNamed("squared"), copies, 6);
  dependent.penalty = *ElasticNetPenalty(0.5);
  ExpectNoRefit(dependent);

  Problem wide = RandomProblem(LossNamed("squared"), RandomMatrix(10, 40, 7), 7);
  wide.penalty = *ElasticNetPenalty(0);
  ExpectNoRefit(wide);

  ExpectNoRefit(RandomProblem(LossNamed("logistic"), RandomMatrix(20, 60, 8), 8));

  // A dummy of rows that are all of one class.
  DenseMatrix marked = RandomMatrix(200, 4, 9);
  Problem partly = RandomProblem(LossNamed("logistic"), marked, 9);
  for (Index i = 0; i < 200; ++i) marked(i, 3) = i < 40 && partly.response[i] > 0 ? 1 : 0;
  partly.features = ToMatrix(marked);
  ExpectNoRefit(partly);
}

}  // namespace
}  // namespace scnpg::test
