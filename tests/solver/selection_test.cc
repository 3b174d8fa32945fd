#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numbers>
#include <numeric>
#include <stop_token>
#include <vector>

#include "solver/predict.h"
#include "solver/score/auc.h"
#include "solver/score/order.h"
#include "solver/selection/folds.h"
#include "solver/selection/path_stepper.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::Contains;
using ::testing::Each;
using ::testing::Field;
using ::testing::HasSubstr;
using ::testing::IsEmpty;

LambdaGrid ShortGrid() { return {8, 0.02, {}}; }

TEST(Path, AgreesWithSeparateSolvesAndLabelsItsProgress) {
  Problem problem = RandomProblem(LossNamed("poisson"), RandomMatrix(50, 90, 1), 1);
  std::vector<Iteration> log;
  const Result path =
      *SolvePath(problem, ShortGrid(), {}, {[&](const Iteration& i) { log.push_back(i); }, {}});
  ASSERT_EQ(path.solutions.size(), 8);
  EXPECT_EQ(path.solutions[0].lambda, path.lambda_ref);
  EXPECT_NEAR(path.solutions[7].lambda, 0.02 * path.lambda_ref, 1e-15);
  for (const Solution& solution : path.solutions) {
    problem.lambda = solution.lambda;
    EXPECT_NEAR(solution.objective, Solved(problem).objective, 1e-12);
  }
  for (int64_t k = 0; k < std::ssize(log); ++k) {
    EXPECT_EQ(log[k].iteration, k + 1);
    EXPECT_EQ(log[k].lambda, path.solutions.at(log[k].lambda_index).lambda);
  }
}

TEST(Path, KeepsWhatCameBeforeALambdaThatFails) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(20, 60, 2), 2);
  const Result path = *SolvePath(problem, {{}, {}, {0, 0.1, 0.05, 0}});
  ASSERT_EQ(path.solutions.size(), 3);
  EXPECT_EQ(path.solutions[1].termination, Termination::kConverged);
  EXPECT_EQ(path.termination, Termination::kUnbounded);
  EXPECT_THAT(path.message, HasSubstr("The path ends at lambda 3 of 4"));
}

TEST(Path, EndsWhereItIsCancelled) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(50, 20, 1), 1);
  problem.penalty = L0Penalty();
  std::stop_source source;
  const auto cancel = [&](const Iteration& i) {
    if (i.lambda_index == 2) source.request_stop();
  };
  const Result path = *SolvePath(problem, ShortGrid(), {}, {cancel, source.get_token()});
  EXPECT_EQ(path.termination, Termination::kCancelled);
  EXPECT_EQ(path.solutions.size(), 3);
}

TEST(PathStepper, GoesOnFromASavedStateAsItWouldHave) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(40, 90, 13), 13);
  problem.penalty = PenaltyNamed("scad").penalty;
  problem.standardize = true;
  std::vector<Iteration> log;
  const Monitor monitor{[&](const Iteration& i) { log.push_back(i); }, {}};
  Session session(problem, {}, monitor);
  PathStepper first(session, {}, 1);
  for (const double lambda : {0.4, 0.2, 0.1}) first.Step({lambda}, CertificateLevel::kNone);
  PathStepper second(session, {}, 1);
  second.Restore(first.Save());
  EXPECT_EQ(second.point().x, first.point().x);

  const Solution expected = first.Step({0.09}, CertificateLevel::kNone);
  const Solution resumed = second.Step({0.09}, CertificateLevel::kNone);
  EXPECT_LT((Dense(resumed, problem) - Dense(expected, problem)).norm(), 1e-8);
  EXPECT_EQ(log.back().lambda_index, 3);
}

TEST(AscendingOrder, IsThatOfAStableSortAlsoForTiesAndOutliers) {
  for (const double outlier : {0.0, 1e9, 1e308, kInfinity}) {
    Vector values = RandomVector(500, 1);
    values.head(200) = values.head(200).array().round();
    values[300] = outlier;
    values[400] = -outlier;
    std::vector<int32_t> expected(500);
    std::iota(expected.begin(), expected.end(), 0);
    std::ranges::stable_sort(expected, {}, [&](int32_t i) { return values[i]; });
    EXPECT_EQ(AscendingOrder(AsSpan(values)), expected);
  }
}

TEST(Folds, AreSeededAndStratified) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(100, 3, 3), 3);
  problem.response.assign(100, -1);
  std::fill_n(problem.response.begin(), 20, 1);
  const Folds folds = AssignFolds(problem, {}, 5);
  EXPECT_EQ(AssignFolds(problem, {}, 5).of_row, folds.of_row);
  EXPECT_NE(AssignFolds(problem, {}, 6).of_row, folds.of_row);
  for (int fold = 1; fold <= 10; ++fold) {
    EXPECT_EQ(std::count(folds.of_row.begin(), folds.of_row.begin() + 20, fold), 2);
    EXPECT_EQ(std::ranges::count(folds.of_row, fold), 10);
  }
}

TEST(CrossValidation, AgreesWithFitsToCopiesOfTheRows) {
  const DenseMatrix a = RandomMatrix(60, 15, 4).array() + 2;
  Problem problem = RandomProblem(LossNamed("squared"), a, 4);
  problem.standardize = true;
  CrossValidationOptions validation;
  validation.grid = ShortGrid();
  for (int i = 0; i < 60; ++i) validation.fold_ids.push_back(i < 30 ? 7 : -1);
  Options options;
  options.threads = 3;
  const Result result = *CrossValidate(problem, validation, options);
  const CrossValidation& curve = *result.cross_validation;

  const Eigen::Map<const Vector> y(problem.response.data(), 60);
  for (size_t k = 0; k < 8; ++k) {
    Eigen::Vector2d errors;
    for (const Index half : {0, 1}) {
      Problem training = problem;
      training.features = ToMatrix(a.middleRows(30 * half, 30));
      training.response = ToList(y.segment(30 * half, 30));
      training.lambda = result.solutions[k].lambda;
      const Solution fit = Solved(training);
      const Vector residuals = (a * Dense(fit, training) - y).array() + fit.coefficients.intercept;
      errors[half] = residuals.segment(30 - 30 * half, 30).squaredNorm() / 30;
    }
    EXPECT_NEAR(curve.mean[k], errors.mean(), 1e-7);
    EXPECT_NEAR(curve.standard_error[k], std::abs(errors[0] - errors[1]) / 2, 1e-7);
  }
  const auto best = std::ranges::min_element(curve.mean) - curve.mean.begin();
  EXPECT_EQ(result.selected, best);
  EXPECT_EQ(curve.lambda_min, result.solutions[best].lambda);
  const auto simplest = std::ranges::find_if(curve.mean, [&](double mean) {
    return mean <= curve.mean[best] + curve.standard_error[best];
  });
  EXPECT_EQ(curve.lambda_1se, result.solutions[simplest - curve.mean.begin()].lambda);
  EXPECT_EQ(CrossValidate(problem, validation)->cross_validation->mean, curve.mean);
}

TEST(CrossValidation, NamesAFoldThatFails) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(30, 4, 5), 5);
  CrossValidationOptions validation;
  validation.grid = ShortGrid();
  for (int i = 0; i < 30; ++i) {
    validation.fold_ids.push_back(i % 3);
    if (i % 3 != 1) problem.response[i] = -1;
  }
  const Result result = *CrossValidate(problem, validation);
  ASSERT_EQ(result.cross_validation->failures.size(), 1);
  EXPECT_EQ(result.cross_validation->failures[0].fold, 2);
  EXPECT_THAT(result.cross_validation->scored_folds, Each(2));
  EXPECT_THAT(result.message, HasSubstr("first fold 2 at lambda 1: Without its rows"));
}

// Even to find that a fold lacks a class takes a pass over the rows, and there may be a fold for
// each row.
TEST(CrossValidation, DoesNotLookAtTheRowsOfAFoldOnceItIsCancelled) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(30, 4, 1), 1);
  CrossValidationOptions validation;
  for (const double label : problem.response) {
    validation.fold_ids.push_back(label > 0 ? 1
                                            : 2 + static_cast<double>(validation.fold_ids.size()));
  }
  std::stop_source stop;
  stop.request_stop();
  const Result result = *CrossValidate(problem, validation, {}, {{}, stop.get_token()});
  EXPECT_EQ(result.termination, Termination::kCancelled);
  EXPECT_THAT(result.cross_validation->failures,
              Each(Field(&CrossValidation::FoldFailure::message, HasSubstr("before it began"))));
}

TEST(CrossValidation, ScoresTheLambdasAfterOneThatFails) {
  const Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(60, 5, 8), 8);
  CrossValidationOptions validation;
  // The first solve has far to go, and each of the others takes it up where it stopped.
  for (int k = 0; k < 40; ++k) validation.grid.lambdas.push_back(0.01 - 1e-14 * k);
  Options options;
  options.method = Method::kPg;
  options.stop.max_iterations = 5;
  const Result result = *CrossValidate(problem, validation, options);
  EXPECT_EQ(result.cross_validation->scored_folds.front(), 0);
  EXPECT_EQ(result.cross_validation->scored_folds.back(), 10);
  EXPECT_EQ(result.cross_validation->scored_folds[result.selected], 10);
  EXPECT_EQ(result.termination, Termination::kIterationLimit);
}

TEST(CrossValidation, ScoresAFoldThatSeparatesUnderANonconvexPenalty) {
  const DenseMatrix a = RandomMatrix(40, 200, 9);
  Problem problem = RandomProblem(LossNamed("logistic"), a, 9);
  for (Index i = 0; i < 40; ++i) problem.response[i] = a(i, 0) + 0.4 * a(i, 1) > 0 ? 1 : -1;
  problem.penalty = PenaltyNamed("scad").penalty;
  const Result result = *CrossValidate(problem, {});
  EXPECT_THAT(result.cross_validation->failures, IsEmpty());
  EXPECT_THAT(result.cross_validation->scored_folds, Each(10));
  EXPECT_THAT(result.warnings, Contains(Field(&Warning::reason, "separated_folds")));
  EXPECT_EQ(result.termination, Termination::kConverged);
  EXPECT_THAT(result.solutions[result.selected].coefficients.indices, Contains(0));
}

TEST(CrossValidation, ChoosesNoNoiseForAClassOfAFewRows) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(80, 60, 10), 10);
  problem.response.assign(80, -1);
  problem.response[0] = 1;
  EXPECT_THAT(CrossValidate(problem, {}).status().ToString(), HasSubstr("a single row"));
  for (int row = 1; row < 6; ++row) {
    problem.response[row] = 1;
    const Result result = *CrossValidate(problem, {});
    EXPECT_THAT(result.solutions[result.selected].coefficients.indices, IsEmpty());
    EXPECT_THAT(result.warnings, Contains(Field(&Warning::reason, "small_class")));
  }
}

TEST(CrossValidation, GivesAModelWithoutFeaturesThePooledAucOfChance) {
  const Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(30, 4, 12), 12);
  CrossValidationOptions validation;
  validation.grid.lambdas = {10, 0.05};
  validation.measure = Measure::kAuc;
  for (const int folds : {7, 30}) {
    validation.fold_count = folds;
    EXPECT_DOUBLE_EQ(CrossValidate(problem, validation)->cross_validation->mean[0], 0.5);
  }
}

TEST(Restarts, KeepTheLowestObjectiveAndReportTheSpread) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(30, 100, 6), 6);
  problem.penalty = PenaltyNamed("mcp").penalty;
  Options options;
  options.restarts = 8;
  const Solution solution = Solved(problem, options);
  ASSERT_EQ(solution.restart_objectives.size(), 9);
  EXPECT_EQ(solution.restart_objectives[0], Solved(problem).objective);
  EXPECT_NEAR(solution.objective, std::ranges::min(solution.restart_objectives), 1e-13);
  EXPECT_LT(solution.objective, std::ranges::max(solution.restart_objectives));
}

TEST(Start, FromASolutionEndsAtOnce) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(80, 30, 7).array() + 1, 7);
  problem.standardize = true;
  Options options;
  options.stop.tolerance = 0;
  const Solution first = Solved(problem, options);
  options = {};
  options.method = Method::kPg;
  options.start = PointStart{ToList(Dense(first, problem)), std::nullopt};
  EXPECT_EQ(Solved(problem, options).iterations, 1);
}

TEST(Score, MatchesSumsDoneByHand) {
  const std::vector<double> u = {-1, 0.5, 0.5, 2};
  Problem rows;
  rows.response = {-1, -1, 1, 1};
  EXPECT_DOUBLE_EQ(Score(rows, Measure::kDeviance, u), 3.5 / 4);
  rows.loss = LogisticLoss();
  EXPECT_DOUBLE_EQ(Score(rows, Measure::kAuc, u), 3.5 / 4);
  rows.weights = {1, 3, 1, 1};
  EXPECT_DOUBLE_EQ(Score(rows, Measure::kErrorRate, u), 0.5);
  EXPECT_DOUBLE_EQ(Score(rows, Measure::kAuc, u), 6.5 / 8);

  Problem counts;
  counts.response = {0, 2};
  counts.loss = PoissonLoss();
  const std::vector<double> logs = {0, std::numbers::ln2};
  EXPECT_NEAR(Score(counts, Measure::kDeviance, logs), 1, 1e-15);
  EXPECT_NEAR(Score(counts, Measure::kMse, logs), 0.5, 1e-15);
}

double AucOfPairs(const std::vector<RankedRow>& rows, int group_left_out) {
  double won = 0;
  double all = 0;
  for (const RankedRow& high : rows) {
    for (const RankedRow& low : rows) {
      if (high.group == group_left_out || low.group == group_left_out) continue;
      const double weight = std::max(high.signed_weight, 0.0) * std::max(-low.signed_weight, 0.0);
      all += weight;
      if (high.predictor > low.predictor) won += weight;
      if (high.predictor == low.predictor) won += weight / 2;
    }
  }
  return won / all;
}

TEST(Auc, AndItsJackknifeAgreeWithACountOfPairs) {
  const DenseMatrix draws = RandomMatrix(45, 2, 11);
  std::vector<RankedRow> rows;
  rows.reserve(45);
  for (int i = 0; i < 45; ++i) {
    rows.push_back({std::round(2 * draws(i, 0) + draws(i, 1)), draws(i, 1), i % 6});
  }
  Eigen::ArrayXd without(6);
  for (int group = 0; group < 6; ++group) without[group] = AucOfPairs(rows, group);
  const AucEstimate estimate = Auc(rows, 6);
  EXPECT_NEAR(estimate.value, AucOfPairs(rows, -1), 1e-14);
  EXPECT_NEAR(estimate.standard_error, std::sqrt((without - without.mean()).square().sum() * 5 / 6),
              1e-14);
}

}  // namespace
}  // namespace scnpg::test
