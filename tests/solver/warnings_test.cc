// A doubtful answer must not look like a plain success, and a sound one must.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <random>
#include <string>

#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::ElementsAre;
using ::testing::Field;
using ::testing::IsEmpty;
using ::testing::UnorderedElementsAre;

constexpr Index kRows = 150;
constexpr Index kMarkedRows = 7;

auto HasOnly(const std::string& reason) { return ElementsAre(Field(&Warning::reason, reason)); }

// Feature 4 marks the first rows, which are all of the negative class or all count 0.
Problem MarkedProblem(const std::string& loss, uint64_t seed) {
  DenseMatrix a = RandomMatrix(kRows, 5, seed);
  a.col(4).setZero();
  a.col(4).head(kMarkedRows).setOnes();
  Problem problem = RandomProblem(LossNamed(loss), a, seed);
  for (Index i = 0; i < kMarkedRows; ++i) problem.response[i] = loss == "logistic" ? -1 : 0;
  problem.lambda = 0;
  return problem;
}

TEST(Runaways, OneDummyIsNamedAtAnyTolerance) {
  for (const char* loss : {"logistic", "poisson"}) {
    for (const double tolerance : {1e-6, 1e-9, 1e-12, 0.0}) {
      for (uint64_t seed = 0; seed < 5; ++seed) {
        SCOPED_TRACE(::testing::Message() << loss << ", " << tolerance << ", seed " << seed);
        Options options;
        options.stop.tolerance = tolerance;
        const Result result = *Solve(MarkedProblem(loss, seed), options);
        EXPECT_EQ(result.termination, Termination::kConverged) << result.message;
        EXPECT_THAT(result.warnings, HasOnly("runaway_coefficients"));
        EXPECT_THAT(result.solutions[0].certificate.runaway_features, ElementsAre(4));
        EXPECT_FALSE(result.solutions[0].certificate.strict_minimizer);
      }
    }
  }
}

TEST(Runaways, APenaltyThatFlattensOrAFactorOfZeroLetsThemGo) {
  Problem flat = MarkedProblem("poisson", 1);
  flat.lambda = 0.002;
  Problem exempt = flat;
  flat.penalty = PenaltyNamed("scad").penalty;
  exempt.penalty_factors = {1, 1, 1, 1, 0};
  EXPECT_THAT(Solve(flat)->warnings, HasOnly("runaway_coefficients"));
  EXPECT_THAT(Solve(exempt)->warnings, HasOnly("runaway_coefficients"));
}

TEST(Runaways, TwoFeaturesMaySeparateOnlyTogether) {
  Problem problem = MarkedProblem("logistic", 2);
  DenseMatrix a = ToDense(problem.features);
  a.col(4) += a.col(3);
  problem.features = ToMatrix(a);
  EXPECT_THAT(Solved(problem).certificate.runaway_features, UnorderedElementsAre(3, 4));
}

TEST(Runaways, AreHeldByTheLassoABoundOrOneOtherRow) {
  for (const char* loss : {"logistic", "poisson"}) {
    Problem penalized = MarkedProblem(loss, 3);
    Problem bounded = penalized;
    Problem mixed = penalized;
    penalized.lambda = 1e-7;
    bounded.lower_bounds = {-15};
    mixed.response[0] = 1;
    for (const Problem& problem : {penalized, bounded, mixed}) {
      const Result result = *Solve(problem);
      EXPECT_EQ(result.termination, Termination::kConverged);
      EXPECT_THAT(result.warnings, IsEmpty());
    }
  }
}

TEST(Offsets, AnExposureIsSuspectAndItsLogarithmIsNot) {
  for (const double scale : {5.0, 300.0, 1e7}) {
    SCOPED_TRACE(scale);
    const Vector exposures = scale * (0.7 * RandomVector(kRows, 4)).array().exp();
    Problem problem = RandomProblem(LossNamed("poisson"), RandomMatrix(kRows, 4, 4), 4);
    for (Index i = 0; i < kRows; ++i) {
      problem.response[i] = std::round(problem.response[i] * exposures[i] / scale);
    }
    problem.offsets = ToList(exposures.array().log());
    EXPECT_THAT(Solve(problem)->warnings, IsEmpty());

    problem.offsets = ToList(exposures);
    const Result result = *Solve(problem);
    ASSERT_THAT(result.warnings, ::testing::Not(IsEmpty()));
    EXPECT_EQ(result.warnings[0].reason, "suspect_offset");
    // No answer may be worse than the intercept alone.
    const Eigen::Map<const Vector> y(problem.response.data(), kRows);
    const Eigen::ArrayXd shifted = exposures.array() - exposures.maxCoeff();
    const Eigen::ArrayXd u = shifted + std::log(y.sum() / shifted.exp().sum());
    EXPECT_LE(result.solutions[0].objective, (u.exp() - y.array() * u).mean());
  }
}

// Poisson counts whose mean is a power of the exposure, and whose features are noise.
Problem CountsOf(const Vector& exposures, double power, uint64_t seed) {
  const Index rows = exposures.size();
  Problem problem = RandomProblem(LossNamed("poisson"), RandomMatrix(rows, 3, seed), seed);
  std::mt19937_64 random(seed);
  for (Index i = 0; i < rows; ++i) {
    const double mean = std::pow(exposures[i] / exposures.mean(), power);
    problem.response[i] = std::poisson_distribution<int>(mean)(random);
  }
  return problem;
}

TEST(Offsets, AnExposureNearOneIsSuspectToo) {
  for (const double longest : {1.0, 3.0}) {
    SCOPED_TRACE(longest);
    const Vector years = Vector::LinSpaced(2000, 0.02, longest);
    Problem problem = CountsOf(years, 1, 6);
    problem.offsets = ToList(years);
    EXPECT_THAT(Solve(problem)->warnings, HasOnly("suspect_offset"));
  }
}

// At much lower powers, small logarithms cannot be told from an exposure, and draw the warning.
TEST(Offsets, PositiveLogarithmsAreNotSuspectIfTheCountsGrowAboutInProportion) {
  for (uint64_t seed = 0; seed < 5; ++seed) {
    for (const double least : {0.5, 3.0, 9.0}) {
      for (const double power : {0.85, 1.0, 1.3}) {
        SCOPED_TRACE(::testing::Message() << seed << " " << least << " " << power);
        const Vector logarithms = Vector::LinSpaced(2000, least, least + 3);
        Problem problem = CountsOf(logarithms.array().exp(), power, seed);
        problem.offsets = ToList(logarithms);
        EXPECT_THAT(Solve(problem)->warnings, IsEmpty());
      }
    }
  }
}

TEST(Certificate, ClaimsAStrictMinimizerOnlyAfterConvergence) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(kRows, 6, 5), 5);
  EXPECT_TRUE(Solved(problem).certificate.strict_minimizer);
  Options options;
  options.method = Method::kPg;
  options.stop.max_iterations = 3;
  const Certificate early = Solved(problem, options).certificate;
  EXPECT_GT(early.min_eigenvalue, 0);
  EXPECT_FALSE(early.strict_minimizer);
}

TEST(Certificate, ClaimsNothingFromAnEigenvalueThatIsRounding) {
  for (uint64_t seed = 0; seed < 10; ++seed) {
    DenseMatrix a = RandomMatrix(kRows, 5, seed);
    a.col(4) = 0.3 * a.col(0) - 1.7 * a.col(1);
    Problem problem = RandomProblem(LossNamed("squared"), a, seed);
    problem.lambda = 0;
    const Solution solution = Solved(problem);
    ASSERT_EQ(solution.coefficients.indices.size(), 5);
    EXPECT_EQ(solution.certificate.min_eigenvalue, 0);
    EXPECT_FALSE(solution.certificate.strict_minimizer);
  }
}

}  // namespace
}  // namespace scnpg::test
