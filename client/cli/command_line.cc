#include "client/cli/command_line.h"

#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/arguments.h"
#include "client/cli/commands.h"
#include "client/cli/flags.h"
#include "client/cli/job_flags.h"
#include "client/cli/output_file.h"

namespace scnpg::cli {
namespace {

constexpr const char* kFooter = R"(Examples:
  scnpg solve synthetic:gauss --penalty mcp
  scnpg cv train.svm --test test.svm --output model.json
  scnpg predict model.json new.svm

With no server named, the commands that fit and predict start a private one.
The others, which need a lasting server, use 127.0.0.1:7420.

Exit status: 0 converged or done; 1 the job ended otherwise; 2 bad usage or input;
3 the server cannot be reached.)";

std::vector<std::string> InputFiles(const Arguments& arguments) {
  const JobArguments& job = arguments.job;
  // Not --init, since a model may well be refitted in place.
  return {job.data.source, job.data.labels,       job.test.source,  job.test.labels,  job.weights,
          job.offsets,     job.penalty_factors,   job.lower_bounds, job.upper_bounds, job.fold_ids,
          arguments.model, arguments.data.source, arguments.offsets};
}

// The tree of commands and flags. Parsing fills the arguments and picks the function to run.
class CommandLine {
 public:
  CommandLine() {
    if (const char* server = std::getenv("SCNPG_SERVER")) arguments_.server = server;
    app_.get_formatter()->column_width(28);
    app_.get_formatter()->label("SUBCOMMAND", "COMMAND");
    app_.get_formatter()->label("Positionals", "Arguments");
    app_.set_version_flag("--version", "scnpg " SCNPG_VERSION, "Print the version and exit");
    app_.require_subcommand(0, 1);
    AddServerFlag(app_);
    AddFitCommands();
    AddPredictCommand();
    AddJobCommands();
    AddDatasetCommands();
    app_.footer(kFooter);
  }

  absl::Status Run(int argc, const char* const* argv) {
    try {
      app_.parse(argc, argv);
    } catch (const CLI::Success& request) {
      app_.exit(request);
      return absl::OkStatus();
    } catch (const CLI::ParseError& error) {
      const std::vector<CLI::App*> chosen = app_.get_subcommands();
      return absl::InvalidArgumentError(
          absl::StrCat(error.what(), "; see `scnpg ",
                       chosen.empty() ? "" : chosen.front()->get_name() + " ", "--help`"));
    }
    if (run_ == nullptr) {
      std::cerr << app_.help();
      return absl::InvalidArgumentError("name a command");
    }
    if (!arguments_.output.empty()) {
      RETURN_IF_ERROR(CheckOutput(arguments_.output, InputFiles(arguments_)));
    }
    return run_(arguments_);
  }

 private:
  using Function = absl::Status (*)(const Arguments&);

  void AddFitCommands() {
    JobArguments& job = arguments_.job;
    heading_ = "Fit and predict";

    CLI::App& solve = AddFit("solve", "Solve one problem and print the result", Fit);
    AddLambdaFlags(solve, job);
    AddMethodFlag(solve, job);
    AddModelOutputFlag(solve);

    CLI::App& path = AddFit("path", "Solve it for a grid of lambda", Fit);
    AddPathFlags(path, job);
    CLI::App& cv = AddFit("cv", "Choose lambda by cross-validation", Fit);
    AddCrossValidationFlags(cv, job);
    for (CLI::App* command : {&path, &cv}) {
      AddMethodFlag(*command, job);
      CLI::Option* output = AddModelOutputFlag(*command);
      Options(*command)
          .Switch("--detach", "Print the job's id and return, as submit does",
                  [this] { arguments_.detach = true; })
          ->excludes(output);
    }

    CLI::App& compare = AddFit("compare", "Solve one problem by several methods", Compare);
    AddLambdaFlags(compare, job);
    FlagGroup(compare, "Solver")
        .List<v1::Method>(
            {"--methods", "A,B,...", "In this order [pg,manacc,scn-pg,ascn-pg,auto]"},
            [this](std::vector<v1::Method> methods) { arguments_.methods = std::move(methods); },
            [](absl::string_view word) { return LookUp(EnumVocabulary<v1::Method>(), word); });
  }

  void AddPredictCommand() {
    CLI::App& predict = Add("predict", "Apply a model to rows of data", Predict);
    FlagGroup flags = Options(predict);
    flags.Text({"MODEL", " ", "A file that --output wrote, or a job's id"}, arguments_.model)
        ->required();
    flags.Text({"DATA", " ", "As for solve"}, arguments_.data.source)->required();
    flags.Choice<PredictionType>(
        {"--type", "NAME", "What to print [class for the logistic loss, else value]"},
        {{"value", PredictionType::kValue},
         {"class", PredictionType::kClass},
         {"probability", PredictionType::kProbability}},
        [this](PredictionType type) { arguments_.prediction_type = type; });
    flags.Text({"--offset", "FILE", "A known term of each row's linear predictor"},
               arguments_.offsets);
    flags.Text({"--output", "FILE", "Write the predictions there instead"}, arguments_.output);
    AddProgressFlag(predict);
  }

  void AddJobCommands() {
    heading_ = "Jobs on a lasting server";

    CLI::App& submit = AddFit("submit", "Queue a problem, print the job's id and return", Fit);
    submit.preparse_callback([this](size_t /*remaining_arguments*/) { arguments_.detach = true; });
    AddLambdaFlags(submit, arguments_.job);
    AddMethodFlag(submit, arguments_.job);

    CLI::App& watch = Add("watch", "Follow a job to its end; Ctrl-C leaves it running", Watch);
    AddProgressFlag(watch);
    CLI::App& result = Add("result", "Print the result of a job that has ended", ShowResult);
    for (CLI::App* command : {&watch, &result}) {
      AddIds(*command, "JOB", "The id that submit printed")->expected(1);
      AddModelOutputFlag(*command);
    }

    AddIds(Add("cancel", "Stop jobs, keeping their best points", Cancel), "JOB", "One id or more");
    Options(Add("jobs", "List the jobs, newest first", ListJobs))
        .Choice<v1::JobState>({"--state", "NAME", "Only those in this state"},
                              [this](v1::JobState state) { arguments_.state = state; });
  }

  void AddDatasetCommands() {
    heading_ = "Data on a lasting server";

    CLI::App& upload = Add("upload", "Store a data file and print the dataset's id", Upload);
    FlagGroup flags = Options(upload);
    flags.Text({"FILE", " ", "A file, or - for standard input"}, arguments_.data.source)
        ->required();
    flags.Text({"--labels", "FILE", "The response, if FILE does not hold it"},
               arguments_.data.labels);
    flags.Value<std::string>(
        {"--name", "TEXT", "A label for the list of datasets [the file's name]"},
        [this](const std::string& name) { arguments_.name = name; });
    AddProgressFlag(upload);

    Add("datasets", "List the datasets, newest first", ListDatasets);
    AddIds(Add("delete", "Delete jobs or datasets", Delete), "ID", "One id or more");
  }

  static FlagGroup Options(CLI::App& command) { return {command, "Options"}; }

  CLI::App& Add(const std::string& name, const std::string& description, Function function) {
    CLI::App& command = *app_.add_subcommand(name, description)->group(heading_);
    command.callback([this, function] { run_ = function; });
    AddServerFlag(command);
    Options(command).Switch("--json", "Print JSON", [this] { arguments_.json = true; });
    return command;
  }

  CLI::App& AddFit(const std::string& name, const std::string& description, Function function) {
    CLI::App& command = Add(name, description, function);
    AddProgressFlag(command);
    AddJobFlags(command, arguments_.job);
    command.footer("Defaults are in brackets.");
    return command;
  }

  void AddServerFlag(CLI::App& command) {
    Options(command).Text({"--server", "ADDRESS", "HOST:PORT or unix:PATH [$SCNPG_SERVER]"},
                          arguments_.server);
  }

  void AddProgressFlag(CLI::App& command) {
    Options(command).Choice<ProgressStyle>(
        {"--progress", "NAME", "What goes to stderr [auto: a table, on a terminal only]"},
        {{"auto", ProgressStyle::kAuto},
         {"table", ProgressStyle::kTable},
         {"jsonl", ProgressStyle::kJsonLines},
         {"none", ProgressStyle::kNone}},
        [this](ProgressStyle style) { arguments_.progress = style; });
  }

  CLI::Option* AddModelOutputFlag(CLI::App& command) {
    return Options(command).Text(
        {"--output", "FILE", "Also write a model file, or if *.csv the coefficients"},
        arguments_.output);
  }

  CLI::Option* AddIds(CLI::App& command, const std::string& name, const std::string& help) {
    return command.add_option(name, arguments_.ids, help)
        ->option_text(" ")
        ->required()
        ->check([](const std::string& id) {
          return std::string(Parse<std::string>(id).status().message());
        });
  }

  Arguments arguments_;
  CLI::App app_{"Sparse optimization: fit a loss under a penalty, on a server or on this machine.",
                "scnpg"};
  // Under which the next commands are listed.
  std::string heading_;
  Function run_ = nullptr;
};

}  // namespace

absl::Status RunCommandLine(int argc, const char* const* argv) {
  return CommandLine().Run(argc, argv);
}

}  // namespace scnpg::cli
