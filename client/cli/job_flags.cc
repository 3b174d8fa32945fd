#include "client/cli/job_flags.h"

#include <cstdint>

#include "client/cli/file_flags.h"

namespace scnpg::cli {
namespace {

void AddDataFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Data");
  flags
      .Text({"DATA", " ",
             "A file, - for standard input, a dataset's id, or\n"
             "synthetic:gauss|odct|logistic[,key=value...] with the keys\n"
             "rows, features, nonzeros, correlation, oversampling,\n"
             "normalize and seed"},
            job.data.source)
      ->required();
  flags.Text({"--labels", "FILE", "The response, if DATA does not hold it"}, job.data.labels);
  flags.List<std::string>(
      {"--positive", "A,B,...", "The labels that count as +1 [the larger of two]"},
      [&job](std::vector<std::string> labels) { job.positive_labels = std::move(labels); },
      Parse<std::string>);
  CLI::Option* test = flags.Text({"--test", "DATA", "Held-out rows to score"}, job.test.source);
  flags.Text({"--test-labels", "FILE", "Their response"}, job.test.labels)->needs(test);
  flags.Text({"--weights", "COLUMN|FILE", "A weight for each row"}, job.weights);
  flags.Text({"--offset", "COLUMN|FILE", "A known term of each row's linear predictor"},
             job.offsets);
  AddColumnFlags(command, job.data.reading);
  AddFormatFlags(command, job.data.reading);
}

void AddShapeFlag(FlagGroup& flags, const std::string& field, const std::string& help,
                  Shapes& shapes) {
  flags.Value<double>({"--" + Dashed(field), "X", help},
                      [&shapes, field](double value) { shapes[field] = value; });
}

void AddLossFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Loss");
  v1::Problem& problem = *job.spec.mutable_problem();
  flags.Choice<Kind>({"--loss", "NAME", "[logistic if the response has two values, else squared]"},
                     KindVocabulary(*v1::Loss::descriptor()),
                     [&problem](Kind kind) { Choose(kind, *problem.mutable_loss()); });
  AddShapeFlag(flags, "delta", "huber: the residual at which it turns linear [1.345]",
               job.loss_shapes);
  flags.Choice<v1::LossScale>({"--loss-scale", "NAME", "How the rows' losses add up [mean]"},
                              [&problem](v1::LossScale scale) { problem.set_loss_scale(scale); });
  flags.Switch("--no-intercept", "Fix the intercept at 0",
               [&problem] { problem.set_no_intercept(true); });
  flags.Switch("--standardize", "Penalize the features as if each had unit variance",
               [&problem] { problem.set_standardize(true); });
}

void AddPenaltyFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Penalty");
  v1::Problem& problem = *job.spec.mutable_problem();
  flags.Choice<Kind>({"--penalty", "NAME", "What makes the solution sparse [l1]"},
                     KindVocabulary(*v1::Penalty::descriptor()),
                     [&problem](Kind kind) { Choose(kind, *problem.mutable_penalty()); });
  Shapes& shapes = job.penalty_shapes;
  AddShapeFlag(flags, "mu", "l1-minus-l2: the weight of the l2 norm, from 0 to 1 [1]", shapes);
  AddShapeFlag(flags, "l1_ratio", "elastic-net: the share of l1, from 0 to 1 [0.5]", shapes);
  AddShapeFlag(flags, "gamma", "mcp, scad: flat from gamma * lambda on [3, 3.7]", shapes);
  AddShapeFlag(flags, "power", "lp: the exponent, between 0 and 1 [0.5]", shapes);
  AddShapeFlag(flags, "epsilon", "log-sum: the scale in log(1 + |x| / epsilon) [1]", shapes);
  flags.Text({"--penalty-factors", "FILE", "A factor for each feature: 0 frees it, inf drops it"},
             job.penalty_factors);
  CLI::Option* lower =
      flags.Text({"--lower", "X|FILE", "A lower bound for all coefficients, or one for each"},
                 job.lower_bounds);
  flags.Text({"--upper", "X|FILE", "An upper bound, likewise"}, job.upper_bounds);
  flags.Switch("--nonnegative", "The same as --lower 0", [&job] { job.lower_bounds = "0"; })
      ->excludes(lower);
}

void AddSolverFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Solver");
  v1::SolverOptions& options = *job.spec.mutable_options();
  v1::StopRule& stop = *options.mutable_stop();
  flags.Value<double>(
      {"--tol", "T", "Stop at KKT <= T * lambda_max; 0 is the rounding floor [1e-9]"},
      [&stop](double value) { stop.set_tolerance(value); });
  flags.Value<double>({"--rtol", "T", "Stop at a step shorter than T * |x|, the paper's rule"},
                      [&stop](double value) { stop.set_relative_step(value); });
  flags.Value<int64_t>({"--max-iterations", "N", "For each solve [200000]"},
                       [&stop](int64_t count) { stop.set_max_iterations(count); });
  flags.Value<double>({"--time-limit", "SECONDS", "For the whole job"},
                      [&stop](double seconds) { stop.set_time_limit_seconds(seconds); });
  flags.Text({"--init", "START",
              "Where to start: zero, lasso, random, a file of\n"
              "coefficients, a model file or a job's id"},
             job.init);
  flags.Value<double>({"--init-lambda", "X", "The lambda of the lasso start"},
                      [&job](double lambda) { job.init_lambda = lambda; });
  flags.Value<int32_t>({"--restarts", "N", "Further starts to try for a nonconvex penalty"},
                       [&options](int32_t count) { options.set_restarts(count); });
  flags.Value<uint64_t>({"--seed", "N", "For random starts, folds and synthetic data [0]"},
                        [&options](uint64_t seed) { options.set_seed(seed); });
}

void AddSchedulingFlags(CLI::App& command, v1::JobSpec& spec) {
  FlagGroup flags(command, "Scheduling");
  flags.Value<int32_t>({"--threads", "N", "For this job [1]"},
                       [&spec](int32_t count) { spec.mutable_options()->set_threads(count); });
  flags.Value<int32_t>({"--priority", "N", "Jobs with a higher one start first [0]"},
                       [&spec](int32_t priority) { spec.set_priority(priority); });
  flags.Value<std::string>({"--name", "TEXT", "A label for the list of jobs"},
                           [&spec](const std::string& name) { spec.set_name(name); });
}

void AddParameterFlags(CLI::App& command, v1::SolverOptions& options) {
  using Parameters = v1::MethodParameters;
  FlagGroup flags(command, "Parameters of the paper's methods (auto takes none)");
  // `parameters` stays absent unless one is given, since its presence rules out auto.
  const auto add = [&](const char* name, void (Parameters::*set)(double), const char* help) {
    flags.Value<double>({name, "X", help}, [&options, set](double value) {
      (options.mutable_parameters()->*set)(value);
    });
  };
  flags.Choice<v1::Preset>(
      {"--preset", "NAME", "Set what is not given as in the paper's experiments"},
      [&options](v1::Preset preset) { options.set_preset(preset); });
  add("--step", &Parameters::set_step, "A fixed proximal step alpha [backtracking]");
  add("--c", &Parameters::set_c, "The cubic term of the decrease that a Newton step needs");
  add("--eta", &Parameters::set_eta, "Its quadratic term, also added to the Hessian");
  add("--q", &Parameters::set_q, "The factor by which the line search shortens a step");
  flags.Choice<v1::ThresholdRule>(
      {"--threshold-rule", "NAME", "Which coordinates are too small for the Newton step"},
      [&options](v1::ThresholdRule rule) {
        options.mutable_parameters()->set_threshold_rule(rule);
      });
  add("--tau1", &Parameters::set_tau1, "experiments: the weight of the proximal step");
  add("--tau2", &Parameters::set_tau2, "experiments: the weight of the Newton step");
  add("--tau3", &Parameters::set_tau3, "experiments: the exponent");
  add("--threshold-scale", &Parameters::set_threshold_scale, "The factor C of the other two rules");
  add("--kl-exponent", &Parameters::set_kl_exponent, "known-exponent: theta, in (0, 1)");
  add("--eta1", &Parameters::set_eta1, "ascn-pg: sigma grows at a ratio of decrease up to this");
  add("--eta2", &Parameters::set_eta2, "ascn-pg: sigma shrinks at a ratio from this on");
  add("--gamma1", &Parameters::set_gamma1, "ascn-pg: the factor by which sigma shrinks");
  add("--gamma2", &Parameters::set_gamma2, "ascn-pg: the factor by which sigma grows");
  add("--sigma-min", &Parameters::set_sigma_min, "ascn-pg: the smallest sigma");
  add("--sigma-max", &Parameters::set_sigma_max, "ascn-pg: the largest sigma");
  add("--sigma-initial", &Parameters::set_sigma_initial, "ascn-pg: the first sigma");
}

void AddGridFlags(CLI::App& command, v1::LambdaGrid& grid) {
  FlagGroup flags(command, "Grid of lambda");
  CLI::Option* count =
      flags.Value<int32_t>({"--count", "N", "How many, falling from lambda_ref [100]"},
                           [&grid](int32_t value) { grid.set_count(value); });
  CLI::Option* min_ratio =
      flags.Value<double>({"--min-ratio", "R",
                           "The smallest over the largest\n"
                           "[0.01 if there are more features than rows, else 0.0001]"},
                          [&grid](double value) { grid.set_min_ratio(value); });
  CLI::Option* lambdas = flags.List<double>(
      {"--lambdas", "A,B,...", "A grid of your own"},
      [&grid](const std::vector<double>& values) {
        grid.mutable_lambdas()->Add(values.begin(), values.end());
      },
      Parse<double>);
  lambdas->excludes(count)->excludes(min_ratio);
}

}  // namespace

void AddJobFlags(CLI::App& command, JobArguments& job) {
  AddDataFlags(command, job);
  AddLossFlags(command, job);
  AddPenaltyFlags(command, job);
  AddSolverFlags(command, job);
  AddSchedulingFlags(command, job.spec);
  AddParameterFlags(command, *job.spec.mutable_options());
}

void AddMethodFlag(CLI::App& command, JobArguments& job) {
  FlagGroup(command, "Solver")
      .Choice<v1::Method>(
          {"--method", "NAME", "[auto, or ascn-pg if a preset or a parameter is given]"},
          [&job](v1::Method method) { job.spec.mutable_options()->set_method(method); });
}

void AddLambdaFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Penalty");
  v1::Problem& problem = *job.spec.mutable_problem();
  CLI::Option* lambda =
      flags.Value<double>({"--lambda", "X", "The weight of the penalty"},
                          [&problem](double value) { problem.set_lambda(value); });
  CLI::Option* ratio = flags.Value<double>(
      {"--lambda-ratio", "R", "Or its ratio to lambda_ref, where l1 keeps nothing [0.05]"},
      [&problem](double value) { problem.set_lambda_ratio(value); });
  ratio->excludes(lambda);
}

void AddPathFlags(CLI::App& command, JobArguments& job) {
  AddGridFlags(command, *job.spec.mutable_path()->mutable_grid());
}

void AddCrossValidationFlags(CLI::App& command, JobArguments& job) {
  v1::CrossValidationTask& task = *job.spec.mutable_cross_validation();
  AddGridFlags(command, *task.mutable_grid());

  FlagGroup flags(command, "Cross-validation");
  CLI::Option* folds =
      flags.Value<int32_t>({"--folds", "N", "Seeded folds, with the classes spread evenly [10]"},
                           [&task](int32_t count) { task.set_fold_count(count); });
  flags.Text({"--fold-ids", "COLUMN|FILE", "Or each row's fold, as a whole number"}, job.fold_ids)
      ->excludes(folds);
  flags.Choice<v1::Measure>({"--measure", "NAME", "The score of held-out rows [deviance]"},
                            [&task](v1::Measure measure) { task.set_measure(measure); });
  flags.Choice<v1::Selection>(
      {"--select", "NAME",
       "The best lambda, or the largest within one\nstandard error of it [min]"},
      {{"min", v1::SELECTION_MIN}, {"1se", v1::SELECTION_ONE_STANDARD_ERROR}},
      [&task](v1::Selection selection) { task.set_selection(selection); });
}

}  // namespace scnpg::cli
