#include "client/cli/job_flags.h"

#include <set>
#include <string>
#include <vector>

#include "client/cli/described_flags.h"
#include "client/cli/file_flags.h"
#include "proto/option_catalog.h"

namespace scnpg::cli {
namespace {

constexpr const char* kGridHeading =
    "Grid of lambda (without these, l0 with --max-support runs through the sizes)";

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
  AddColumnFlags(command, job.data.reading);
  flags.Text(Described("labels"), job.data.labels);
  flags.List<std::string>(
      Described("positive"),
      [&job](std::vector<std::string> labels) { job.positive_labels = std::move(labels); },
      Parse<std::string>);
  flags.Text(Described("weights", "COLUMN|FILE"), job.weights);
  flags.Text(Described("offset", "COLUMN|FILE"), job.offsets);
  AddFormatFlags(command, job.data.reading);
}

// The flag that chooses a loss or a penalty, and one for each shape that any of its kinds has.
void AddKindFlags(FlagGroup& flags, const std::string& option, google::protobuf::Message& choice,
                  Shapes& shapes) {
  const Vocabulary<Kind> kinds = KindVocabulary(*choice.GetDescriptor());
  flags.Choice<Kind>(Described(option), kinds, [&choice](Kind kind) { Choose(kind, choice); });
  std::set<std::string> added;
  for (const auto& [word, kind] : kinds) {
    for (int k = 0; k < kind->message_type()->field_count(); ++k) {
      const google::protobuf::FieldDescriptor& field = *kind->message_type()->field(k);
      const bool shape = field.type() == google::protobuf::FieldDescriptor::TYPE_DOUBLE;
      const std::string name(field.name());
      if (!shape || !added.insert(name).second) continue;
      flags.Value<double>(Described(name), [&shapes, name](double value) { shapes[name] = value; });
    }
  }
}

void AddLossFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Loss");
  AddKindFlags(flags, "loss", *job.spec.mutable_problem()->mutable_loss(), job.loss_shapes);
  for (const char* option : {"loss_scale", "no_intercept", "standardize"})
    AddField(flags, option, job.spec);
}

void AddSurvivalFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Survival (the response is the time)");
  flags.Text(Described("event", "COLUMN|FILE"), job.events);
  flags.Text(Described("entry", "COLUMN|FILE"), job.entries);
  flags.Text(Described("strata", "COLUMN|FILE"), job.strata);
  flags.Choice<v1::Ties>(Described("ties"), [&job](v1::Ties ties) { job.ties = ties; });
}

void AddPenaltyFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Penalty");
  AddKindFlags(flags, "penalty", *job.spec.mutable_problem()->mutable_penalty(),
               job.penalty_shapes);
  AddField(flags, "ridge", job.spec);
  AddField(flags, "unpenalized", job.spec);
  Flag groups = Described("groups", "FILE|columns");
  groups.help += ": a file with a label for\neach feature, or a group for each column of the data";
  flags.Text(groups, job.groups);
  flags.Text(Described("penalty_factors"), job.penalty_factors);
  CLI::Option* lower = flags.Text(Described("lower", "X|FILE"), job.lower_bounds);
  flags.Text(Described("upper", "X|FILE"), job.upper_bounds);
  flags.Switch("--nonnegative", "The same as --lower 0", [&job] { job.lower_bounds = "0"; })
      ->excludes(lower);
}

void AddSolverFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Solver");
  for (const char* option : {"tol", "rtol", "max_iterations"}) AddField(flags, option, job.spec);
  AddField(flags, "time_limit", job.spec, "SECONDS");
  Flag init = Described("init", "START");
  init.help += ": zero, lasso, random, a file of\ncoefficients, a model file or a job's id";
  flags.Text(init, job.init);
  flags.Value<double>(Described("init_lambda"),
                      [&job](double lambda) { job.init_lambda = lambda; });
  for (const char* option : {"no_search", "restarts", "seed"}) AddField(flags, option, job.spec);
}

void AddSchedulingFlags(CLI::App& command, v1::JobSpec& spec) {
  FlagGroup flags(command, "Scheduling");
  for (const char* option : {"threads", "priority"}) AddField(flags, option, spec);
  AddField(flags, "name", spec, "TEXT");
}

void AddParameterFlags(CLI::App& command, v1::JobSpec& spec) {
  FlagGroup flags(command, "Parameters of the paper's methods (auto takes none)");
  AddField(flags, "preset", spec);
  for (const CatalogEntry& entry : OptionCatalog()) {
    if (entry.path.back()->containing_type() == v1::MethodParameters::descriptor()) {
      AddField(flags, entry.description.name(), spec);
    }
  }
}

void AddGridFlags(FlagGroup& flags, v1::LambdaGrid& grid) {
  CLI::Option* count = AddField(flags, "count", grid);
  CLI::Option* min_ratio = AddField(flags, "min_ratio", grid);
  AddField(flags, "lambdas", grid)->excludes(count)->excludes(min_ratio);
}

absl::Status ReadTuning(const std::string& text, v1::Tuning& tuning) {
  RETURN_IF_ERROR(Parse<std::string>(text).status());
  const size_t sign = text.find('=');
  if (sign == 0 || sign == std::string::npos)
    return IsNot(text, "of the form NAME=V1,V2, as in penalty=l1,mcp");
  tuning.set_option(text.substr(0, sign));
  for (const absl::string_view value : absl::StrSplit(text.substr(sign + 1), ',')) {
    tuning.add_values(std::string(absl::StripAsciiWhitespace(value)));
  }
  return absl::OkStatus();
}

void AddTuningFlag(FlagGroup& flags, v1::CrossValidationTask& task) {
  Flag flag = Described("tune", "NAME=V1,V2,...");
  flag.help +=
      "\nNAME is penalty, ridge, relax or a shape such as l1-ratio or gamma."
      "\nGiven several times, it tries every combination";
  flags.Add(flag, [&task](const std::string& text) { return ReadTuning(text, *task.add_tune()); })
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
}

}  // namespace

void AddJobFlags(CLI::App& command, JobArguments& job) {
  AddDataFlags(command, job);
  AddLossFlags(command, job);
  AddSurvivalFlags(command, job);
  AddPenaltyFlags(command, job);
  AddSolverFlags(command, job);
  AddSchedulingFlags(command, job.spec);
  AddParameterFlags(command, job.spec);
}

void AddModelFlags(CLI::App& command, JobArguments& job) {
  FlagGroup data(command, "Data");
  CLI::Option* test = data.Text(Described("test", "DATA"), job.test.source);
  data.Text(Described("test_labels"), job.test.labels)->needs(test);
  Flag truth = Described("truth");
  truth.help += "\n[the planted signal of synthetic data]";
  data.Text(truth, job.truth);
  FlagGroup penalty(command, "Penalty");
  for (const char* option : {"max_support", "relax"}) AddField(penalty, option, job.spec);
}

void AddMethodFlag(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Solver");
  AddField(flags, "method", job.spec);
}

void AddLambdaFlags(CLI::App& command, JobArguments& job) {
  FlagGroup flags(command, "Penalty");
  CLI::Option* lambda = AddField(flags, "lambda", job.spec);
  AddField(flags, "lambda_ratio", job.spec)->excludes(lambda);
}

void AddPathFlags(CLI::App& command, JobArguments& job) {
  v1::PathTask& task = *job.spec.mutable_path();
  FlagGroup flags(command, kGridHeading);
  AddGridFlags(flags, *task.mutable_grid());
  AddField(flags, "select", task);
}

void AddCrossValidationFlags(CLI::App& command, JobArguments& job) {
  v1::CrossValidationTask& task = *job.spec.mutable_cross_validation();
  FlagGroup flags(command, "Cross-validation");
  AddTuningFlag(flags, task);
  CLI::Option* folds = AddField(flags, "folds", task);
  CLI::Option* ids =
      flags.Text(Described("fold_ids", "COLUMN|FILE"), job.fold_ids)->excludes(folds);
  flags.Text(Described("splits", "FILE"), job.splits)->excludes(folds, ids);
  for (const char* option : {"repeats", "outer_folds", "measure", "select", "keep_predictions"})
    AddField(flags, option, task);
  FlagGroup grid(command, kGridHeading);
  AddGridFlags(grid, *task.mutable_grid());
}

void AddStabilityFlags(CLI::App& command, JobArguments& job) {
  v1::StabilityTask& task = *job.spec.mutable_stability();
  FlagGroup flags(command, "Stability selection");
  for (const char* option : {"pairs", "threshold"}) AddField(flags, option, task);
  CLI::Option* max_false = AddField(flags, "max_false", task);
  AddField(flags, "picks", task)->excludes(max_false);
  FlagGroup grid(command, "Grid of lambda, for each half");
  AddGridFlags(grid, *task.mutable_grid());
}

}  // namespace scnpg::cli
