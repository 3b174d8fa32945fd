// A user's own h and g, judged by the built-in ones and by solutions that are known.

#include "scnpg/solver/custom.h"

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <stop_token>
#include <string>

#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::HasSubstr;
using In = std::span<const double>;
using Out = std::span<double>;

auto View(In x) { return Eigen::Map<const Vector>(x.data(), std::ssize(x)); }
auto Target(Out x) { return Eigen::Map<Vector>(x.data(), std::ssize(x)); }

SmoothFunctions LeastSquares(const DenseMatrix& a, const Vector& y) {
  const auto rows = static_cast<double>(a.rows());
  SmoothFunctions h;
  h.size = a.cols();
  h.value = [=](In x) { return (a * View(x) - y).squaredNorm() / (2 * rows); };
  h.gradient = [=](In x, Out out) { Target(out) = a.transpose() * (a * View(x) - y) / rows; };
  h.hessian_product = [=](In, In v, Out out) {
    Target(out) = a.transpose() * (a * View(v)) / rows;
  };
  h.hessian_lipschitz = 0;
  h.convex = true;
  return h;
}

// |x|_1 + |x|^2 / 2, which is the elastic net with an l1 ratio of 0.5 at twice the lambda.
PenaltyFunctions ElasticNet() {
  PenaltyFunctions r;
  r.value = [](In x) { return View(x).lpNorm<1>() + View(x).squaredNorm() / 2; };
  r.gradient = [](In x, Out out) { Target(out) = View(x).cwiseSign() + View(x); };
  r.hessian_product = [](In, In v, Out out) { Target(out) = View(v); };
  r.prox = [](double step, Out x) {
    for (double& entry : x) entry = (entry - std::clamp(entry, -step, step)) / (1 + step);
  };
  r.convex = true;
  return r;
}

Options Using(Method method) {
  Options options;
  options.method = method;
  return options;
}

class Custom : public ::testing::Test {
 protected:
  Custom() { data.intercept = false; }

  Problem Own(const SmoothFunctions& h) const {
    Problem problem;
    problem.smooth = *CustomSmooth(h);
    problem.penalty = data.penalty;
    return problem;
  }
  Vector Answer(const Problem& problem, const Options& options = {}) const {
    const Solution solution = Solved(problem, options);
    EXPECT_EQ(solution.termination, Termination::kConverged) << solution.message;
    return Dense(solution, data);
  }

  std::stop_source source;
  DenseMatrix a = RandomMatrix(60, 25, 1).colwise() + RandomVector(60, 1);
  Problem data = RandomProblem(LossNamed("squared"), a, 1);
  SmoothFunctions squares = LeastSquares(a, View(data.response));
};

TEST_F(Custom, OwnSmoothPartMatchesTheBuiltInLossUnderEveryMethod) {
  SmoothFunctions without_hessian = squares;
  without_hessian.hessian_product = nullptr;
  without_hessian.convex = false;
  for (const Method method : kAllMethods) {
    SCOPED_TRACE(static_cast<int>(method));
    EXPECT_LT((Answer(Own(squares), Using(method)) - Answer(data)).norm(), 1e-7);
    EXPECT_LT((Answer(Own(without_hessian), Using(method)) - Answer(data)).norm(), 1e-7);
  }
  const Certificate built_in = Solved(data).certificate;
  const Certificate own = Solved(Own(without_hessian)).certificate;
  EXPECT_NEAR(*own.min_eigenvalue, *built_in.min_eigenvalue, 1e-5);
  EXPECT_TRUE(own.strict_minimizer);
}

TEST_F(Custom, OwnSmoothPartEndsAtTheRoundingFloorUnderEveryPenalty) {
  Options options;
  options.stop.tolerance = 0;
  for (const PenaltyCase& penalty : AllPenalties()) {
    SCOPED_TRACE(penalty.name);
    data.penalty = penalty.penalty;
    const Solution solution = Solved(Own(squares), options);
    ASSERT_EQ(solution.termination, Termination::kConverged) << solution.message;
    const ReferenceObjective f(data, LossNamed("squared"), penalty, solution.lambda);
    EXPECT_LT(f.SteepestDescent(f.PointOf(solution)), 1e-7);
    EXPECT_LT(solution.kkt, 1e-13);
  }
}

TEST_F(Custom, OwnSmoothPartTakesFactorsBoundsAndAPath) {
  Problem own = Own(squares);
  data.penalty_factors.assign(25, 1);
  data.penalty_factors[0] = kInfinity;
  data.penalty_factors[5] = 0;
  own.penalty_factors = data.penalty_factors;
  own.lower_bounds = data.lower_bounds = {-0.2};
  const Result path = *SolvePath(own, {10, 0.01, {}});
  const Result expected = *SolvePath(data, {10, 0.01, {}});
  EXPECT_EQ(path.termination, Termination::kConverged);
  for (size_t k = 0; k < 10; ++k) {
    EXPECT_LT((Dense(path.solutions[k], data) - Dense(expected.solutions[k], data)).norm(), 1e-7);
  }
}

TEST_F(Custom, OwnPenaltyMatchesTheBuiltInOneOnDataWithAnIntercept) {
  a.col(7).setZero();
  data = RandomProblem(LossNamed("logistic"), a, 1);
  data.standardize = true;
  Problem own = data;
  data.penalty = *ElasticNetPenalty(0.5);
  data.lambda = 0.04;
  own.lambda = 0.02;
  PenaltyFunctions r = ElasticNet();
  for (const bool has_hessian : {true, false}) {
    if (!has_hessian) r.hessian_product = nullptr;
    own.penalty = *CustomPenalty(r);
    for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
      EXPECT_LT((Answer(own, Using(method)) - Answer(data)).norm(), 1e-7)
          << static_cast<int>(method);
    }
  }
  CrossValidationOptions validation;
  validation.grid.lambdas = {0.1, 0.02};
  const Result curve = *CrossValidate(own, validation);
  validation.grid.lambdas = {0.2, 0.04};
  EXPECT_NEAR(curve.cross_validation->mean[1],
              CrossValidate(data, validation)->cross_validation->mean[1], 1e-7);
}

// The box [1, 2], which does not hold 0, and whose kinks are not at 0.
TEST_F(Custom, OwnPenaltyMayBeAConstraint) {
  PenaltyFunctions box;
  box.value = [](In x) {
    return View(x).minCoeff() >= 1 && View(x).maxCoeff() <= 2 ? 0 : kInfinity;
  };
  box.gradient = [](In, Out out) { Target(out).setZero(); };
  box.prox = [](double, Out x) { Target(x) = Target(x).cwiseMax(1).cwiseMin(2); };
  box.has_kink = [](In x, int64_t j) { return x[j] == 1 || x[j] == 2; };
  box.convex = true;
  const Vector y = a * (RandomVector(25, 2).array() + 1.5).matrix();
  Problem problem = Own(LeastSquares(a, y));
  problem.penalty = *CustomPenalty(box);
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
    const Vector x = Answer(problem, Using(method));
    const Vector projected = (x - a.transpose() * (a * x - y) / 60).cwiseMax(1).cwiseMin(2);
    EXPECT_LT((x - projected).norm(), 1e-7) << static_cast<int>(method);
  }
}

// x - log(x) + 0.5 x is least at 2/3.
TEST_F(Custom, OwnSmoothPartMayHaveADomain) {
  SmoothFunctions h;
  h.size = 1;
  h.value = [](In x) { return x[0] > 0 ? x[0] - std::log(x[0]) : kInfinity; };
  h.gradient = [](In x, Out out) { out[0] = 1 - 1 / x[0]; };
  Problem problem = Own(h);
  problem.lambda = 0.5;
  EXPECT_THAT(Solve(problem).status().ToString(), HasSubstr("Give a start within its domain"));
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kManAcc, Method::kPg}) {
    Options options = Using(method);
    options.start = PointStart{{30}, std::nullopt};
    EXPECT_NEAR(Answer(problem, options)[0], 2.0 / 3, 1e-8);
  }
}

// (|x|^2 - 1)^2 has a maximum at 0, and -|x|^2 no minimum.
TEST_F(Custom, ANonconvexSmoothPartLeavesASaddleOrIsUnbounded) {
  SmoothFunctions h;
  h.size = 3;
  h.value = [](In x) { return std::pow(View(x).squaredNorm() - 1, 2); };
  h.gradient = [](In x, Out out) { Target(out) = 4 * (View(x).squaredNorm() - 1) * View(x); };
  Problem problem = Own(h);
  problem.lambda = 0;
  EXPECT_NEAR(Answer(problem).norm(), 1, 1e-12);
  Options from_start;
  from_start.start = PointStart{{0.6, 0, 0}, std::nullopt};
  const Result path = *SolvePath(problem, {{}, {}, {10, 1e-6}}, from_start);
  EXPECT_TRUE(path.solutions[0].coefficients.values.empty());
  EXPECT_NEAR(path.solutions[1].coefficients.values.at(0), 1, 1e-6);

  h.value = [](In x) { return -View(x).squaredNorm(); };
  h.gradient = [](In x, Out out) { Target(out) = -2 * View(x); };
  for (const Method method : {Method::kAuto, Method::kAscnPg, Method::kPg}) {
    Options options = Using(method);
    options.start = RandomStart{};
    EXPECT_EQ(Solved(Own(h), options).termination, Termination::kUnbounded);
  }
}

TEST_F(Custom, ReportsProgressAndCanBeCancelled) {
  int64_t last = 0;
  const auto cancel = [&](const Iteration& iteration) {
    last = iteration.iteration;
    if (last == 5) source.request_stop();
  };
  const Solution solution = Solved(Own(squares), Using(Method::kPg), {cancel, source.get_token()});
  EXPECT_EQ(solution.termination, Termination::kCancelled);
  EXPECT_EQ(last, 5);
}

TEST_F(Custom, AFunctionThatFailsIsNamed) {
  const auto error_of = [](const Problem& problem) { return Solve(problem).status().ToString(); };
  SmoothFunctions h = squares;
  h.value = [](In x) { return x[0] == 0 ? 1 : kNan; };
  EXPECT_THAT(error_of(Own(h)), HasSubstr("`value` of h returned NaN"));
  h = squares;
  h.gradient = [](In, Out out) { out[0] = 1; };
  EXPECT_THAT(error_of(Own(h)), HasSubstr("`gradient` of h gave NaN, or nothing, at index 1"));
  h = squares;
  h.hessian_product = [](In, In, Out) { throw std::runtime_error("no licence"); };
  EXPECT_THAT(error_of(Own(h)), HasSubstr("`hessian_product` of h threw an exception: no licence"));

  PenaltyFunctions r = ElasticNet();
  r.prox = [](double, Out) { throw std::out_of_range("oops"); };
  data.penalty = *CustomPenalty(r);
  Options options;
  options.threads = 2;
  EXPECT_THAT(CrossValidate(data, {}, options).status().ToString(),
              HasSubstr("`prox` of the penalty"));
}

TEST_F(Custom, WhatIsMissingOrHasNoMeaningIsRefused) {
  EXPECT_THAT(CustomSmooth({}).status().ToString(), HasSubstr("needs the function `value`"));
  PenaltyFunctions r = ElasticNet();
  r.prox = nullptr;
  EXPECT_THAT(CustomPenalty(r).status().ToString(), HasSubstr("needs the function `prox`"));
  EXPECT_THAT(CrossValidate(Own(squares)).status().ToString(), HasSubstr("needs rows of data"));
  squares.hessian_lipschitz.reset();
  EXPECT_THAT(Solve(Own(squares), Using(Method::kScnPg)).status().ToString(),
              HasSubstr("Use ascn-pg"));
  data.penalty = *CustomPenalty(ElasticNet());
  data.lower_bounds = {0};
  EXPECT_THAT(Solve(data).status().ToString(), HasSubstr("neither penalty_factors nor bounds"));
}

TEST_F(Custom, TheCheckerPassesRightFunctionsInAnyUnits) {
  for (const double unit : {1e-6, 1.0, 1e6}) {
    const std::vector<double> x = ToList(unit * RandomMatrix(25, 1, 3, 0.6));
    EXPECT_EQ(CheckFunctions(squares, x).ToString(), "OK");
    EXPECT_EQ(CheckFunctions(ElasticNet(), x).ToString(), "OK");
  }
}

TEST_F(Custom, TheCheckerNamesASlightMistake) {
  const std::vector<double> x = ToList(RandomVector(25, 3));
  SmoothFunctions h = squares;
  h.gradient = [&](In at, Out out) {
    squares.gradient(at, out);
    out[11] *= 1.001;
  };
  h.hessian_product = nullptr;
  EXPECT_THAT(CheckFunctions(h, x).ToString(), ::testing::ContainsRegex("`gradient` .* index 11"));
  h = squares;
  h.hessian_product = [&](In at, In v, Out out) {
    squares.hessian_product(at, v, out);
    out[4] += 1e-3 * v[9];
  };
  EXPECT_THAT(CheckFunctions(h, x).ToString(), HasSubstr("the entry (4, 9)"));

  PenaltyFunctions r = ElasticNet();
  r.prox = [](double step, Out at) { ElasticNet().prox(1.05 * step, at); };
  EXPECT_THAT(CheckFunctions(r, x).ToString(), HasSubstr("`prox`"));
  r = ElasticNet();
  r.gradient = [](In at, Out out) { Target(out) = View(at); };
  EXPECT_THAT(CheckFunctions(r, x).ToString(), HasSubstr("`gradient`"));
}

}  // namespace
}  // namespace scnpg::test
