// How results are shown when they hold awkward names and numbers.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>
#include <string>
#include <vector>

#include "client/cli/curve_plot.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "client/cli/listing.h"
#include "client/cli/score_table.h"
#include "client/cli/summary.h"

namespace scnpg::cli {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

// The coefficients are 1, -2, 3, -4 and so on.
FinishedJob JobWithNames(const std::vector<std::string>& names) {
  FinishedJob finished;
  v1::Solution& solution = *finished.result.add_solutions();
  solution.set_intercept(0.5);
  v1::Coefficients& coefficients = *solution.mutable_coefficients();
  for (const std::string& name : names) {
    const int index = coefficients.indices_size();
    coefficients.add_indices(index);
    coefficients.add_values(index % 2 == 0 ? index + 1 : -index - 1);
    coefficients.add_names(name);
  }
  return finished;
}

TEST(SummaryTest, ControlCharactersInNamesNeverComeOut) {
  EXPECT_THAT(Summary(JobWithNames({"a\x1b[2Jb\u009b"})),
              AllOf(HasSubstr("[2Jb"), Not(HasSubstr("\x1b")), Not(HasSubstr("\u009b"))));
}

TEST(SummaryTest, ListsTheTenLargestCoefficientsByMagnitude) {
  const std::string summary = Summary(
      JobWithNames({"x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12"}));
  EXPECT_THAT(summary, ContainsRegex("x12 +-12\n.*x11 +11\n.*x3 +3\n  and 2 smaller"));
  EXPECT_THAT(summary, Not(HasSubstr("x2 ")));
}

TEST(SummaryTest, AGridOfSizesNeverSpeaksOfLambda) {
  FinishedJob finished;
  finished.job.mutable_spec()->mutable_cross_validation();
  v1::CrossValidation& validation = *finished.result.mutable_cross_validation();
  validation.set_fold_count(3);
  for (int size = 0; size < 3; ++size) {
    v1::Solution& solution = *finished.result.add_solutions();
    solution.set_termination(v1::TERMINATION_CONVERGED);
    solution.set_max_support(size);
    validation.add_mean(1);
    validation.add_standard_error(1);
    validation.add_scored_folds(3);
  }
  validation.set_index_min(2);
  validation.set_index_1se(1);
  finished.result.set_selected(2);
  validation.add_failures()->set_lambda_index(2);
  EXPECT_THAT(Summary(finished, /*full=*/true),
              AllOf(ContainsRegex("\n +1 [ 01]+1se\n +2 [ 01]+min, chosen\n"),
                    HasSubstr("no score from size 2 on"), HasSubstr("after 3 sizes"),
                    ContainsRegex("Size +2, the best"), Not(HasSubstr("ambda"))));

  validation.clear_index_min();
  validation.set_lambda_min(std::numeric_limits<double>::quiet_NaN());
  EXPECT_THAT(Summary(finished), ContainsRegex("Size +none could be chosen"));
}

TEST(SummaryTest, RanksByEffectsIfThereAreAnyAndShowsRatios) {
  FinishedJob finished = JobWithNames({"wide", "narrow"});
  v1::Coefficients& coefficients = *finished.result.mutable_solutions(0)->mutable_coefficients();
  coefficients.add_effects(3);
  coefficients.add_effects(-0.5);
  finished.result.set_ratio("rate");
  // exp(1), exp(3), exp(-2) and exp(-0.5).
  EXPECT_THAT(Summary(finished),
              ContainsRegex("rate ratio +per SD\n +wide +1 +3.000 +2.718 +20.09\n"
                            " +narrow +-2 +-0.5000 +0.1353 +0.6065\n"));
}

TEST(SummaryTest, AnOldResultShowsTheTestScoreThatItHas) {
  FinishedJob finished = JobWithNames({});
  finished.result.mutable_solutions(0)->mutable_test()->set_mse(2.5);
  EXPECT_THAT(Summary(finished), ContainsRegex("score +MSE\n +test +2.500\n"));
}

TEST(SummaryTest, AStabilitySelectionWithoutStableFeaturesSaysSo) {
  FinishedJob finished = JobWithNames({});
  finished.job.mutable_spec()->mutable_stability();
  v1::Stability& stability = *finished.result.mutable_stability();
  stability.set_threshold(0.75);
  stability.set_bound(std::numeric_limits<double>::quiet_NaN());
  for (int k = 0; k < 12; ++k) stability.add_frequencies()->set_frequency(0.5);
  EXPECT_THAT(Summary(finished), AllOf(HasSubstr("no feature with a frequency of at least 0.75"),
                                       HasSubstr("and 2 more"), Not(HasSubstr("Bound"))));

  finished.job.mutable_resolved()->mutable_stability()->set_pairs(50);
  stability.set_halves(2);
  EXPECT_THAT(Summary(finished),
              HasSubstr("sure to reach a frequency of 0.75 over all 100 halves"));
}

v1::Result CurveOf(const std::vector<double>& means, int chosen) {
  v1::Result result;
  for (const double mean : means) {
    result.add_solutions();
    result.mutable_cross_validation()->add_mean(mean);
  }
  result.set_selected(chosen);
  return result;
}

TEST(CurvePlotTest, AWildEndIsCutOffRatherThanFlatteningTheRest) {
  EXPECT_THAT(CurvePlot(CurveOf({2, 1.5, 1, 1.5, 1e9}, 2)),
              AllOf(ContainsRegex("3.000 +\\| +: +\\^\n"), ContainsRegex("1.000 +\\| +O\n")));
}

TEST(CurvePlotTest, AHigherScoreIsDrawnHigher) {
  v1::Result result = CurveOf({0.5, 0.7, 0.9, 0.8}, 2);
  result.mutable_cross_validation()->set_measure(v1::MEASURE_AUC);
  EXPECT_THAT(CurvePlot(result),
              AllOf(ContainsRegex("0.9000 +\\| +O\n"), ContainsRegex("0.5000 +\\|\\*")));
}

TEST(CurvePlotTest, CopesWithGapsFlatCurvesAndTooFewPoints) {
  const double gap = std::numeric_limits<double>::quiet_NaN();
  const double infinity = std::numeric_limits<double>::infinity();
  EXPECT_THAT(CurvePlot(CurveOf({1, gap, 1, infinity, 1, gap}, 0)),
              ContainsRegex("1.000 +\\|O +\\* +\\*\n"));
  EXPECT_EQ(CurvePlot(CurveOf({1, 2, gap}, 0)), "");
  EXPECT_EQ(CurvePlot(CurveOf({1, 2, 3, gap}, 3)), "");
}

TEST(ScoreTest, AMeanAndItsErrorEndAtTheSameDigit) {
  const double unknown = std::numeric_limits<double>::quiet_NaN();
  EXPECT_EQ(WithError(0.41234, 0.0098), "0.4123 +/- 0.0098");
  EXPECT_EQ(WithError(37654.3, 512.2), "37654 +/- 512");
  EXPECT_EQ(WithError(2.5e-7, 1.23e-8), "2.500e-07 +/- 1.2e-08");
  EXPECT_EQ(WithError(1, unknown), "1.000");
  EXPECT_EQ(WithError(unknown, unknown), "-");
}

TEST(FactsTest, ALongTextGoesOnBelowItsBeginning) {
  Facts facts;
  facts.Add("Name", std::string(70, 'a') + " b cd");
  EXPECT_EQ(facts.Text(), "  Name  " + std::string(70, 'a') + " b\n        cd\n");
}

TEST(JsonTest, NumbersAreExactOrNull) {
  v1::Iteration iteration;
  iteration.set_objective(std::numeric_limits<double>::infinity());
  iteration.set_kkt(std::numeric_limits<double>::quiet_NaN());
  iteration.set_seconds(0.1 + 0.2);
  EXPECT_THAT(IterationJson(iteration, v1::METHOD_UNSPECIFIED),
              AllOf(HasSubstr(R"("objective":null)"), HasSubstr(R"("kkt":null)"),
                    HasSubstr(R"("seconds":0.30000000000000004)")));
}

TEST(ListingTest, TellsImplicitDatasetsFromUploadedOnes) {
  std::vector<v1::Dataset> datasets(2);
  datasets[0].set_id("ds-a");
  datasets[1].set_id("ds-b");
  datasets[1].set_purpose(v1::PURPOSE_JOB);
  EXPECT_THAT(DatasetsTable(datasets), ContainsRegex("PURPOSE.*ds-a.* upload.*ds-b.* job"));
  EXPECT_THAT(DatasetJson(datasets[0]), HasSubstr(R"("purpose": "upload")"));
  EXPECT_THAT(DatasetJson(datasets[1]), HasSubstr(R"("purpose": "job")"));
}

TEST(ListingTest, ShowsTheMemoryOfTheProcessIfTheServerReportsIt) {
  v1::ServerStatus status;
  EXPECT_THAT(StatusTable(status), Not(HasSubstr("Process")));
  EXPECT_THAT(StatusJson(status), Not(HasSubstr("process_memory_bytes")));
  status.mutable_process_memory_bytes()->set_used(300);
  status.mutable_process_memory_bytes()->set_limit(500);
  EXPECT_THAT(StatusTable(status), ContainsRegex("Process +300 B of 500 B in memory"));
  EXPECT_THAT(StatusJson(status),
              ContainsRegex(R"("process_memory_bytes": .\s+"used": 300,\s+"limit": 500)"));
}

TEST(TableTest, AlignsByCharactersAndLetsANoteRunOn) {
  Table table({{"name", Table::Align::kLeft}, {"rows"}});
  table.Add({"größe", Count(1234567)});
  table.AddNote("x", "was refused for a long reason");
  EXPECT_EQ(table.Text(),
            "name        rows\n"
            "größe  1,234,567\n"
            "x      was refused for a long reason\n");
}

}  // namespace
}  // namespace scnpg::cli
