// How results are shown when they hold awkward names and numbers.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <limits>
#include <string>
#include <vector>

#include "client/cli/format.h"
#include "client/cli/json.h"
#include "client/cli/listing.h"
#include "client/cli/summary.h"

namespace scnpg::cli {
namespace {

using ::testing::AllOf;
using ::testing::ContainsRegex;
using ::testing::HasSubstr;
using ::testing::Not;

// The coefficients are 1, -2, 3, -4 and so on.
Outcome OutcomeWithNames(const std::vector<std::string>& names) {
  Outcome outcome;
  v1::Solution& solution = *outcome.result.add_solutions();
  solution.set_intercept(0.5);
  v1::Coefficients& coefficients = *solution.mutable_coefficients();
  for (const std::string& name : names) {
    const int index = coefficients.indices_size();
    coefficients.add_indices(index);
    coefficients.add_values(index % 2 == 0 ? index + 1 : -index - 1);
    coefficients.add_names(name);
  }
  return outcome;
}

TEST(SummaryTest, ControlCharactersInNamesNeverComeOut) {
  EXPECT_THAT(Summary(OutcomeWithNames({"a\x1b[2Jb\u009b"})),
              AllOf(HasSubstr("[2Jb"), Not(HasSubstr("\x1b")), Not(HasSubstr("\u009b"))));
}

TEST(SummaryTest, ListsTheTenLargestCoefficientsByMagnitude) {
  const std::string summary = Summary(OutcomeWithNames(
      {"x1", "x2", "x3", "x4", "x5", "x6", "x7", "x8", "x9", "x10", "x11", "x12"}));
  EXPECT_THAT(summary, ContainsRegex("x12 +-12\n.*x11 +11\n.*x3 +3\n  and 2 smaller"));
  EXPECT_THAT(summary, Not(HasSubstr("x2 ")));
}

TEST(SummaryTest, AGridOfSizesNeverSpeaksOfLambda) {
  Outcome outcome;
  outcome.job.mutable_spec()->mutable_cross_validation();
  v1::CrossValidation& validation = *outcome.result.mutable_cross_validation();
  validation.set_fold_count(3);
  for (int size = 0; size < 3; ++size) {
    v1::Solution& solution = *outcome.result.add_solutions();
    solution.set_termination(v1::TERMINATION_CONVERGED);
    solution.set_max_support(size);
    validation.add_mean(1);
    validation.add_standard_error(1);
    validation.add_scored_folds(3);
  }
  validation.set_index_min(2);
  validation.set_index_1se(1);
  outcome.result.set_selected(2);
  validation.add_failures()->set_lambda_index(2);
  EXPECT_THAT(Summary(outcome),
              AllOf(ContainsRegex("\n +1 [ 01]+1se\n +2 [ 01]+min, chosen\n"),
                    HasSubstr("no score from size 2 on"), HasSubstr("after 3 sizes"),
                    ContainsRegex("Size +2\n"), Not(HasSubstr("ambda"))));

  validation.clear_index_min();
  validation.set_lambda_min(std::numeric_limits<double>::quiet_NaN());
  EXPECT_THAT(Summary(outcome), ContainsRegex("Size +none could be chosen"));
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
