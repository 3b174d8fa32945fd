// What the paper proves, and what a result claims of itself, on seeded problems.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <memory>
#include <tuple>
#include <vector>

#include "solver/algebra/spectrum.h"
#include "solver/method/auto/auto_method.h"
#include "solver/method/auto/safeguard.h"
#include "solver/method/paper/alternation.h"
#include "solver/method/paper/cubic_newton.h"
#include "solver/selection/formulation.h"
#include "solver/selection/presets.h"
#include "solver/synthetic/synthetic.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

Problem Classes(uint64_t seed) {
  const SyntheticData data = *Generate(LogisticSpec{30, 60}, seed);
  Problem problem;
  problem.features = data.features;
  problem.response = data.response;
  problem.loss = LogisticLoss();
  problem.penalty = PenaltyNamed("l1_minus_l2").penalty;
  problem.lambda = 5e-2;
  return problem;
}

Problem Recovery(const SyntheticData& data) {
  Problem problem;
  problem.features = data.features;
  problem.response = data.response;
  problem.loss_scale = LossScale::kSum;
  problem.intercept = false;
  problem.penalty = L1OverL2Penalty();
  problem.lambda = 1e-2;
  return problem;
}

class CubicMethod : public ::testing::TestWithParam<std::tuple<Method, ThresholdRule>> {
 protected:
  static Options MakeOptions() {
    Options options;
    options.method = std::get<0>(GetParam());
    options.parameters.threshold_rule = std::get<1>(GetParam());
    options.parameters.threshold_scale = 0.01;
    options.stop.tolerance = 1e-13;
    return options;
  }
};

TEST_P(CubicMethod, EveryIterationGivesSufficientDecrease) {
  const Problem problem = Classes(1);
  ThreadTeam team(1);
  Objective objective = Formulate(problem, {}, team);
  objective.set_lambda(*problem.lambda);
  Point y = objective.At(RandomVector(objective.size(), 1));
  const double lipschitz = objective.smooth().GradientLipschitz(y);
  Options options = MakeOptions();
  options.parameters.step = 0.9 / lipschitz;
  const PaperSettings s = ResolveSettings(problem, options, *problem.lambda);
  const Interrupt never;
  const auto method = MakePaperMethod(*options.method, objective, s, never);
  const ReferenceObjective f(problem, LossNamed("logistic"), PenaltyNamed("l1_minus_l2"),
                             *problem.lambda);

  method->Begin(y);
  for (int k = 0; k < 20'000 && objective.Kkt(y) > 1e-12; ++k) {
    const Vector before = y.x;
    Vector x = before - *s.step * y.gradient;
    objective.regularizer().Prox(*s.step, x);
    method->Iterate(y, 0);
    const double newton = (y.x - x).norm();
    ASSERT_LE(f(x), f(before) - (1 / *s.step - lipschitz) / 2 * (x - before).squaredNorm() + 1e-14);
    ASSERT_LE(f(y.x), f(x) - s.eta / 4 * newton * newton - s.c / 6 * std::pow(newton, 3) + 1e-14);
  }
  EXPECT_LE(objective.Kkt(y), 1e-12);
}

TEST_P(CubicMethod, EndsWithUnitStepsOnTheFinalSupportAtASecondOrderPoint) {
  for (uint64_t seed = 0; seed < 4; ++seed) {
    const RecoveryShape shape{32, 128, 3};
    const Problem problem =
        seed % 2 == 0 ? Classes(seed) : Recovery(*Generate(GaussSpec{shape}, seed));
    std::vector<Iteration> log;
    const Solution solution =
        Solved(problem, MakeOptions(), {[&](const Iteration& i) { log.push_back(i); }, {}});
    ASSERT_EQ(solution.termination, Termination::kConverged);
    ASSERT_EQ(std::ssize(log), solution.iterations);

    const int64_t support = std::ssize(solution.coefficients.indices);
    const auto near = std::ranges::find_if(log, [](const Iteration& i) { return i.kkt < 1e-9; });
    EXPECT_LE(solution.certificate.support_fixed_from, near->iteration);
    for (auto i = near; i != log.end(); ++i) {
      EXPECT_EQ(i->support_size, support);
      EXPECT_EQ(i->subspace_size, support + (problem.intercept ? 1 : 0));
      EXPECT_EQ(i->step_length, 1);
    }
    EXPECT_LE(log.end() - near, 6);
    EXPECT_GE(solution.certificate.min_eigenvalue, -PaperSettings().eta);
  }
}

INSTANTIATE_TEST_SUITE_P(Algorithms, CubicMethod,
                         ::testing::Combine(::testing::Values(Method::kScnPg, Method::kAscnPg),
                                            ::testing::Values(ThresholdRule::kExperiments,
                                                              ThresholdRule::kKnownExponent,
                                                              ThresholdRule::kUnknownExponent)));

// F(x) less F at the proximal-gradient step from x is at least this, for any step up to 1 / L.
double GuaranteedDecrease(const Objective& objective, const Vector& x, double lipschitz) {
  const double step = 0.5 / lipschitz;
  Vector next = x - step * objective.At(x).gradient;
  objective.regularizer().Prox(step, next);
  return (1 / step - lipschitz) / 2 * (next - x).squaredNorm();
}

// The worst that a monotone method can do.
class Idler final : public Minimizer {
 public:
  Traits traits() const override { return {.second_order = false, .patience = 1}; }
  void Begin(Point& /*start*/) override {}
  StepReport Iterate(Point& /*point*/, double /*target*/) override { return {}; }
};

class AutoMethod : public ::testing::TestWithParam<PenaltyCase> {};

TEST_P(AutoMethod, NeverRisesAndHasSufficientDecreaseWhateverItsNewtonStepsDo) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(150, 8, 2), 2);
  problem.penalty = GetParam().penalty;
  ThreadTeam team(1);
  Objective objective = Formulate(problem, {}, team);
  objective.set_lambda(0.02);
  const ReferenceObjective f(problem, LossNamed("logistic"), GetParam(), 0.02);
  ResidualNorm norm(objective);
  const Interrupt never;
  for (const bool idle : {false, true}) {
    const auto method = idle ? Safeguarded(objective, std::make_unique<Idler>())
                             : MakeAutoMethod(objective, norm, never);
    Point y = objective.At(RandomVector(objective.size(), 2));
    const double lipschitz = objective.smooth().GradientLipschitz(y);
    method->Begin(y);
    for (int k = 1; k <= 20'000 && objective.Kkt(y) > 1e-6; ++k) {
      const Vector before = y.x;
      method->Iterate(y, 0);
      // The safeguard's own step is found by backtracking, and may be half as long.
      const bool guarded = k % kSafeguardInterval == 0;
      const double least = guarded ? GuaranteedDecrease(objective, before, lipschitz) / 2 : 0;
      ASSERT_LE(f(y.x), f(before) - least + 1e-14);
    }
    EXPECT_LE(objective.Kkt(y), 1e-6);
  }
}

TEST_P(AutoMethod, EndsWithFullStepsOnTheFinalSupportAtASecondOrderPoint) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(200, 60, 3), 3);
  problem.penalty = GetParam().penalty;
  problem.lambda_ratio = 0.3;
  Options options;
  options.stop.tolerance = 1e-13;
  options.search = false;
  std::vector<Iteration> log;
  const Solution solution =
      Solved(problem, options, {[&](const Iteration& i) { log.push_back(i); }, {}});
  ASSERT_EQ(solution.termination, Termination::kConverged);
  const auto near = std::ranges::find_if(log, [](const Iteration& i) { return i.kkt < 1e-9; });
  for (auto i = near; i != log.end(); ++i) {
    EXPECT_EQ(i->support_size, std::ssize(solution.coefficients.indices));
    EXPECT_EQ(i->step_length, 1);
  }
  EXPECT_LE(log.end() - near, 3);
  EXPECT_GT(solution.certificate.min_eigenvalue, 0);
}

INSTANTIATE_TEST_SUITE_P(Penalties, AutoMethod, ::testing::ValuesIn(AllPenalties()));

TEST(Threshold, EachRuleVanishesMoreSlowlyThanTheSteps) {
  PaperSettings settings;
  EXPECT_NEAR(ActiveThreshold(settings, {0.2, 0.1, 2}), std::pow(0.0995, 0.9), 1e-15);
  for (const ThresholdRule rule : {ThresholdRule::kExperiments, ThresholdRule::kKnownExponent,
                                   ThresholdRule::kUnknownExponent}) {
    settings.threshold_rule = rule;
    const double threshold = ActiveThreshold(settings, {1e-100, 0, 1});
    EXPECT_LT(threshold, 1e-6);
    EXPECT_GT(threshold, 1e-95);
    EXPECT_EQ(ActiveThreshold(settings, {0, 0, 1}), 0);
  }
}

// With two equal columns and lambda (|z|_1 - |z|_2), equal coefficients are stationary but not
// best.
TEST(Saddle, IsLeftAlongItsNegativeCurvature) {
  Problem problem;
  problem.features = ToMatrix(DenseMatrix::Ones(1, 2));
  problem.response = {2};
  problem.intercept = false;
  problem.penalty = *L1MinusL2Penalty(1);
  problem.lambda = 0.5;
  const double each = 1 - 0.25 * (1 - std::sqrt(0.5));
  Options options;
  options.start = PointStart{{each, each}, std::nullopt};

  options.method = Method::kPg;
  const Solution saddle = Solved(problem, options);
  EXPECT_EQ(saddle.coefficients.indices.size(), 2);
  EXPECT_NEAR(*saddle.certificate.min_eigenvalue, -0.5 / (std::sqrt(2) * each), 1e-12);
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kScnPg}) {
    options.method = method;
    const Solution solution = Solved(problem, options);
    EXPECT_NEAR(solution.objective, 0, 1e-15);
    EXPECT_GT(solution.certificate.min_eigenvalue, 0);
  }
}

TEST(Certificate, TheDualityGapBoundsTheDistanceToTheMinimum) {
  for (const LossCase& loss : AllLosses()) {
    for (const char* penalty : {"l1", "elastic_net"}) {
      Problem problem = RandomProblem(loss, RandomMatrix(60, 30, 5), 5);
      problem.penalty = PenaltyNamed(penalty).penalty;
      problem.upper_bounds = {0.4};
      const Solution best = Solved(problem);
      EXPECT_LT(best.certificate.duality_gap, 1e-7);
      Options options;
      options.method = Method::kPg;
      for (const int iterations : {1, 3, 10}) {
        options.stop.max_iterations = iterations;
        const Solution early = Solved(problem, options);
        EXPECT_EQ(early.termination, Termination::kIterationLimit);
        EXPECT_GE(early.certificate.duality_gap, early.objective - best.objective) << loss.name;
      }
    }
  }
}

TEST(Certificate, ThereIsNoGapWhileFreeFeaturesAreUnfitted) {
  Problem problem = SmallTable();
  problem.lambda = 0;
  Options options;
  options.method = Method::kPg;
  options.stop.tolerance = 0.1;
  EXPECT_FALSE(Solved(problem, options).certificate.duality_gap.has_value());
}

TEST(Certificate, TheLowestEigenvalueIsExactOrACloseEstimate) {
  for (const Index columns : {20, 160}) {
    const DenseMatrix a = RandomMatrix(200, columns, 6).array() + 0.5;
    Problem problem = RandomProblem(LossNamed("squared"), a, 6);
    problem.lambda_ratio = 1e-3;
    const Solution solution = Solved(problem);
    DenseMatrix used = DenseMatrix::Ones(200, std::ssize(solution.coefficients.indices) + 1);
    for (Index k = 0; k + 1 < used.cols(); ++k)
      used.col(k) = a.col(solution.coefficients.indices[k]);
    const double exact = Eigenvalues(used.transpose() * used)[0] / 200;
    const bool estimated = solution.certificate.min_eigenvalue_estimated;
    EXPECT_EQ(estimated, columns > 100);
    EXPECT_NEAR(*solution.certificate.min_eigenvalue, exact, (estimated ? 1e-2 : 1e-10) * exact);
  }
}

TEST(Synthetic, IsSeededAndNormalized) {
  const SyntheticData data = *Generate(OdctSpec{{16, 40, 3}}, 7);
  const DenseMatrix a = ToDense(data.features);
  EXPECT_EQ(ToDense(Generate(OdctSpec{{16, 40, 3}}, 7)->features), a);
  EXPECT_NE(ToDense(Generate(OdctSpec{{16, 40, 3}}, 8)->features), a);
  EXPECT_NEAR(Eigenvalues(a * a.transpose())[15], 1, 1e-12);
  const Eigen::Map<const Vector> signal(data.signal.data(), 40);
  EXPECT_EQ((signal.array() != 0).count(), 3);
  EXPECT_LT((a * signal - Eigen::Map<const Vector>(data.response.data(), 16)).norm(), 1e-12);
}

TEST(Synthetic, GaussColumnsHaveTheGivenCorrelation) {
  const DenseMatrix a = ToDense(Generate(GaussSpec{{20'000, 2, 1, false}, 0.3}, 1)->features);
  EXPECT_NEAR(a.col(0).squaredNorm() / 20'000, 1, 0.03);
  EXPECT_NEAR(a.col(0).dot(a.col(1)) / 20'000, 0.3, 0.03);
}

}  // namespace
}  // namespace scnpg::test
