// The quadratic form, judged by the data that it sums up and by small cases that are known.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>

#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

Problem Form(const DenseMatrix& q, const Vector& b) {
  Problem problem;
  problem.features = ToMatrix(q);
  problem.smooth = *QuadraticForm(problem.features, ToList(b));
  return problem;
}

struct Regression {
  Regression(Index rows, Index columns, uint64_t seed) {
    const DenseMatrix a = RandomMatrix(rows, columns, seed).colwise() + RandomVector(rows, seed);
    data = RandomProblem(LossNamed("squared"), a, seed);
    data.intercept = false;
    const Eigen::Map<const Vector> y(data.response.data(), rows);
    form = Form(a.transpose() * a / rows, a.transpose() * y / rows);
  }

  Problem data;
  Problem form;
};

class EveryMethod : public ::testing::TestWithParam<Method> {
 protected:
  EveryMethod() { options.method = GetParam(); }

  Options options;
};

TEST_P(EveryMethod, GivesTheLassoFromSummaryStatistics) {
  for (const Index rows : {100, 20}) {
    const Regression regression(rows, 40, 1);
    const Result result = *Solve(regression.form, options);
    ASSERT_EQ(result.termination, Termination::kConverged) << result.message;
    EXPECT_THAT(result.warnings, IsEmpty());
    const Vector expected = Dense(Solved(regression.data), regression.data);
    EXPECT_LT((Dense(result.solutions[0], regression.data) - expected).norm(), 1e-7);
  }
}

TEST_P(EveryMethod, EndsStationaryUnderEveryPenaltyWithFactorsAndBounds) {
  for (const PenaltyCase& penalty : AllPenalties()) {
    SCOPED_TRACE(penalty.name);
    Regression regression(80, 12, 2);
    for (Problem* problem : {&regression.data, &regression.form}) {
      problem->penalty = penalty.penalty;
      problem->penalty_factors = {1, 1, kInfinity, 0, 1, 1, 1, 1, 1, 1, 1, 1};
      problem->lower_bounds = {0};
    }
    if (!Validate(regression.data, options).ok()) continue;
    const Solution solution = Solved(regression.form, options);
    ASSERT_EQ(solution.termination, Termination::kConverged) << solution.message;
    const ReferenceObjective f(regression.data, LossNamed("squared"), penalty, solution.lambda);
    EXPECT_LT(f.SteepestDescent(f.PointOf(solution)), 1e-7);
  }
}

// Q does not see (1, -1), along which b gains 1 and the penalty costs 2 lambda.
TEST_P(EveryMethod, FindsARayInTheNullSpaceUnlessThePenaltyOrABoundHolds) {
  Problem problem = Form(DenseMatrix::Ones(2, 2), Eigen::Vector2d(2, 1));
  problem.lambda = 0.4;
  const Solution falling = Solved(problem, options);
  EXPECT_EQ(falling.termination, Termination::kUnbounded);
  EXPECT_THAT(falling.message, HasSubstr("no curvature"));

  problem.lower_bounds = {-3};
  EXPECT_LT((Dense(Solved(problem, options), problem) - Eigen::Vector2d(4.6, -3)).norm(), 1e-7);
  problem.lower_bounds = {};
  problem.lambda = 0.6;
  EXPECT_LT((Dense(Solved(problem, options), problem) - Eigen::Vector2d(1.4, 0)).norm(), 1e-7);
}

// The second coordinate curves downwards, and has a slope of 0.5 at 0.
TEST_P(EveryMethod, TellsALocalMinimumOfAnIndefiniteFormFromARay) {
  Problem problem = Form(Eigen::Vector2d(1, -1).asDiagonal(), Eigen::Vector2d(2, 0.5));
  problem.lambda = 1;
  const Result local = *Solve(problem, options);
  EXPECT_EQ(local.termination, Termination::kConverged);
  EXPECT_LT((Dense(local.solutions[0], problem) - Eigen::Vector2d(1, 0)).norm(), 1e-7);
  EXPECT_THAT(local.warnings, ElementsAre(Field(&Warning::reason, "indefinite_quadratic")));

  problem.lambda = 0.1;
  EXPECT_EQ(Solved(problem, options).termination, Termination::kUnbounded);
  problem.upper_bounds = {5};
  EXPECT_LT((Dense(Solved(problem, options), problem) - Eigen::Vector2d(1.9, 5)).norm(), 1e-7);
}

TEST_P(EveryMethod, EndsOnRandomIndefiniteFormsWithinABoxAndOutsideIt) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    SCOPED_TRACE(seed);
    const DenseMatrix half = RandomMatrix(30, 30, seed, seed % 2 == 0 ? 1 : 0.1);
    const DenseMatrix q = half + half.transpose() + DenseMatrix::Identity(30, 30);
    const Vector b = RandomVector(30, seed);
    Problem problem = Form(q, b);
    EXPECT_EQ(Solved(problem, options).termination, Termination::kUnbounded);

    problem.lower_bounds = {-1};
    problem.upper_bounds = {1};
    const Solution solution = Solved(problem, options);
    ASSERT_EQ(solution.termination, Termination::kConverged) << solution.message;
    const Vector x = Dense(solution, problem);
    const Vector moved = x - 1e-3 * (q * x - b);
    const double cut = 1e-3 * solution.lambda;
    const Vector next = (moved - moved.cwiseMax(-cut).cwiseMin(cut)).cwiseMax(-1).cwiseMin(1);
    EXPECT_LT((next - x).norm(), 1e-10);
  }
}

TEST_P(EveryMethod, FindsARayWhereNoiseTakesBOutOfTheRangeOfQ) {
  const DenseMatrix a = RandomMatrix(30, 80, 5).colwise() + RandomVector(30, 5);
  const DenseMatrix q = a.transpose() * a / 30;
  Problem problem = Form(q, q.col(0) + 0.1 * RandomVector(80, 6));
  problem.lambda = 0.01;
  options.stop.max_iterations = 20'000;
  EXPECT_EQ(Solved(problem, options).termination, Termination::kUnbounded);
}

TEST_P(EveryMethod, NamesTheCoordinateThatRunsOff) {
  const Problem problem = Form(Eigen::Vector3d(1, 0, 1).asDiagonal(), Eigen::Vector3d(1, 0.5, 1));
  EXPECT_THAT(Solved(problem, options).certificate.runaway_features, ::testing::Contains(1));
}

INSTANTIATE_TEST_SUITE_P(Quadratic, EveryMethod, ::testing::ValuesIn(kAllMethods));

TEST(Quadratic, FollowsTheLassoPathOfWideData) {
  const Regression regression(40, 350, 3);
  const Result path = *SolvePath(regression.form);
  ASSERT_EQ(path.termination, Termination::kConverged) << path.message;
  EXPECT_THAT(path.warnings, IsEmpty());
  const Result expected = *SolvePath(regression.data, {100, 1e-4, {}});
  for (size_t k = 0; k < 100; ++k) {
    const Vector difference =
        Dense(path.solutions[k], regression.data) - Dense(expected.solutions[k], regression.data);
    EXPECT_LT(difference.lpNorm<Eigen::Infinity>(), 1e-7) << k;
  }
}

TEST(Quadratic, FindsASlightNegativeEigenvalueOfALargeMatrix) {
  const DenseMatrix a = RandomMatrix(100, 400, 4);
  const DenseMatrix q = a.transpose() * a / 100 - 1e-4 * DenseMatrix::Identity(400, 400);
  Problem problem = Form(q, q.col(0));
  problem.lambda_ratio = 0.5;
  EXPECT_THAT(Solve(problem)->warnings,
              ElementsAre(Field(&Warning::reason, "indefinite_quadratic")));
}

TEST(Quadratic, RefusesWhatIsNoFormAndWhatNeedsRows) {
  DenseMatrix q = DenseMatrix::Identity(30, 30);
  const std::vector<double> b(30, 1);
  EXPECT_THAT(QuadraticForm(ToMatrix(q.leftCols(29)), b).status().ToString(),
              HasSubstr("30 rows and 29 columns"));
  EXPECT_THAT(QuadraticForm(ToMatrix(q), {1}).status().ToString(), HasSubstr("b has 1 values"));
  Problem problem = Form(q, Vector::Ones(30));
  q(2, 6) = 0.5;
  EXPECT_THAT(QuadraticForm(ToMatrix(q), b).status().ToString(),
              HasSubstr("row 3, column 7 is 0.5"));

  EXPECT_THAT(CrossValidate(problem).status().ToString(), HasSubstr("cross-validation needs rows"));
  problem.standardize = true;
  EXPECT_THAT(Solve(problem).status().ToString(), HasSubstr("standardization needs rows"));
  problem.offsets = b;
  EXPECT_THAT(Solve(problem).status().ToString(), HasSubstr("offsets needs rows"));
  problem.weights = b;
  EXPECT_THAT(Solve(problem).status().ToString(), HasSubstr("weights needs rows"));
}

}  // namespace
}  // namespace scnpg::test
