// Every loss with every penalty and method, judged by differences of the objective written out
// again.

#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <tuple>

#include "solver/base/random.h"
#include "solver/penalty/penalty.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

class EveryModel : public ::testing::TestWithParam<std::tuple<LossCase, PenaltyCase>> {
 protected:
  static Problem MakeProblem(const DenseMatrix& a, uint64_t seed) {
    Problem problem = RandomProblem(std::get<0>(GetParam()), a, seed);
    problem.penalty = std::get<1>(GetParam()).penalty;
    return problem;
  }

  static void ExpectStationary(const Problem& problem, const Solution& solution) {
    ASSERT_EQ(solution.termination, Termination::kConverged) << solution.message;
    const ReferenceObjective f(problem, std::get<0>(GetParam()), std::get<1>(GetParam()),
                               solution.lambda);
    const Vector x = f.PointOf(solution);
    const double size = 1 + std::abs(f(x));
    EXPECT_NEAR(solution.objective, f(x), 1e-12 * size);
    EXPECT_LT(f.SteepestDescent(x), 1e-7 * size);
  }

  // Either the point separates the classes, or a part of it is one that no row sees.
  static void ExpectUnbounded(const Problem& problem, const Solution& solution) {
    const ReferenceObjective f(problem, std::get<0>(GetParam()), std::get<1>(GetParam()),
                               solution.lambda);
    const Vector x = f.PointOf(solution);
    EXPECT_TRUE(f.FallsAlongRay(x, x) || f.FallsAlongRay(x, f.UnseenPart(x)));
  }
};

TEST_P(EveryModel, EveryMethodEndsStationary) {
  for (const double density : {1.0, 0.2}) {
    const Problem problem = MakeProblem(RandomMatrix(150, 12, 1, density), 1);
    ASSERT_EQ(problem.features.arrays().column_starts.empty(), density == 1);
    for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
      SCOPED_TRACE(::testing::Message()
                   << "density " << density << ", method " << static_cast<int>(method));
      Options options;
      options.method = method;
      const Solution solution = Solved(problem, options);
      ExpectStationary(problem, solution);
      EXPECT_FALSE(solution.coefficients.indices.empty());
    }
  }
}

TEST_P(EveryModel, RespectsWeightsOffsetsFactorsAndBounds) {
  Problem problem = MakeProblem(RandomMatrix(150, 12, 2), 2);
  problem.weights = ToList(RandomVector(150, 3).cwiseMax(-0.5).array() + 0.5);
  problem.offsets = ToList(0.3 * RandomVector(150, 4));
  problem.penalty_factors = {1, 1, kInfinity, 0, 1, 1, 1, 1, 1, 1, 1, 1};
  problem.lower_bounds = {0};
  if (problem.penalty->traits().separable) {
    problem.penalty_factors[0] = 0.3;
    problem.lower_bounds = {-0.2};
    problem.upper_bounds = {0.5};
  }
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
    SCOPED_TRACE(static_cast<int>(method));
    Options options;
    options.method = method;
    ExpectStationary(problem, Solved(problem, options));
  }
}

// Wide and tall, correlated, with repeated columns and uneven scales.
TEST_P(EveryModel, AutoReachesTheRoundingFloorOnAwkwardData) {
  for (uint64_t seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    Random random(seed, Random::Use::kProbe);
    DenseMatrix a = RandomMatrix(seed % 2 == 0 ? 25 : 120, 40, seed, seed % 3 == 0 ? 0.2 : 1);
    Problem problem = MakeProblem(a, seed);
    for (Index j = 1; j < a.cols() && seed % 3 == 1; ++j)
      a.col(j) = 0.3 * a.col(j) + 0.95 * a.col(j - 1);
    for (Index j = 0; j < a.cols(); ++j) a.col(j) *= std::exp(random.Normal());
    a.col(39) = a.col(0);
    problem.features = ToMatrix(a);
    problem.intercept = seed % 4 != 0;
    problem.lambda_ratio = std::pow(10.0, -2.5 * random.Uniform());
    Options options;
    options.stop.tolerance = 0;
    const Solution solution = Solved(problem, options);
    if (solution.termination == Termination::kUnbounded) {
      ExpectUnbounded(problem, solution);
      continue;
    }
    ExpectStationary(problem, solution);
    // The floor rises with coefficients that run off to fit responses of 0.
    const double size = Dense(solution, problem).lpNorm<Eigen::Infinity>();
    EXPECT_LT(solution.kkt, 1e-10 * std::max(size / 100, 1.0));
  }
}

// Wide enough for a shortlist, which must not hide the coordinates that are not on it.
TEST_P(EveryModel, AutoEndsStationaryOnWideData) {
  Problem problem = MakeProblem(RandomMatrix(30, 1100, 6), 6);
  problem.lower_bounds = {0};
  problem.lambda_ratio = 0.1;
  const Solution solution = Solved(problem);
  if (solution.termination == Termination::kUnbounded) {
    ExpectUnbounded(problem, solution);
  } else {
    ExpectStationary(problem, solution);
  }
}

INSTANTIATE_TEST_SUITE_P(Models, EveryModel,
                         ::testing::Combine(::testing::ValuesIn(AllLosses()),
                                            ::testing::ValuesIn(AllPenalties())),
                         [](const auto& test) {
                           return std::get<0>(test.param).name + "_" + std::get<1>(test.param).name;
                         });

TEST(Auto, SolvesALargeSupportWithoutAMatrix) {
  constexpr int32_t kColumns = 6000;
  Random random(1, Random::Use::kData);
  std::vector<int64_t> starts = {0};
  std::vector<int32_t> rows;
  std::vector<double> values;
  for (int32_t j = 0; j < kColumns; ++j) {
    for (int32_t band = 0; band < 8; ++band) {
      rows.push_back(1000 * band + static_cast<int32_t>(1000 * random.Uniform()));
      values.push_back(random.Normal());
    }
    starts.push_back(std::ssize(rows));
  }
  Problem problem;
  problem.features = *Matrix::FromSparse(8000, kColumns, Order::kByColumns, starts, rows,
                                         std::span<const double>(values));
  problem.response = ToList(RandomVector(8000, 2));
  const Solution solution = Solved(problem);
  EXPECT_EQ(solution.termination, Termination::kConverged);
  EXPECT_GT(solution.coefficients.indices.size(), 4000);
  EXPECT_LT(solution.certificate.duality_gap, 1e-8);
  EXPECT_TRUE(solution.certificate.min_eigenvalue_estimated);
}

// Most columns are never read here, yet each residual must be the one that all of them give.
TEST(Auto, ReportsTheTrueKktResidualOnWideData) {
  for (const double density : {1.0, 0.03}) {
    const DenseMatrix a = RandomMatrix(200, 3000, 5, density);
    Problem problem = RandomProblem(LossNamed("squared"), a, 5);
    problem.lambda_ratio = 0.2;
    const Eigen::Map<const Vector> y(problem.response.data(), 200);
    const Eigen::ArrayXd weights = RandomVector(200, 7).cwiseMax(-1).array() + 1;
    problem.weights = ToList(weights);
    Options options;
    for (int iterations = 1; iterations <= 6; ++iterations) {
      options.stop.max_iterations = iterations;
      const Solution solution = Solved(problem, options);
      const Vector z = Dense(solution, problem);
      const Vector residual =
          ((a * z - y).array() + solution.coefficients.intercept) * weights / weights.sum();
      const Eigen::ArrayXd slopes = a.transpose() * residual;
      const Vector violations = (z.array() == 0)
                                    .select((slopes.abs() - solution.lambda).max(0),
                                            slopes + solution.lambda * z.array().sign());
      EXPECT_NEAR(solution.kkt, std::hypot(violations.norm(), residual.sum()), 1e-14);
    }
  }
}

TEST(Auto, RepeatsBitForBitOnSeveralThreads) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(40'000, 40, 3), 3);
  Options options;
  options.stop.tolerance = 0;
  const Vector alone = Dense(Solved(problem, options), problem);
  options.threads = 3;
  const Vector shared = Dense(Solved(problem, options), problem);
  EXPECT_EQ(Dense(Solved(problem, options), problem), shared);
  EXPECT_LT((alone - shared).norm(), 1e-12);
}

TEST(Standardize, SolvesTheScaledProblemInTheDatasUnits) {
  for (const double density : {1.0, 0.2}) {
    DenseMatrix a = RandomMatrix(80, 10, 4, density);
    Problem problem = RandomProblem(LossNamed("logistic"), a, 4);
    for (Index j = 0; j < 10; ++j) a.col(j) *= std::pow(10.0, j - 5);
    const Vector means = a.colwise().mean();
    const DenseMatrix centred = a.rowwise() - means.transpose();
    const Vector deviations = centred.colwise().norm() / std::sqrt(80);

    problem.features = ToMatrix(centred * deviations.cwiseInverse().asDiagonal());
    const Solution scaled = Solved(problem);
    problem.features = ToMatrix(a);
    problem.standardize = true;
    const Solution implicit = Solved(problem);
    EXPECT_NEAR(implicit.objective, scaled.objective, 1e-13);
    EXPECT_LT((Dense(implicit, problem).cwiseProduct(deviations) - Dense(scaled, problem)).norm(),
              1e-8);
    EXPECT_NEAR(implicit.coefficients.intercept + means.dot(Dense(implicit, problem)),
                scaled.coefficients.intercept, 1e-8);
  }
}

}  // namespace
}  // namespace scnpg::test
