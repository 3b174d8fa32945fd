// Every loss with several outputs, coupled rows or groups, under every penalty and method.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "solver/method/hessian.h"
#include "solver/method/paper/alternation.h"
#include "solver/predict.h"
#include "solver/selection/formulation.h"
#include "tests/solver/model_reference.h"

namespace scnpg::test {
namespace {

using ::testing::HasSubstr;

class WideModel : public ::testing::TestWithParam<std::tuple<ModelCase, std::string, bool>> {
 protected:
  static const ModelCase& model() { return std::get<0>(GetParam()); }
  static const std::string& penalty() { return std::get<1>(GetParam()); }

  // No group's features are neighbours, and one group has a single feature.
  static Problem Make(const DenseMatrix& a, uint64_t seed) {
    Problem problem = MakeProblem(model(), a, seed);
    problem.penalty =
        penalty() == "sparse_group" ? *SparseGroupPenalty(0.3) : PenaltyNamed(penalty()).penalty;
    problem.offsets = ToList(0.2 * RandomVector(a.rows() * model().outputs, seed + 4));
    for (Index j = 0; j < a.cols() && std::get<2>(GetParam()); ++j) {
      problem.groups.push_back(static_cast<double>(j == 0 ? 3 : j % 3));
      problem.penalty_factors.push_back(j % 3 == 1 ? 0.5 : 1);
    }
    return problem;
  }
};

TEST_P(WideModel, DerivativesMatchFiniteDifferences) {
  constexpr Index kFeatures = 5;
  const Problem problem = Make(RandomMatrix(30, kFeatures, 2), 2);
  ThreadTeam team(1);
  Objective objective = Formulate(problem, problem.weights, team);
  objective.set_lambda(0.2);
  const auto f = [&](const Vector& at) {
    return ReferenceValue(problem, model(), penalty(), 0.2, ToCoefficients(problem, objective, at));
  };
  const Subspace all = AllCoordinates(objective.size());
  const auto gradient = [&](const Vector& at) {
    return SubspaceGradient(objective, objective.At(at), all);
  };

  const Vector x = 0.3 * RandomVector(objective.size(), 5);
  const Point point = objective.At(x);
  const DenseMatrix hessian = HessianMatrix(objective, point, all);
  EXPECT_NEAR(objective.Value(point), f(x), 1e-13);
  for (Index j = 0; j < x.size(); ++j) {
    const Vector step = 1e-6 * Vector::Unit(x.size(), j);
    EXPECT_NEAR(gradient(x)[j], (f(x + step) - f(x - step)) / 2e-6, 1e-7);
    const Vector column = (gradient(x + step) - gradient(x - step)) / 2e-6;
    EXPECT_LT((hessian.col(j) - column).norm(), 1e-6 * (1 + column.norm()));
    EXPECT_LT((HessianOperator(objective, point, all).Apply(1e6 * step) - hessian.col(j)).norm(),
              1e-12 * (1 + column.norm()));
  }
}

TEST_P(WideModel, EveryMethodEndsStationary) {
  for (const double density : {1.0, 0.2}) {
    Problem problem = Make(RandomMatrix(80, 8, 1, density), 1);
    problem.lambda_ratio = 0.15;
    for (const Method method : kAllMethods) {
      SCOPED_TRACE(::testing::Message()
                   << "density " << density << ", method " << static_cast<int>(method));
      Options options;
      options.method = method;
      if (density < 1 && method != Method::kAuto) continue;
      if (const absl::Status status = Validate(problem, options); !status.ok()) {
        EXPECT_THAT(std::string(status.message()), HasSubstr("scn-pg needs a bound"));
        continue;
      }
      const Solution solution = Solved(problem, options);
      EXPECT_FALSE(solution.coefficients.indices.empty());
      ExpectStationary(problem, model(), penalty(), solution);
    }
  }
}

std::string NameOf(const ::testing::TestParamInfo<WideModel::ParamType>& test) {
  return std::get<0>(test.param).name + "_" + std::get<1>(test.param);
}

INSTANTIATE_TEST_SUITE_P(Plain, WideModel,
                         ::testing::Combine(::testing::ValuesIn(WideModels()),
                                            ::testing::ValuesIn(PlainPenalties()),
                                            ::testing::Values(false)),
                         NameOf);
INSTANTIATE_TEST_SUITE_P(Grouped, WideModel,
                         ::testing::Combine(::testing::ValuesIn(AllModels()),
                                            ::testing::ValuesIn(GroupPenalties()),
                                            ::testing::Values(true)),
                         NameOf);

// Most blocks are screened there, and the support outnumbers the rows.
TEST(WideModels, PathsOnWideDataEndStationaryAndBeginAtLambdaRef) {
  for (const ModelCase& model : {kMultinomial, kEfron, kResponses}) {
    SCOPED_TRACE(model.name);
    Problem problem = MakeProblem(model, RandomMatrix(25, 160, 3), 3);
    for (Index j = 0; j < 160; ++j)
      problem.groups.push_back(std::floor(static_cast<double>(j) / 2));
    const Result path = *SolvePath(problem, {.count = 30, .min_ratio = 0.05, .lambdas = {}});
    EXPECT_EQ(path.termination, Termination::kConverged);
    ExpectStationary(problem, model, "l1", path.solutions.back());
    EXPECT_LT(path.solutions.back().certificate.duality_gap.value_or(1), 1e-7);
    EXPECT_EQ(path.solutions[0].support_size, 0);
    problem.lambda_ratio = 0.999;
    EXPECT_EQ(Solved(problem).support_size, 2 * model.outputs);
  }
}

// A twin enters with a tiny norm, and so with a huge curvature.
TEST(WideModels, GroupedPathsConvergeOnRepeatedDummies) {
  for (uint64_t seed = 0; seed < 3; ++seed) {
    const DenseMatrix a = 1e3 * RandomMatrix(50, 60, seed, 0.03).cwiseSign().cwiseAbs();
    Problem problem = MakeProblem({"robust_responses", "huber", kOutputs}, 1e-3 * a, seed);
    problem.features = ToMatrix(a);
    problem.groups = ToList(Vector::LinSpaced(60, 0, 59));
    EXPECT_EQ(SolvePath(problem)->termination, Termination::kConverged) << seed;
  }
}

// There the ridge holds a block so near to 0 that its move says nothing of its violation.
TEST(WideModels, GroupsEnterUnderARidgeInTinyUnits) {
  const DenseMatrix a = RandomMatrix(60, 12, 8);
  Problem problem = RandomProblem(LossNamed("poisson"), a, 8);
  problem.features = ToMatrix(1e-6 * a);
  problem.penalty = *ElasticNetPenalty(0.1);
  for (Index j = 0; j < 12; ++j) problem.groups.push_back(static_cast<double>(j % 4));
  problem.lambda_ratio = 0.3;
  const Solution solution = Solved(problem);
  EXPECT_EQ(solution.termination, Termination::kConverged);
  EXPECT_LT(solution.kkt, 1e-8 * solution.lambda);
}

TEST(WideModels, SeveralThreadsGiveTheSameAnswer) {
  for (const double density : {1.0, 0.1}) {
    const Problem problem = MakeProblem(kMultinomial, RandomMatrix(12'000, 30, 4, density), 4);
    Options options;
    options.threads = 3;
    const Solution shared = Solved(problem, options);
    EXPECT_NEAR(shared.objective,
                ReferenceValue(problem, kMultinomial, "l1", shared.lambda, shared.coefficients),
                1e-12);
    EXPECT_NEAR(shared.objective, Solved(problem).objective, 1e-12);
  }
}

TEST(Cox, IsExactWherePredictorsLieFarApart) {
  for (const ModelCase& model : {kEfron, {"intervals"}}) {
    Problem problem = MakeProblem(model, RandomMatrix(40, 3, 5), 5);
    for (const double time : problem.response) problem.offsets.push_back(-400 * std::log(time));
    problem.lambda_ratio = 0.1;
    ExpectStationary(problem, model, "l1", Solved(problem));
  }
}

// With no feature, the hazards are Nelson and Aalen's.
TEST(Cox, HasTheBaselineOfASmallTable) {
  Problem problem = SmallTable();
  problem.loss = CoxLoss(Ties::kBreslow);
  problem.response = {1, 2, 2, 3, 4};
  problem.events = {1, 1, 1, 0, 1};
  problem.lambda = 100;
  const BaselineHazard baseline = Solve(problem)->baselines.at(0);
  EXPECT_EQ(Survival(baseline, 0, 0.5), 1);
  EXPECT_NEAR(Survival(baseline, 0, 3), std::exp(-1.0 / 5 - 2.0 / 4), 1e-15);
  EXPECT_NEAR(Survival(baseline, std::log(2), 9), std::exp(-2 * 1.7), 1e-15);
  // Of eight pairs, the third row loses one and draws one.
  EXPECT_DOUBLE_EQ(Score(problem, Measure::kCIndex, std::vector<double>{5, 4, 1, 2, 1}), 6.5 / 8);
}

TEST(WideModels, WarnOfCoefficientsThatRunAway) {
  for (const ModelCase& model : {kMultinomial, kEfron}) {
    DenseMatrix a = RandomMatrix(120, 4, 6);
    Problem problem = MakeProblem(model, a, 6);
    problem.lambda = 0;
    EXPECT_TRUE(Solve(problem)->warnings.empty()) << model.name;
    for (Index i = 0; i < a.rows(); ++i) {
      const bool marked =
          problem.events.empty() ? problem.response[i] == 1 : problem.events[i] == 0;
      a(i, 3) = marked && i % 2 == 0 ? 1 : 0;
    }
    problem.features = ToMatrix(a);
    const Result result = *Solve(problem);
    ASSERT_EQ(result.warnings.size(), 1) << model.name;
    EXPECT_EQ(result.warnings[0].features, std::vector<int64_t>{3});
  }
}

TEST(WideModels, BadInputIsNamed) {
  const auto refusal = [](const ModelCase& model, const std::function<void(Problem&)>& spoil) {
    Problem problem = MakeProblem(model, RandomMatrix(20, 3, 1), 1);
    problem.weights.clear();
    spoil(problem);
    return std::string(Validate(problem, {}).message());
  };
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.response[4] = -1; }), HasSubstr("time in row 5"));
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.entries = p.response; }),
              HasSubstr("entry in row 1"));
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.events[2] = 2; }), HasSubstr("event in row 3"));
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.events.assign(20, 0); }),
              HasSubstr("needs an event"));
  EXPECT_THAT(refusal(kMultinomial, [](Problem& p) { p.response[9] = 3; }),
              HasSubstr("row 10 is of a class"));
  EXPECT_THAT(refusal(kMultinomial, [](Problem& p) { p.offsets.resize(20); }),
              HasSubstr("one for each class"));
  EXPECT_THAT(refusal(kResponses, [](Problem& p) { p.loss = PoissonLoss(); }),
              HasSubstr("fits one"));
  EXPECT_THAT(refusal(kResponses, [](Problem& p) { p.groups = {1, 2}; }),
              HasSubstr("groups has 2 values"));
  EXPECT_THAT(refusal(kResponses,
                      [](Problem& p) {
                        p.groups = {1, 1, 2};
                        p.lower_bounds = {0};
                      }),
              HasSubstr("bounds"));
  EXPECT_THAT(refusal(kResponses,
                      [](Problem& p) {
                        p.groups = {1, 1, 2};
                        p.penalty_factors = {1, 2, 1};
                      }),
              HasSubstr("same group"));

  Problem lone = MakeProblem(kEfron, RandomMatrix(20, 3, 1), 1);
  lone.weights.clear();
  lone.events = ToList(Vector::Unit(20, 4));
  EXPECT_THAT(CrossValidate(lone).status().ToString(), HasSubstr("a single row as an event"));
}

}  // namespace
}  // namespace scnpg::test
