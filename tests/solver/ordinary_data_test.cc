// Data as users bring it, at the default settings. `tests/run sweep` mixes these kinds at random.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>

#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

DenseMatrix Correlated(Index rows, Index columns, double correlation, uint64_t seed) {
  const DenseMatrix own = std::sqrt(1 - correlation) * RandomMatrix(rows, columns, seed);
  return own.colwise() + std::sqrt(correlation) * RandomVector(rows, seed);
}

// Solves a default path, and checks some of its points against differences of the objective.
void ExpectExactPath(const Problem& problem, const LossCase& loss, const PenaltyCase& penalty) {
  const Result path = *SolvePath(problem, {});
  ASSERT_EQ(path.termination, Termination::kConverged) << path.message;
  for (const int index : {30, 60, 99}) {
    const Solution& solution = path.solutions.at(index);
    const ReferenceObjective f(problem, loss, penalty, solution.lambda);
    const Vector x = f.PointOf(solution);
    EXPECT_LT(f.SteepestDescent(x), 1e-7 * (1 + std::abs(f(x)))) << index;
  }
}

// The x for which A x = b, by elimination without pivots, as suits a positive definite A.
Vector SolveDefinite(DenseMatrix a, Vector b) {
  for (Index k = 0; k < b.size(); ++k) {
    for (Index i = 0; i < b.size(); ++i) {
      const double factor = i == k ? 0 : a(i, k) / a(k, k);
      a.row(i) -= factor * a.row(k);
      b[i] -= factor * b[k];
    }
  }
  return b.cwiseQuotient(a.diagonal());
}

class EveryLoss : public ::testing::TestWithParam<LossCase> {};

TEST_P(EveryLoss, PathsOnCorrelatedFeaturesAreExact) {
  for (const char* penalty : {"l1", "elastic_net"}) {
    for (const double correlation : {0.6, 0.99}) {
      for (const Index rows : {40, 250}) {
        SCOPED_TRACE(::testing::Message() << penalty << ", " << correlation << ", " << rows);
        Problem problem = RandomProblem(GetParam(), Correlated(rows, 70, correlation, 1), 1);
        problem.penalty = PenaltyNamed(penalty).penalty;
        ExpectExactPath(problem, GetParam(), PenaltyNamed(penalty));
      }
    }
  }
}

TEST_P(EveryLoss, PathsOnAFullSetOfDummiesAreExact) {
  DenseMatrix a = DenseMatrix::Zero(140, 3 + 4 + 7);
  a.leftCols(3) = RandomMatrix(140, 3, 2);
  for (Index i = 0; i < 140; ++i) a(i, 3 + i % 4) = a(i, 7 + i % 7) = 1;
  ExpectExactPath(RandomProblem(GetParam(), a, 2), GetParam(), PenaltyNamed("l1"));
}

// Without a penalty, a feature's unit only scales its coefficient.
TEST_P(EveryLoss, ASmallFeatureIsFittedAsWellAsALargeOne) {
  const DenseMatrix a = Correlated(200, 6, 0.8, 3);
  Problem problem = RandomProblem(GetParam(), a, 3);
  problem.lambda = 0;
  const Vector plain = Dense(Solved(problem), problem);
  Vector units(6);
  units << 1e-7, 1e6, 1e-3, 1, 1e4, 1e-5;
  problem.features = ToMatrix(a * units.asDiagonal());
  const Solution solution = Solved(problem);
  EXPECT_EQ(solution.termination, Termination::kConverged);
  EXPECT_LT((Dense(solution, problem).cwiseProduct(units) - plain).norm(), 1e-6);
}

INSTANTIATE_TEST_SUITE_P(OrdinaryData, EveryLoss, ::testing::ValuesIn(AllLosses()),
                         [](const auto& test) { return test.param.name; });

TEST(OrdinaryData, AWideRidgeEqualsItsClosedFormInAnyUnits) {
  for (const Index columns : {200, 3500}) {
    for (const double unit : {1e-3, 1.0, 3e3}) {
      SCOPED_TRACE(::testing::Message() << columns << " columns in units of " << unit);
      const DenseMatrix plain = Correlated(25, columns, 0.5, 4);
      Problem problem = RandomProblem(LossNamed("squared"), plain, 4);
      problem.features = ToMatrix(unit * plain);
      problem.penalty = *ElasticNetPenalty(0);
      problem.lambda = 0.05;
      const Solution solution = Solved(problem);
      EXPECT_EQ(solution.termination, Termination::kConverged);

      const DenseMatrix a = unit * (plain.rowwise() - plain.colwise().mean());
      const Eigen::Map<const Vector> y(problem.response.data(), 25);
      const DenseMatrix kernel = a * a.transpose() + 25 * 0.05 * DenseMatrix::Identity(25, 25);
      const Vector exact = a.transpose() * SolveDefinite(kernel, y.array() - y.mean());
      EXPECT_LT((Dense(solution, problem) - exact).norm(), 1e-4 * exact.norm());
    }
  }
}

TEST(OrdinaryData, AWideRidgePathTakesOneIterationForEachLambda) {
  const DenseMatrix a = Correlated(25, 60, 0.5, 4).array() + 2;
  const Vector weights = Vector::LinSpaced(25, 0, 2);
  const Vector offsets = Vector::LinSpaced(25, -1, 3);
  const Vector factors = Vector::LinSpaced(60, 0.5, 1.5);
  Problem problem = RandomProblem(LossNamed("squared"), a, 4);
  problem.penalty = *ElasticNetPenalty(0);
  problem.weights.assign(weights.begin(), weights.end());
  problem.offsets.assign(offsets.begin(), offsets.end());
  problem.penalty_factors.assign(factors.begin(), factors.end());
  const Vector y = Eigen::Map<const Vector>(problem.response.data(), 25);
  for (const bool intercept : {true, false}) {
    problem.intercept = intercept;
    const Result path = *SolvePath(problem, {{}, {}, {10, 1, 0.1, 0.01}});
    for (const Solution& solution : path.solutions) {
      EXPECT_EQ(solution.iterations, 1);
      const Vector x = Dense(solution, problem);
      const Vector misfit = (a * x + offsets - y).array() + solution.coefficients.intercept;
      const Vector slopes = weights.cwiseProduct(misfit) / weights.sum();
      EXPECT_LT((a.transpose() * slopes + solution.lambda * factors.cwiseProduct(x)).norm(), 1e-11);
      EXPECT_NEAR(intercept ? slopes.sum() : solution.coefficients.intercept, 0, 1e-12);
    }
  }
}

// The loss is then nearly that of least absolute deviations.
TEST(OrdinaryData, HuberIsExactOnAResponseInLargeUnits) {
  for (const Index columns : {10, 90}) {
    Problem problem = RandomProblem(LossNamed("huber"), Correlated(60, columns, 0.3, 5), 5);
    for (double& y : problem.response) y = 1e3 * std::round(400 + 50 * y);
    const Result path = *SolvePath(problem, {});
    ASSERT_EQ(path.termination, Termination::kConverged) << path.message;

    const DenseMatrix a = ToDense(problem.features);
    const Eigen::Map<const Vector> y(problem.response.data(), 60);
    for (const Solution& solution : path.solutions) {
      const Eigen::ArrayXd z = Dense(solution, problem);
      const Eigen::ArrayXd errors = (a * z.matrix() - y).array() + solution.coefficients.intercept;
      const Eigen::ArrayXd slopes = a.transpose() * errors.min(0.7).max(-0.7).matrix() / 60;
      const Eigen::ArrayXd violations = (z == 0).select(
          slopes.abs() - solution.lambda, (slopes + solution.lambda * z.sign()).abs());
      EXPECT_LT(violations.maxCoeff(), 1e-8);
    }
  }
}

TEST(OrdinaryData, HuberChoosesTheSameModelHoweverFarAnOutlierLies) {
  for (const Index columns : {12, 120}) {
    Problem problem = RandomProblem(LossNamed("huber"), Correlated(70, columns, 0.4, 6), 6);
    problem.response[9] = -500;
    const Result near = *CrossValidate(problem, {});
    for (const double outlier : {-1e12, -1e30}) {
      problem.response[9] = outlier;
      const Result far = *CrossValidate(problem, {});
      EXPECT_EQ(far.termination, Termination::kConverged) << far.message;
      ASSERT_EQ(far.selected, near.selected);
      const Vector difference = Dense(far.solutions[far.selected], problem) -
                                Dense(near.solutions[near.selected], problem);
      EXPECT_LT(difference.norm(), 1e-6);
    }
  }
}

TEST(OrdinaryData, HuberSaysWhenTheResponseDwarfsDelta) {
  Problem problem = RandomProblem(LossNamed("huber"), Correlated(60, 10, 0.3, 7), 7);
  for (double& y : problem.response) y *= 1e15;
  const Result path = *SolvePath(problem, {});
  EXPECT_EQ(path.termination, Termination::kUnbounded);
  EXPECT_THAT(path.message, ::testing::HasSubstr("rounding hides delta"));
}

}  // namespace
}  // namespace scnpg::test
