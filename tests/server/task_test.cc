// Tests that each field of a spec reaches the real solver, and that results and predictions come
// back in the user's terms.

#include <cmath>
#include <future>
#include <memory>
#include <numbers>
#include <optional>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "server/jobs/job_manager.h"
#include "server/jobs/prediction.h"
#include "server/jobs/result_messages.h"
#include "server/jobs/thread_executor.h"
#include "server/store/upload.h"
#include "server/task/from_proto.h"
#include "server/task/truth.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::DoubleNear;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

class TaskTest : public ::testing::Test {
 protected:
  std::string Store(const std::string& text, const std::string& source = "file") {
    Upload upload(kAnyone, store, nullptr);
    v1::UploadDatasetRequest request = Proto{"header { source { " + source + " {} } }"};
    EXPECT_EQ(Outcome(upload.Accept(request)), "OK");
    request.mutable_chunk()->set_part(source == "file" ? v1::PART_FEATURES : v1::PART_RESPONSE);
    request.mutable_chunk()->set_data(text);
    EXPECT_EQ(Outcome(upload.Accept(request)), "OK");
    return Must(upload.Finish({})).id();
  }
  // A DatasetRef field for a LIBSVM text.
  std::string Data(const std::string& text, const std::string& field = "dataset") {
    return field + " { id: '" + Store(text) + "' } ";
  }

  absl::StatusOr<v1::Job> Submit(const std::string& spec) {
    return jobs.Submit(kAnyone, Proto{"spec { " + spec + " }"});
  }
  v1::Result Run(const std::string& spec) {
    last_job = Must(Submit(spec)).id();
    std::promise<void> ended;
    const std::stop_callback on_end(Must(jobs.Find(kAnyone, last_job))->ended(),
                                    [&] { ended.set_value(); });
    ended.get_future().wait();
    ResultMessages messages =
        Must(ResultMessages::Open(kAnyone, jobs, Proto{"id: '" + last_job + "'"}));
    v1::Result result = Must(messages.Next()).result();
    while (!messages.done()) {
      const v1::GetResultResponse message = Must(messages.Next());
      if (message.has_solution()) *result.add_solutions() = message.solution();
    }
    return result;
  }
  v1::Solution Solve(const std::string& spec) { return Run(spec).solutions(0); }
  // The slope and the intercept.
  std::vector<double> FitLine(const std::string& problem) {
    const v1::Solution line = Solve(kLine + "problem { " + problem + " }");
    return {line.support_size() == 0 ? 0 : line.coefficients().values(0), line.intercept()};
  }

  absl::StatusOr<v1::PredictResponse> Predict(const std::string& request) {
    SCNPG_ASSIGN_OR_RETURN(Prediction prediction,
                           Prediction::Compute(kAnyone, Proto{request}, jobs, store));
    return prediction.Next().value();
  }

  const std::unique_ptr<server::Store> state = Must(server::Store::Open("", {}));
  DatasetStore& store = state->datasets();
  ThreadExecutor executor{2, *state};
  JobManager jobs{*state, executor};
  std::string last_job;
};

auto IsLine(double slope, double intercept) {
  return ElementsAre(DoubleNear(slope, 1e-7), DoubleNear(intercept, 1e-7));
}

TEST_F(TaskTest, FillsInDefaultsAndReportsTheFit) {
  const v1::Result result = Run(kLine + "problem { lambda: 0.1 }");
  EXPECT_EQ(result.termination(), v1::TERMINATION_CONVERGED);
  EXPECT_TRUE(result.loss().has_squared());
  EXPECT_NEAR(result.lambda_max(), 2.4, 1e-12);
  EXPECT_EQ(result.feature_count(), 1);
  EXPECT_THAT(result.solutions(0).coefficients().names(), ElementsAre("x0"));
  EXPECT_NEAR(result.solutions(0).training().mse(), 0.085, 1e-7);
  EXPECT_NEAR(result.solutions(0).certificate().duality_gap(), 0, 1e-7);
  EXPECT_TRUE(Must(jobs.Get(kAnyone, last_job)).spec().problem().penalty().has_l1());
}

TEST_F(TaskTest, PassesOnEachPartOfTheProblem) {
  EXPECT_THAT(FitLine("lambda: 0.1"), IsLine(1.15, 0.75));
  EXPECT_THAT(FitLine("lambda_ratio: 0.5"), IsLine(0.6, 2.4));
  EXPECT_THAT(FitLine("lambda: 0.5 loss_scale: LOSS_SCALE_SUM"), IsLine(1.15, 0.75));
  EXPECT_THAT(FitLine("lambda: 0 no_intercept: true"), IsLine(75.0 / 55, 0));
  const double slope = 1.2 - 0.1 / std::numbers::sqrt2;
  EXPECT_THAT(FitLine("lambda: 0.1 standardize: true"), IsLine(slope, 4.2 - 3 * slope));
  EXPECT_THAT(FitLine("lambda: 0 weights { list { values: [1, 1, 1, 1, 0] } }"), IsLine(1, 1));
  EXPECT_THAT(FitLine("lambda: 0 offsets { list { values: [0, 0, 0, 0, 1] } }"), IsLine(1, 1));
  EXPECT_THAT(FitLine("lambda: 0.1 penalty_factors { list { values: 0 } }"), IsLine(1.2, 0.6));
  EXPECT_THAT(FitLine("lambda: 0.1 upper_bounds { list { values: 1 } }"), IsLine(1, 1.2));
  EXPECT_THAT(
      FitLine("lambda: 0.1 penalty_factors { dataset_id: '" + Store("inf", "values") + "' }"),
      IsLine(0, 4.2));
  EXPECT_EQ(Solve(Data("3 1:1\n2 1:2\n1 1:3") +
                  "problem { lower_bounds { list { values: 0 } } lambda: 0 }")
                .support_size(),
            0);
}

// The penalty's value at the solution follows from the objective, and tells the kinds apart.
TEST_F(TaskTest, PassesOnEachPenaltyWithItsShape) {
  const std::vector<std::pair<std::string, double (*)(double)>> penalties = {
      {"l1 {}", [](double t) { return 0.1 * t; }},
      {"l1_minus_l2 { mu: 0.25 }", [](double t) { return 0.075 * t; }},
      {"l1_over_l2 {}", [](double) { return 0.1; }},
      {"elastic_net { l1_ratio: 0.2 }", [](double t) { return 0.02 * t + 0.04 * t * t; }},
      {"mcp { gamma: 4 }", [](double) { return 0.02; }},
      {"scad { gamma: 5 }", [](double) { return 0.03; }},
      {"lp { power: 0.25 }", [](double t) { return 0.1 * std::pow(t, 0.25); }},
      {"log_sum { epsilon: 2 }", [](double t) { return 0.1 * std::log1p(t / 2); }},
      {"l0 {}", [](double) { return 0.1; }},
      {"sparse_group { l1_ratio: 0.3 }", [](double t) { return 0.1 * t; }},
  };
  ASSERT_EQ(std::ssize(penalties), v1::Penalty::descriptor()->field_count());
  for (const auto& [penalty, value] : penalties) {
    const char* const groups = penalty.starts_with("sparse_group") ? "groups { columns {} }" : "";
    const v1::Solution line = Solve(
        absl::StrFormat("%s problem { lambda: 0.1 penalty { %s } %s }", kLine, penalty, groups));
    ASSERT_EQ(line.support_size(), 1) << penalty;
    EXPECT_NEAR(line.objective() - line.training().mse() / 2, value(line.coefficients().values(0)),
                1e-12)
        << penalty;
  }
}

TEST_F(TaskTest, PassesOnEachLoss) {
  EXPECT_THAT(FitLine("lambda: 100 loss { poisson {} }"), IsLine(0, std::log(4.2)));
  EXPECT_THAT(FitLine("lambda: 100 loss { huber { delta: 0.1 } }"), IsLine(0, 4));
}

TEST(FromProto, PassesOnEveryOption) {
  const v1::SolverOptions given = Proto{R"(
      method: METHOD_SCN_PG preset: PRESET_PAPER restarts: 2 seed: 3 threads: 4 no_search: true
      stop { tolerance: 0 relative_step: 5 max_iterations: 6 time_limit_seconds: 7 }
      start { lasso { lambda: 8 } }
      parameters {
        step: 1 c: 2 eta: 3 q: 4 threshold_rule: THRESHOLD_RULE_KNOWN_EXPONENT tau1: 5 tau2: 6
        tau3: 7 threshold_scale: 8 kl_exponent: 9 eta1: 10 eta2: 11 gamma1: 12 gamma2: 13
        sigma_min: 14 sigma_max: 15 sigma_initial: 16 })"};
  const Options options = FromProto(given);
  EXPECT_EQ(options.method, Method::kScnPg);
  EXPECT_EQ(options.preset, Preset::kPaper);
  EXPECT_THAT(options.stop, ::testing::FieldsAre(0, 5, 6, 7));
  EXPECT_EQ(std::get<LassoStart>(options.start.value()).lambda, 8);
  EXPECT_EQ(options.parameters, (MethodParameters{1, 2, 3, 4, ThresholdRule::kKnownExponent, 5, 6,
                                                  7, 8, 9, 10, 11, 12, 13, 14, 15, 16}));
  EXPECT_EQ(options.restarts, 2);
  EXPECT_EQ(options.seed, 3);
  EXPECT_EQ(options.threads, 4);
  EXPECT_FALSE(options.search);
  EXPECT_TRUE(FromProto(v1::SolverOptions()).search);
  EXPECT_EQ(FromProto(v1::SolverOptions()).parameters, MethodParameters{});
}

TEST_F(TaskTest, StartsFromAPointOrAJob) {
  const std::string problem = kLine + "problem { lambda: 0.1 } ";
  const auto iterations_from = [&](const std::string& start) {
    return Solve(problem + "options { method: METHOD_PG start { " + start + " } }").iterations();
  };
  EXPECT_GT(iterations_from("zero {}"), 5);
  EXPECT_LE(iterations_from("job_id: '" + last_job + "'"), 1);
  EXPECT_LE(iterations_from("point { coefficients { list { values: 1.15 } } intercept: 0.75 }"), 1);
}

TEST_F(TaskTest, RunsPathsAndScoresEachSolution) {
  const v1::Result path =
      Run(kLine + Data("6 1:5", "test_dataset") + "path { grid { lambdas: [2.4, 0.1] } }");
  ASSERT_EQ(path.solutions_size(), 2);
  EXPECT_EQ(path.selected(), 1);
  EXPECT_NEAR(path.solutions(0).test().mse(), 1.8 * 1.8, 1e-7);
  EXPECT_NEAR(path.solutions(1).test().mse(), 0.5 * 0.5, 1e-7);
}

TEST_F(TaskTest, CrossValidatesOnGivenFolds) {
  const v1::Result result = Run(kLine + R"(
      cross_validation { grid { count: 4 min_ratio: 0.1 } selection: SELECTION_ONE_STANDARD_ERROR
                         fold_ids { list { values: [1, 2, 3, 1, 2] } } })");
  const v1::CrossValidation& validation = result.cross_validation();
  EXPECT_EQ(validation.measure(), v1::MEASURE_DEVIANCE);
  EXPECT_THAT(validation.scored_folds(), ElementsAre(3, 3, 3, 3));
  EXPECT_NEAR(result.solutions(3).lambda(), 0.24, 1e-12);
  EXPECT_EQ(result.solutions(result.selected()).lambda(), validation.lambda_1se());
}

TEST_F(TaskTest, MeasuresTheDistanceToAPlantedSignal) {
  const std::string data = "dataset { synthetic { gauss { nonzeros: 2 } feature_count: 100 } } ";
  EXPECT_EQ(Solve(data + "problem { lambda_ratio: 1 }").recovery_error(), 1);
  const v1::Solution best =
      Solve(data + "problem { penalty { mcp {} } lambda_ratio: 1e-3 } options { restarts: 2 }");
  EXPECT_LT(best.recovery_error(), 0.01);
  EXPECT_EQ(best.restart_objectives_size(), 3);
}

TEST(Truth, CountsFeaturesAndMeasuresCoefficientsUnderSeveralOutputs) {
  // The first output has the features 0 and 2, and the second has the feature 0.
  const Truth truth(std::vector<double>{1, 0, 2, 0, 2, 0, 0, 0}, 4);
  v1::Solution solution;
  truth.Judge({.indices = {0, 1, 1, 3}, .values = {2, 1, 3, 1}, .outputs = {1, 0, 1, 1}}, solution);
  EXPECT_EQ(solution.recovery().found(), 1);
  EXPECT_EQ(solution.recovery().missed(), 1);
  EXPECT_EQ(solution.recovery().extra(), 2);
  EXPECT_DOUBLE_EQ(solution.recovery_error(), 4.0 / 3);
}

TEST(Truth, GivesTheSameErrorInAnyUnit) {
  for (const double unit : {1e-300, 1.0, 1e300}) {
    v1::Solution solution;
    Truth(std::vector{3 * unit, 4 * unit}, 2)
        .Judge({.indices = {1}, .values = {4 * unit}}, solution);
    EXPECT_DOUBLE_EQ(solution.recovery_error(), 0.6) << unit;
  }
}

const std::string kThreeClasses = "1 1:-2\n2 1:-1\n2 1:1\n3 1:2\n1 1:-1\n3 1:-1.5\n";

TEST_F(TaskTest, TwoLabelsMeanLogisticWithTheLargerPositive) {
  const v1::Result result = Run(Data("7 1:1\n7.0 1:2\n+7 1:-1\n2 1:-2\n2 1:-3\n") +
                                Data("7 1:5\n2 1:-5\n2 1:5\n7 1:6", "test_dataset"));
  EXPECT_TRUE(result.loss().has_logistic());
  EXPECT_THAT(result.classes().positive(), ElementsAre("7"));
  EXPECT_THAT(result.classes().negative(), ElementsAre("2"));
  EXPECT_EQ(result.solutions(0).test().accuracy(), 0.75);
}

TEST_F(TaskTest, NamedPositiveLabelsCompareAsNumbers) {
  const v1::Result result =
      Run(Data(kThreeClasses) + Data("9 1:-50", "test_dataset") +
          "problem { loss { logistic { positive_labels: ['3.0', '+2', '2'] } } }");
  EXPECT_THAT(result.classes().positive(), ElementsAre("2", "3"));
  EXPECT_EQ(result.solutions(0).test().accuracy(), 1);

  const v1::PredictResponse rows =
      Must(Predict("job_id: '" + last_job + "' " + Data("1:50\n1:-50\n")));
  EXPECT_THAT(rows.classes(), ElementsAre("2,3", "1"));
  EXPECT_NEAR(rows.means(1), 1 / (1 + std::exp(-rows.predictors(1))), 1e-15);
}

TEST_F(TaskTest, RefusesLabelsThatAreNotTwoClasses) {
  const auto logistic = [&](const std::string& data, const std::string& positive = "") {
    return Outcome(Submit(data + "problem { loss { logistic { " + positive + " } } }"));
  };
  EXPECT_THAT(logistic(Data("4 1:1\n4 1:2")),
              AllOf(StartsWith("INVALID_LABELS"), HasSubstr("has the label 4 in every row")));
  EXPECT_THAT(logistic(Data(kThreeClasses)), AllOf(HasSubstr("1, 2, 3"), HasSubstr("`positive`")));
  EXPECT_THAT(logistic(Data(kThreeClasses), "positive_labels: '5'"), HasSubstr("has \"5\""));
  EXPECT_THAT(logistic(Data(kThreeClasses), "positive_labels: ['1', '2', '3']"),
              HasSubstr("leaves none"));
  EXPECT_THAT(logistic(Data("1 1:1\n-1 1:2") + Data("1 1:1\n0 1:2", "test_dataset")),
              HasSubstr("row 2 has the label 0, but the training labels are -1, 1"));
}

TEST_F(TaskTest, RefusesASpecByNamingTheField) {
  const std::vector<std::pair<std::string, std::string>> cases = {
      {"", "dataset: one of id, inline_data and synthetic must be set"},
      {"dataset { id: 'x' }", "DATASET_NOT_FOUND: dataset: there is no dataset \"x\""},
      {Data("1:1"), "`labels`"},
      {"dataset { id: '" + Store("1", "values") + "' }", "has no features"},
      {kLine + Data("1:1", "test_dataset"), "`test_labels`"},
      {kLine + "test_dataset { synthetic { logistic {} } }", "FEATURE_MISMATCH: `test`"},
      {kLine + "problem { penalty { l1_minus_l2 { mu: 2 } } }", "`mu` is 2"},
      {kLine + "problem { lambda: -1 }", "`lambda` is -1"},
      {kLine + "problem { ridge: -1 }", "`ridge` is -1"},
      {kLine + "problem { penalty { l0 {} } max_support: -1 }", "`max_support` is -1"},
      {kLine + "truth { list {} }", "`truth` has 0 values, but the data has 1 feature"},
      {kLine + "truth { list { values: nan } }", "`truth` has no value for the feature"},
      {kLine + "problem { weights { dataset_id: 'x' } }", "problem.weights: there is no dataset"},
      {kLine + "problem { weights { list { values: 1 } } }", "weights"},
      {kLine + "problem { lambda: 1 } path {}", "takes no `lambda`"},
      {kLine + "path { grid { count: 2000000000 } }", "`count` is 2"},
      {kLine + "options { method: 99 }", "spec.options.method is 99"},
      {kLine + "options { threads: -1 }", "`threads` is -1"},
      {kLine + "options { start { job_id: 'x' } }", "JOB_NOT_FOUND: `init`"},
      {kLine + "name: '" + std::string(2000, 'n') + "'", "TOO_LARGE: name has 2000 bytes"},
  };
  const int stored = Must(store.List(kAnyone, {})).datasets_size();
  for (const auto& [spec, error] : cases) EXPECT_THAT(Outcome(Submit(spec)), HasSubstr(error));
  EXPECT_EQ(Must(store.List(kAnyone, {})).datasets_size(), stored);
}

TEST_F(TaskTest, RefusesAKindOfPenaltyThatItDoesNotKnow) {
  v1::SubmitJobRequest request = Proto{"spec { " + kLine + " }"};
  // An empty message in field 15, as a newer client could send.
  ASSERT_TRUE(request.mutable_spec()->mutable_problem()->mutable_penalty()->ParseFromString(
      {"\x7a\x00", 2}));
  EXPECT_THAT(Outcome(jobs.Submit(kAnyone, request)),
              HasSubstr("spec.problem.penalty has a field numbered 15"));
}

// A model of three features with the coefficients 1, 10 and 100.
std::string Model(const std::string& names) {
  return "model { loss { squared {} } feature_count: 3 "
         "coefficients { indices: [0, 1, 2] values: [1, 10, 100] names: [" +
         names + "] } } ";
}

TEST_F(TaskTest, MatchesLibsvmFeaturesByTheirWrittenIndex) {
  const std::string from_one = Model("'x1', 'x2', 'x3'");
  const std::string from_zero = Model("'x0', 'x1', 'x2'");
  const auto predict = [&](const std::string& model, const std::string& row) {
    return Must(Predict(model + Data(row))).predictors(0);
  };
  EXPECT_EQ(predict(from_one, "1:1 2:2"), 21);                // Narrower.
  EXPECT_EQ(predict(from_one, "1:1 3:3 9:9"), 301);           // Wider.
  EXPECT_EQ(predict(from_one, "0:7 1:1 2:2 3:3"), 321);       // With an x0 that training lacked.
  EXPECT_EQ(predict(from_zero, "1:2 2:3"), 320);              // Without x0.
  EXPECT_EQ(predict(from_one, "0:1 1:2 2:3"), 321);           // Written again from 0.
  EXPECT_EQ(predict(from_zero, "1:1 2:2 3:3"), 321);          // Written again from 1.
  EXPECT_EQ(predict(Model("'a', 'b', 'c'"), "1:1 2:2"), 21);  // By position.
  EXPECT_THAT(Outcome(Predict(from_one + Data("0:1 1:2"))), HasSubstr("it is unclear"));
}

TEST_F(TaskTest, MatchesOtherFeaturesByNameOrPosition) {
  const auto data = [](const std::string& names, const std::string& values) {
    return "dataset { inline_data { feature_names: [" + names + "] rows { features: [" + values +
           "] } } } ";
  };
  const std::string model = Model("'a', 'b', 'c'");
  EXPECT_EQ(Must(Predict(model + data("'c', 'z', 'a', 'b'", "3, 9, 1, 2"))).predictors(0), 321);
  EXPECT_EQ(
      Must(Predict(model + data("", "1, 2, 3") + "offsets { list { values: 0.5 } }")).means(0),
      321.5);
  EXPECT_THAT(Outcome(Predict(model + data("'a', 'b', 'z'", "1, 2, 3"))),
              HasSubstr("the feature \"c\" is missing"));
  EXPECT_THAT(Outcome(Predict(model + data("", "1, 2"))), HasSubstr("it has 2 features"));
}

TEST_F(TaskTest, RefusesAnUnsoundPrediction) {
  EXPECT_THAT(Outcome(Predict(kLine)), HasSubstr("one of job_id, model and"));
  EXPECT_THAT(Outcome(Predict(kLine + "model { feature_count: 1 }")), HasSubstr("model.loss"));
  EXPECT_THAT(Outcome(Predict(kLine + Model("'a'"))), HasSubstr("3 values and 1 names"));
  EXPECT_THAT(Outcome(Predict(kLine + "model { coefficients { indices: -1 values: 1 } }")),
              HasSubstr("indices has -1"));
  EXPECT_THAT(Outcome(Predict(Model("") + Data("1:1") + "offsets { list { values: [1, 2] } }")),
              HasSubstr("2 values, but the data has 1 row"));
}

}  // namespace
}  // namespace scnpg::server
