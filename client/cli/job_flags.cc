#include "client/cli/job_flags.h"

#include <set>
#include <string>
#include <vector>

#include "client/cli/described_flags.h"
#include "client/cli/file_flags.h"
#include "proto/option_catalog.h"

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
  flags.Text(Described("labels"), job.data.labels);
  flags.List<std::string>(
      Described("positive"),
      [&job](std::vector<std::string> labels) { job.positive_labels = std::move(labels); },
      Parse<std::string>);
  CLI::Option* test = flags.Text(Described("test", "DATA"), job.test.source);
  flags.Text(Described("test_labels"), job.test.labels)->needs(test);
  flags.Text(Described("weights", "COLUMN|FILE"), job.weights);
  flags.Text(Described("offset", "COLUMN|FILE"), job.offsets);
  Flag truth = Described("truth");
  truth.help += "\n[the planted signal of synthetic data]";
  flags.Text(truth, job.truth);
  AddColumnFlags(command, job.data.reading);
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
      if (!shape || !added.insert(field.name()).second) continue;
      flags.Value<double>(Described(field.name()),
                          [&shapes, &field](double value) { shapes[field.name()] = value; });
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
  AddField(flags, "max_support", job.spec);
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

void AddGridFlags(CLI::App& command, v1::LambdaGrid& grid) {
  FlagGroup flags(command,
                  "Grid of lambda (without these, l0 with --max-support runs through the sizes)");
  CLI::Option* count = AddField(flags, "count", grid);
  CLI::Option* min_ratio = AddField(flags, "min_ratio", grid);
  AddField(flags, "lambdas", grid)->excludes(count)->excludes(min_ratio);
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
  AddGridFlags(command, *job.spec.mutable_path()->mutable_grid());
}

void AddCrossValidationFlags(CLI::App& command, JobArguments& job) {
  AddGridFlags(command, *job.spec.mutable_cross_validation()->mutable_grid());
  FlagGroup flags(command, "Cross-validation");
  CLI::Option* folds = AddField(flags, "folds", job.spec);
  flags.Text(Described("fold_ids", "COLUMN|FILE"), job.fold_ids)->excludes(folds);
  for (const char* option : {"measure", "select"}) AddField(flags, option, job.spec);
}

}  // namespace scnpg::cli
