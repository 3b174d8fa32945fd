#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <stop_token>
#include <utility>
#include <vector>

#include "solver/predict.h"
#include "solver/selection/folds.h"
#include "solver/selection/journal.h"
#include "solver/selection/parts.h"
#include "solver/selection/schedule.h"
#include "tests/solver/model_reference.h"

namespace scnpg::test {
namespace {

using ::testing::DoubleNear;
using ::testing::HasSubstr;
using ::testing::Pointwise;

CrossValidationOptions Tuned(const Problem& problem) {
  CrossValidationOptions validation{.grid = {12, 0.03, {}}, .fold_count = 4, .fold_ids = {}};
  const PenaltyPtr l1 = L1Penalty();
  validation.candidates = {{problem.loss, *ElasticNetPenalty(0.1)},
                           {problem.loss, l1},
                           {problem.loss, *McpPenalty(3), 0.05},
                           {problem.loss, l1, 0, 0.6}};
  return validation;
}

TEST(Tuning, ScoresEachCandidateAsACrossValidationOfItsOwnDoes) {
  for (const auto& [loss, columns] : {std::pair("squared", 10), std::pair("logistic", 30)}) {
    const Problem problem = RandomProblem(LossNamed(loss), RandomMatrix(200, columns, 1), 1);
    CrossValidationOptions validation = Tuned(problem);
    Options options;
    options.threads = 2;
    const Result tuned = *CrossValidate(problem, validation, options);
    const CrossValidation& table = *tuned.cross_validation;
    const std::vector<Candidate> candidates = std::exchange(validation.candidates, {});
    for (int k = 0; k < std::ssize(candidates); ++k) {
      const Result alone = *CrossValidate(WithCandidate(problem, candidates[k]), validation);
      const HeldOutScore& score = *alone.cross_validation->held_out;
      EXPECT_NEAR(table.candidates[k].mean, score.mean, 1e-7);
      EXPECT_EQ(table.candidates[k].lambda, alone.cross_validation->lambda_min);
      EXPECT_GE(score.mean, table.held_out->mean - 1e-7);
      if (k != table.winner) continue;
      EXPECT_THAT(tuned.solutions[tuned.selected].coefficients.values,
                  Pointwise(DoubleNear(1e-7), alone.solutions[alone.selected].coefficients.values));
    }
  }
}

// The path on the rows outside one fold.
Result PathWithout(Problem problem, const Folds& folds, int fold, const Result& grid) {
  problem.weights = WeightsWithout(problem, folds, fold);
  LambdaGrid lambdas;
  for (const Solution& solution : grid.solutions) lambdas.lambdas.push_back(solution.lambda);
  return *SolvePath(problem, lambdas);
}

class HeldOutOfModel : public ::testing::TestWithParam<ModelCase> {};

TEST_P(HeldOutOfModel, HasThePredictionsOfFitsWithoutEachFold) {
  Problem problem = MakeProblem(GetParam(), RandomMatrix(150, 6, 2).array() + 1, 2);
  problem.weights.assign(150, 1);
  problem.weights[7] = 0;
  problem.relax = 0.5;
  const CrossValidationOptions validation{
      .grid = {10, 0.05, {}}, .fold_count = 3, .fold_ids = {}, .keep_predictions = true};
  const Result result = *CrossValidate(problem, validation);
  const std::vector<double>& found = result.cross_validation->predictors;
  ASSERT_EQ(found.size(), 150 * CountOutputs(problem));
  const Folds folds = AssignFolds(problem, validation, 0);
  for (int fold = 1; fold <= 3; ++fold) {
    const Result path = PathWithout(problem, folds, fold, result);
    const std::vector<double> expected =
        LinearPredictor(problem.features, path.solutions[result.selected].coefficients);
    for (size_t k = 0; k < found.size(); ++k) {
      if (folds.of_row[k % 150] != fold) continue;
      EXPECT_NEAR(found[k], expected[k] + (problem.offsets.empty() ? 0 : problem.offsets[k]), 1e-5);
    }
  }
  const Scores all = AllScores(problem, found);
  const Scores& reported = result.cross_validation->held_out->scores;
  EXPECT_NEAR(reported.r2.value_or(9), all.r2.value_or(9), 1e-9);
  EXPECT_NEAR(reported.accuracy.value_or(9), all.accuracy.value_or(9), 1e-9);
  EXPECT_EQ(reported.confusion, all.confusion);
  // These two are means over the folds.
  EXPECT_NEAR(reported.auc.value_or(9), all.auc.value_or(9), 0.05);
  EXPECT_NEAR(reported.c_index.value_or(9), all.c_index.value_or(9), 0.05);
}
INSTANTIATE_TEST_SUITE_P(All, HeldOutOfModel, ::testing::ValuesIn(AllModels()));

TEST(HeldOut, ComparesWithEachFoldsOwnMean) {
  const CrossValidationOptions validation{.grid = {}, .fold_ids = {1, 1, 2, 2, 2}};
  const HeldOutScore score = *CrossValidate(SmallTable(), validation)->cross_validation->held_out;
  // (2, 3) are predicted by 16 / 3, and (4, 5, 7) by 2.5.
  EXPECT_NEAR(score.null_mean, (149.0 / 9 + 28.75) / 5, 1e-12);
}

TEST(Repeats, AverageTheMeansWithoutShrinkingTheError) {
  const Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(60, 8, 3), 3);
  const CrossValidationOptions repeated{
      .grid = {6, 0.1, {}}, .fold_count = 5, .fold_ids = {}, .repeats = 3};
  const CrossValidation all = *CrossValidate(problem, repeated)->cross_validation;
  double mean = 0;
  double variance = 0;
  for (int repeat = 0; repeat < 3; ++repeat) {
    const std::vector<int> ids = AssignFolds(problem, repeated, 0, repeat).of_row;
    const CrossValidation one =
        *CrossValidate(problem, {.grid = repeated.grid, .fold_ids = {ids.begin(), ids.end()}})
             ->cross_validation;
    EXPECT_NE(one.mean[4], all.mean[4]);
    mean += one.mean[4] / 3;
    variance += std::pow(one.standard_error[4], 2) / 3;
  }
  EXPECT_EQ(all.fold_count, 5);
  EXPECT_NEAR(all.mean[4], mean, 1e-12);
  EXPECT_NEAR(all.standard_error[4], std::sqrt(variance), 1e-12);
}

TEST(OuterFolds, ScoreAChoiceThatNeverSawThem) {
  Problem problem = RandomProblem(LossNamed("squared"), RandomMatrix(90, 12, 4), 4);
  CrossValidationOptions validation = Tuned(problem);
  validation.grid = {{}, {}, {2, 1, 0.6, 0.4, 0.2, 0.1, 0.06, 0.04, 0.02, 0.01}};
  for (int i = 0; i < 90; ++i) validation.fold_ids.push_back(i % 9);
  validation.outer_folds = 3;
  const HeldOutScore outer = *CrossValidate(problem, validation)->cross_validation->outer;

  validation.outer_folds = 0;
  double expected = 0;
  for (int fold = 0; fold < 3; ++fold) {
    problem.weights.clear();
    for (int i = 0; i < 90; ++i) problem.weights.push_back(i % 3 == fold ? 0 : 1);
    const Result chosen = *CrossValidate(problem, validation);
    for (double& weight : problem.weights) weight = 1 - weight;
    const Coefficients& model = chosen.solutions[chosen.selected].coefficients;
    expected += Score(problem, Measure::kMse, LinearPredictor(problem.features, model)) / 3;
  }
  EXPECT_NEAR(outer.mean, expected, 1e-7);
}

TEST(Tuning, GivesTheSameFromPartsThatRunAlone) {
  Problem problem = RandomProblem(LossNamed("logistic"), RandomMatrix(80, 20, 5), 5);
  problem.max_support = 6;
  CrossValidationOptions validation = Tuned(problem);
  validation.repeats = validation.outer_folds = 2;
  const Options options;
  const SolverTask task{problem, options, nullptr, &validation};
  std::vector<PartResult> parts(CountParts(task));
  for (int part = 0; part < std::ssize(parts); ++part) parts[part] = RunPart(task, part, {});
  const CrossValidation merged = *MergeParts(task, std::move(parts))->result.cross_validation;
  const CrossValidation whole = *CrossValidate(problem, validation)->cross_validation;
  EXPECT_EQ(merged.winner, whole.winner);
  EXPECT_EQ(merged.mean, whole.mean);
  EXPECT_EQ(merged.outer->mean, whole.outer->mean);
}

// Keeps all bookmarks, and of the solutions those before the bookmark of part 0.
class MemoryJournal final : public Journal {
 public:
  Bookmark Resume(int part) override { return bookmarks_[part]; }
  std::vector<Solution> EarlierSolutions() override { return solutions_; }
  void Add(const Solution& solution) override { solutions_.push_back(solution); }
  bool WantsBookmark(int /*part*/) override { return true; }
  void Keep(int part, const Bookmark& bookmark) override { bookmarks_[part] = bookmark; }

  void Crash() { solutions_.resize(bookmarks_[0].stepper.steps); }

 private:
  std::map<int, Bookmark> bookmarks_;
  std::vector<Solution> solutions_;
};

TEST(Tuning, EndsAsCancelledAndResumesWhereverItIsStopped) {
  const Problem problem = RandomProblem(LossNamed("poisson"), RandomMatrix(80, 10, 6), 6);
  CrossValidationOptions validation = Tuned(problem);
  validation.outer_folds = 2;
  validation.keep_predictions = true;
  const Options options;
  int64_t count = 0;
  const Result expected =
      *CrossValidate(problem, validation, options, {[&](const Iteration&) { ++count; }, {}});
  for (int64_t stop = 3; stop < count - 20; stop += count / 7) {
    MemoryJournal journal;
    const SolverTask task{
        .problem = problem, .options = options, .validation = &validation, .journal = &journal};
    std::stop_source source;
    const auto cancel = [&](const Iteration& iteration) {
      if (iteration.iteration == stop) source.request_stop();
    };
    EXPECT_EQ(RunAllParts(task, {cancel, source.get_token()}).termination, Termination::kCancelled);
    EXPECT_EQ(journal.Resume(0).stepper.steps, 0);
    journal.Crash();

    int64_t rest = 0;
    const Result resumed = RunAllParts(task, {[&](const Iteration&) { ++rest; }, {}});
    EXPECT_LT(rest, count - stop + 40);
    const CrossValidation& found = *resumed.cross_validation;
    EXPECT_EQ(found.winner, expected.cross_validation->winner);
    EXPECT_NEAR(found.outer->mean, expected.cross_validation->outer->mean, 1e-6);
    EXPECT_THAT(found.predictors,
                Pointwise(DoubleNear(1e-6), expected.cross_validation->predictors));
    ASSERT_EQ(journal.EarlierSolutions().size(), expected.solutions.size());
    EXPECT_THAT(journal.EarlierSolutions().back().coefficients.values,
                Pointwise(DoubleNear(1e-6), expected.solutions.back().coefficients.values));
  }
}

TEST(Tuning, RefusesWhatCannotBeCompared) {
  Problem problem = RandomProblem(LossNamed("huber"), RandomMatrix(20, 3, 7), 7);
  const auto error = [&](const CrossValidationOptions& validation) {
    return std::string(Validate(problem, validation, {}).message());
  };
  CrossValidationOptions losses;
  losses.candidates = {{*HuberLoss(1), L1Penalty()}, {*HuberLoss(2), L1Penalty()}};
  EXPECT_THAT(error(losses), HasSubstr("cannot be compared between losses"));
  CrossValidationOptions given{.grid = {}, .fold_ids = std::vector<double>(20), .repeats = 2};
  given.fold_ids[0] = 1;
  EXPECT_THAT(error(given), HasSubstr("every repeat would be the same"));
  given.repeats = 1;
  given.outer_folds = 2;
  EXPECT_THAT(error(given), HasSubstr("leaves fewer than 2 folds"));
}

}  // namespace
}  // namespace scnpg::test
