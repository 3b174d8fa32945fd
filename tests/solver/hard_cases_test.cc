// Small inputs of the kinds that are known to break sparse solvers.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <stop_token>
#include <string>
#include <vector>

#include "solver/loss/loss.h"
#include "solver/penalty/penalty.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

void ExpectLine(const Problem& problem, double slope, double intercept, double tolerance = 1e-9) {
  const Solution solution = Solved(problem);
  EXPECT_EQ(solution.termination, Termination::kConverged) << solution.message;
  const Vector z = Dense(solution, problem);
  EXPECT_NEAR(z[0], slope, tolerance);
  EXPECT_TRUE(z.tail(z.size() - 1).isZero(0));
  EXPECT_NEAR(solution.coefficients.intercept, intercept, tolerance * std::abs(intercept));
  EXPECT_TRUE(std::isfinite(solution.objective));
}

Problem TwoClasses(double left, double right) {
  Problem problem;
  problem.features = ToMatrix(Eigen::Vector2d(left, right));
  problem.response = {-1, 1};
  problem.loss = LogisticLoss();
  return problem;
}

std::string Refusal(const Problem& problem, const Options& options = {}) {
  return Solve(problem, options).status().ToString();
}

TEST(HardCases, TheSmallTable) {
  ExpectLine(SmallTable(), 1.15, 0.75);
  EXPECT_NEAR(Solve(SmallTable())->lambda_max, 2.4, 1e-14);
}

TEST(HardCases, ConstantColumnsStayOut) {
  Problem problem = SmallTable();
  DenseMatrix a = DenseMatrix::Zero(5, 4);
  a << Vector::LinSpaced(5, 1, 5), Vector::Ones(5), Vector::Zero(5), Vector::Constant(5, 0.1);
  problem.features = ToMatrix(a);
  ExpectLine(problem, 1.15, 0.75);
  problem.lambda = 0;
  ExpectLine(problem, 1.2, 0.6);
  problem.standardize = true;
  ExpectLine(problem, 1.2, 0.6);
}

TEST(HardCases, AConstantResponseConvergesAtOnce) {
  for (const char* loss : {"squared", "huber", "poisson"}) {
    for (const PenaltyCase& penalty : AllPenalties()) {
      Problem problem = SmallTable();
      problem.response.assign(5, 3);
      problem.loss = LossNamed(loss).loss;
      problem.penalty = penalty.penalty;
      problem.lambda.reset();
      ExpectLine(problem, 0, problem.loss == LossNamed("poisson").loss ? std::log(3) : 3, 1e-15);
      EXPECT_EQ(Solved(problem).iterations, 1);
    }
  }
}

TEST(HardCases, UnitsDoNotMatter) {
  for (const double unit : {1e-60, 1e-6, 1e6, 1e60}) {
    Problem problem = SmallTable();
    problem.features = ToMatrix(unit * Vector::LinSpaced(5, 1, 5));
    for (double& y : problem.response) y *= unit;
    problem.lambda = 0.1 * unit * unit;
    ExpectLine(problem, 1.15, 0.75 * unit);
  }
}

TEST(HardCases, AHugeMeanDoesNotMatter) {
  Problem problem = SmallTable();
  problem.features = ToMatrix(Vector::LinSpaced(5, 1, 5).array() + 1e9);
  ExpectLine(problem, 1.15, 0.75 - 1.15e9);
}

TEST(HardCases, FactorsOfZeroAndInfinity) {
  Problem problem = SmallTable();
  problem.penalty_factors = {0};
  ExpectLine(problem, 1.2, 0.6);
  problem.penalty_factors = {kInfinity};
  ExpectLine(problem, 0, 4.2);
  problem.intercept = false;
  EXPECT_THAT(Solved(problem).coefficients.indices, IsEmpty());
}

TEST(HardCases, WeightsAreRepeatedRows) {
  Problem weighted = SmallTable();
  weighted.weights = {2, 1, 0, 1, 1};
  Problem repeated = SmallTable();
  repeated.features = ToMatrix((Vector(5) << 1, 1, 2, 4, 5).finished());
  repeated.response = {2, 2, 3, 5, 7};
  weighted.standardize = repeated.standardize = true;
  const Result a = *SolvePath(weighted);
  const Result b = *SolvePath(repeated);
  ASSERT_EQ(a.solutions.size(), b.solutions.size());
  for (size_t k = 0; k < a.solutions.size(); ++k) {
    EXPECT_NEAR(a.solutions[k].lambda, b.solutions[k].lambda, 1e-14);
    EXPECT_NEAR(Dense(a.solutions[k], weighted)[0], Dense(b.solutions[k], repeated)[0], 1e-9);
  }
}

TEST(HardCases, TheFirstFeatureEntersJustBelowLambdaRef) {
  for (const LossCase& loss : AllLosses()) {
    for (const char* penalty : {"l1", "elastic_net", "mcp", "scad", "log_sum"}) {
      for (const Method method : {Method::kAuto, Method::kAscnPg}) {
        SCOPED_TRACE(loss.name + " " + penalty);
        Problem problem = RandomProblem(loss, 3 * RandomMatrix(40, 5, 1), 1);
        problem.features = ToMatrix(3 * RandomMatrix(40, 5, 2));
        problem.penalty = PenaltyNamed(penalty).penalty;
        problem.weights = ToList(RandomVector(40, 2).cwiseAbs());
        problem.offsets = ToList(0.1 * RandomVector(40, 3));
        problem.penalty_factors = {2, 0.5, 1, 3, 1};
        problem.lower_bounds = {0};
        Options options;
        options.method = method;
        problem.lambda_ratio = 1;
        EXPECT_THAT(Solved(problem, options).coefficients.indices, IsEmpty());
        problem.lambda_ratio = 0.999;
        EXPECT_GE(Solved(problem, options).coefficients.indices.size(), 1);
      }
    }
  }
}

TEST(HardCases, ZeroIsLeftWhereItIsNotTheAnswer) {
  for (const char* penalty : {"lp", "l0", "l1_over_l2"}) {
    Problem problem = SmallTable();
    problem.penalty = PenaltyNamed(penalty).penalty;
    problem.lambda = 1e-3;
    for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kPg}) {
      Options options;
      options.method = method;
      EXPECT_NEAR(Dense(Solved(problem, options), problem)[0], 1.2, 1e-3) << penalty;
      options.start = ZeroStart{};
      EXPECT_NEAR(Dense(Solved(problem, options), problem)[0], 1.2, 1e-3) << penalty;
    }
  }
}

TEST(HardCases, SeparableClassesAreUnbounded) {
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
    Options options;
    options.method = method;
    Problem problem = TwoClasses(-1, 1);
    problem.lambda = 0;
    EXPECT_THAT(Solved(problem, options).message, HasSubstr("separable"));
    problem.lambda = 0.1;
    EXPECT_EQ(Solved(problem, options).termination, Termination::kConverged);
    problem.penalty = *L1MinusL2Penalty(1);
    EXPECT_EQ(Solved(problem, options).termination, Termination::kUnbounded);
    problem.penalty_factors = {0};
    EXPECT_EQ(Solved(problem, options).termination, Termination::kUnbounded);
  }
}

// The classes' margins are equal at the solution, and lambda is a twentieth of 1e100 / 4.
TEST(HardCases, AHugeFeatureHasAnAnswer) {
  const Solution solution = Solved(TwoClasses(0, 1e100));
  EXPECT_EQ(solution.termination, Termination::kConverged);
  EXPECT_NEAR(solution.coefficients.values.at(0) * 1e100, 2 * std::log(39), 1e-6);
}

// Beyond delta an outlier pulls with the same force, however far out it is.
TEST(HardCases, HuberIgnoresTheSizeOfAnOutlier) {
  Problem problem = SmallTable();
  problem.loss = *HuberLoss(1);
  problem.response[4] = 100;
  const Solution near = Solved(problem);
  problem.response[4] = 1e20;
  ExpectLine(problem, near.coefficients.values.at(0), near.coefficients.intercept, 1e-7);
}

TEST(HardCases, OffsetsMayHoldTheSignalOrDwarfIt) {
  Problem problem = SmallTable();
  problem.loss = *HuberLoss(0.1);
  problem.lambda = 0.01;
  const Solution plain = Solved(problem);
  problem.offsets = {-2, -3, -4, -5, -7};
  problem.response.assign(5, 0);
  ExpectLine(problem, plain.coefficients.values.at(0), plain.coefficients.intercept, 1e-7);

  problem = SmallTable();
  problem.loss = PoissonLoss();
  const Solution counts = Solved(problem);
  problem.offsets.assign(5, 3000);
  ExpectLine(problem, counts.coefficients.values.at(0), counts.coefficients.intercept - 3000, 1e-7);
}

TEST(HardCases, APoissonStartMayOverflow) {
  Problem problem = SmallTable();
  problem.features = ToMatrix(Vector::LinSpaced(5, 1000, 5000));
  problem.loss = PoissonLoss();
  Options options;
  options.start = PointStart{{1}, 0};
  EXPECT_NEAR(Solved(problem, options).objective, Solved(problem).objective, 1e-12);
}

TEST(HardCases, ALongStepDivergesAndNamesASafeOne) {
  for (const LossCase& loss : AllLosses()) {
    const Problem problem = RandomProblem(loss, RandomMatrix(50, 8, 3), 3);
    for (const Method method : {Method::kPg, Method::kAscnPg}) {
      Options options;
      options.method = method;
      options.parameters.step = 1e6;
      const Solution diverged = Solved(problem, options);
      ASSERT_EQ(diverged.termination, Termination::kDiverged) << loss.name;
      EXPECT_TRUE(std::isfinite(diverged.objective));
      const std::string lead = "A step of ";
      options.parameters.step =
          std::stod(diverged.message.substr(diverged.message.find(lead) + lead.size()));
      if (loss.loss->traits().max_curvature) {
        EXPECT_EQ(Solved(problem, options).termination, Termination::kConverged) << loss.name;
      }
    }
  }
}

TEST(HardCases, BadValuesAreNamed) {
  EXPECT_THAT(L1MinusL2Penalty(2).status().ToString(),
              HasSubstr("mu is 2, but must be from 0 to 1"));
  EXPECT_THAT(McpPenalty(1).status().ToString(), HasSubstr("gamma is 1"));
  EXPECT_THAT(ScadPenalty(2).status().ToString(), HasSubstr("above 2"));
  const auto refusal = [](auto change) {
    Problem problem = SmallTable();
    change(problem);
    return Refusal(problem);
  };
  EXPECT_THAT(refusal([](Problem& p) { p.lambda = -1; }), HasSubstr("lambda is -1"));
  EXPECT_THAT(refusal([](Problem& p) { p.response[2] = NAN; }),
              HasSubstr("response in row 3 is nan"));
  EXPECT_THAT(refusal([](Problem& p) { p.weights = {1, -2, 1, 1, 1}; }),
              HasSubstr("weight in row 2 is -2"));
  EXPECT_THAT(refusal([](Problem& p) { p.offsets = {1}; }),
              HasSubstr("1 values, but there are 5 rows"));
  EXPECT_THAT(refusal([](Problem& p) { p.lower_bounds = {1}; }), HasSubstr("lower bound is 1"));
  EXPECT_THAT(refusal([](Problem& p) {
                p.loss = PoissonLoss();
                p.response[3] = -1;
              }),
              HasSubstr("response in row 4 is -1"));
  EXPECT_THAT(refusal([](Problem& p) {
                p.loss = LogisticLoss();
                p.response.assign(5, 1);
              }),
              HasSubstr("needs two classes"));
  EXPECT_THAT(refusal([](Problem& p) {
                p.penalty = L1OverL2Penalty();
                p.upper_bounds = {1};
              }),
              HasSubstr("no exact proximal map"));

  Options options;
  options.parameters.q = 1;
  EXPECT_THAT(Refusal(SmallTable(), options), HasSubstr("q is 1"));
  options.method = Method::kAuto;
  EXPECT_THAT(Refusal(SmallTable(), options), HasSubstr("auto takes no preset"));
}

TEST(Limits, CancellingKeepsTheBestPoint) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(60, 200, 4), 4);
  for (const Method method : {Method::kAuto, Method::kPg}) {
    std::stop_source source;
    std::vector<double> objectives;
    const auto cancel_at_once = [&](const Iteration& iteration) {
      objectives.push_back(iteration.objective);
      if (iteration.iteration == 1) source.request_stop();
    };
    Options options;
    options.method = method;
    const Solution solution = Solved(problem, options, {cancel_at_once, source.get_token()});
    EXPECT_EQ(solution.termination, Termination::kCancelled);
    EXPECT_THAT(objectives, ElementsAre(solution.objective));
  }
}

TEST(Limits, ACheckpointHoldsTheCurrentPoint) {
  Monitor monitor;
  Coefficients last;
  monitor.on_checkpoint = [&](const Coefficients& point) { last = point; };
  monitor.checkpoint_seconds = 0;
  const Solution solution = Solved(SmallTable(), {}, monitor);
  EXPECT_THAT(last.values, ElementsAre(solution.coefficients.values[0]));
  EXPECT_EQ(last.intercept, solution.coefficients.intercept);
}

TEST(Limits, TimeRunsOut) {
  Options options;
  options.stop.time_limit_seconds = 1e-9;
  EXPECT_EQ(Solved(SmallTable(), options).termination, Termination::kTimeLimit);
}

TEST(L1MinusL2, KeepsItsDigitsWhereOneCoefficientDwarfsTheOther) {
  const PenaltyTerms terms{1, Vector::Ones(2), {}, {}};
  // 1e8 + 1e-8 - sqrt(1e16 + 1e-16) is 1e-8 to sixteen digits.
  EXPECT_DOUBLE_EQ((*L1MinusL2Penalty(1))->Value(terms, Eigen::Vector2d(1e8, -1e-8)), 1e-8);
}

}  // namespace
}  // namespace scnpg::test
