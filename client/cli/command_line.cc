#include "client/cli/command_line.h"

#include <array>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/arguments.h"
#include "client/cli/commands.h"
#include "client/cli/described_flags.h"
#include "client/cli/file_flags.h"
#include "client/cli/flags.h"
#include "client/cli/job_flags.h"
#include "client/cli/output_file.h"

namespace scnpg::cli {
namespace {

constexpr const char* kFooter = R"(Examples:
  scnpg solve synthetic:gauss --penalty mcp
  scnpg cv train.csv --target price --output model.json
  scnpg predict model.json new.csv

With no server named, the commands that fit and predict start a private one.
The others, which need a lasting server, use 127.0.0.1:7420.

Exit status: 0 converged or done; 1 the job ended otherwise; 2 bad usage or input;
3 the server cannot be reached.)";

std::vector<std::string> InputFiles(const Arguments& arguments) {
  const JobArguments& job = arguments.job;
  // Not --init, since a model may well be refitted in place.
  return {job.data.source,
          job.data.labels,
          job.test.source,
          job.test.labels,
          job.weights,
          job.offsets,
          job.penalty_factors,
          job.lower_bounds,
          job.upper_bounds,
          job.fold_ids,
          arguments.model,
          arguments.data.source,
          arguments.offsets,
          job.events,
          job.entries,
          job.strata,
          job.groups,
          arguments.strata,
          job.truth};
}

FlagGroup Options(CLI::App& command) { return {command, "Options"}; }

void AddServerFlags(CLI::App& command, Arguments& arguments) {
  Options(command).Text({"--server", "ADDRESS", "HOST:PORT or unix:PATH [$SCNPG_SERVER]"},
                        arguments.server);
  FlagGroup flags(command, "TLS (the token is $SCNPG_TOKEN)");
  CredentialArguments& given = arguments.credentials;
  flags.Text({"--ca", "FILE", "Use TLS, and trust this authority, or `system` [$SCNPG_CA]"},
             given.authorities);
  flags.Text({"--cert", "FILE", "A client certificate [$SCNPG_CERT]"}, given.certificate);
  flags.Text({"--key", "FILE", "Its private key [$SCNPG_KEY]"}, given.key);
}

void AddProgressFlag(CLI::App& command, Arguments& arguments) {
  Options(command).Choice<ProgressStyle>(
      {"--progress", "NAME", "What goes to stderr [auto: a table, on a terminal only]"},
      {{"auto", ProgressStyle::kAuto},
       {"table", ProgressStyle::kTable},
       {"jsonl", ProgressStyle::kJsonLines},
       {"none", ProgressStyle::kNone}},
      [&arguments](ProgressStyle style) { arguments.progress = style; });
}

CLI::Option* AddOutputFlag(CLI::App& command, Arguments& arguments) {
  return Options(command).Text(
      {"--output", "FILE", "Also write a model file, or if *.csv the coefficients"},
      arguments.output);
}

CLI::Option* AddIds(CLI::App& command, Arguments& arguments, const char* name, const char* help) {
  return command.add_option(name, arguments.ids, help)
      ->option_text(" ")
      ->required()
      ->check([](const std::string& id) {
        return std::string(Parse<std::string>(id).status().message());
      });
}

void AddFitFlags(CLI::App& command, Arguments& arguments) {
  AddProgressFlag(command, arguments);
  AddJobFlags(command, arguments.job);
  command.footer("Defaults are in brackets.");
}

void AddOneLambdaFlags(CLI::App& command, Arguments& arguments) {
  AddFitFlags(command, arguments);
  AddLambdaFlags(command, arguments.job);
  AddMethodFlag(command, arguments.job);
}

void AddManyLambdaFlags(CLI::App& command, Arguments& arguments) {
  AddFitFlags(command, arguments);
  AddMethodFlag(command, arguments.job);
  CLI::Option* output = AddOutputFlag(command, arguments);
  Options(command)
      .Switch("--detach", "Print the job's id and return, as submit does",
              [&arguments] { arguments.detach = true; })
      ->excludes(output);
}

void DeclareSolve(CLI::App& command, Arguments& arguments) {
  AddOneLambdaFlags(command, arguments);
  AddOutputFlag(command, arguments);
}

void DeclarePath(CLI::App& command, Arguments& arguments) {
  AddManyLambdaFlags(command, arguments);
  AddPathFlags(command, arguments.job);
}

void DeclareCrossValidation(CLI::App& command, Arguments& arguments) {
  AddManyLambdaFlags(command, arguments);
  AddCrossValidationFlags(command, arguments.job);
}

void DeclareCompare(CLI::App& command, Arguments& arguments) {
  AddFitFlags(command, arguments);
  AddLambdaFlags(command, arguments.job);
  FlagGroup(command, "Solver")
      .List<v1::Method>(
          {"--methods", "A,B,...", "In this order [pg,manacc,scn-pg,ascn-pg,auto]"},
          [&arguments](std::vector<v1::Method> methods) { arguments.methods = std::move(methods); },
          [](absl::string_view word) { return LookUp(EnumVocabulary<v1::Method>(), word); });
}

void DeclarePredict(CLI::App& command, Arguments& arguments) {
  FlagGroup flags = Options(command);
  flags.Text({"MODEL", " ", "A file that --output wrote, or a job's id"}, arguments.model)
      ->required();
  flags.Text({"DATA", " ", "As for solve"}, arguments.data.source)->required();
  AddField(flags, "type", arguments.prediction);
  Flag offset = Described("offset", "COLUMN|FILE");
  offset.help += "\n[the model's column, if the data has it]";
  CLI::Option* offsets = flags.Text(offset, arguments.offsets);
  AddField(flags, "no_offset", arguments.prediction)->excludes(offsets);
  AddField(flags, "times", arguments.prediction, "T1,T2,...");
  Flag strata = Described("strata", "COLUMN|FILE");
  strata.help += "\n[the model's column, if the data has it]";
  flags.Text(strata, arguments.strata);
  flags.Text({"--output", "FILE", "Write the predictions there instead"}, arguments.output);
  AddFormatFlags(command, arguments.data.reading);
  AddProgressFlag(command, arguments);
}

void DeclareResult(CLI::App& command, Arguments& arguments) {
  AddIds(command, arguments, "JOB", "The id that submit printed")->expected(1);
  AddOutputFlag(command, arguments);
}

void DeclareWatch(CLI::App& command, Arguments& arguments) {
  DeclareResult(command, arguments);
  AddProgressFlag(command, arguments);
}

void DeclareIds(CLI::App& command, Arguments& arguments) {
  AddIds(command, arguments, "ID", "One or more");
}

void DeclareJobs(CLI::App& command, Arguments& arguments) {
  Options(command).Choice<v1::JobState>(
      {"--state", "NAME", "Only those in this state"},
      [&arguments](v1::JobState state) { arguments.state = state; });
  Options(command).Value<size_t>(
      {"--limit", "N", "Only the newest N; 0 for all [100, or all with --json]"},
      [&arguments](size_t limit) { arguments.limit = limit == 0 ? SIZE_MAX : limit; });
}

void DeclareInspect(CLI::App& command, Arguments& arguments) {
  FlagGroup flags = Options(command);
  flags.Text({"FILE", " ", "A file, or - for standard input"}, arguments.data.source)->required();
  flags.Text(Described("labels"), arguments.data.labels);
  for (const char* flag :
       {"--weights", "--offset", "--fold-ids", "--event", "--entry", "--strata"}) {
    flags.Value<std::string>(
        {flag, "COLUMN", "Set it aside, for jobs to name with this flag"},
        [&arguments](const std::string& name) { arguments.data.reading.add_side_columns(name); });
  }
  AddProgressFlag(command, arguments);
  AddColumnFlags(command, arguments.data.reading);
  AddFormatFlags(command, arguments.data.reading);
}

void DeclareUpload(CLI::App& command, Arguments& arguments) {
  DeclareInspect(command, arguments);
  Options(command).Value<std::string>(
      {"--name", "TEXT", "A label for the list of datasets [the file's name]"},
      [&arguments](const std::string& name) { arguments.name = name; });
}

struct Command {
  const char* heading;
  const char* name;
  const char* description;
  // Adds the flags beyond the server's and --json, if there are any.
  void (*declare)(CLI::App&, Arguments&);
  absl::Status (*run)(const Arguments&);
};

constexpr const char* kFit = "Fit and predict";
constexpr const char* kJobs = "Jobs on a lasting server";
constexpr const char* kData = "Data on a lasting server";

constexpr auto kCommands = std::to_array<Command>({
    {kFit, "solve", "Solve one problem and print the result", DeclareSolve, Fit},
    {kFit, "path", "Solve it for a grid of lambda", DeclarePath, Fit},
    {kFit, "cv", "Choose lambda by cross-validation", DeclareCrossValidation, Fit},
    {kFit, "compare", "Solve one problem by several methods", DeclareCompare, Compare},
    {kFit, "predict", "Apply a model to rows of data", DeclarePredict, Predict},
    {kFit, "inspect", "Show how a data file is read", DeclareInspect, Inspect},
    {kJobs, "submit", "Queue a problem, print the job's id and return", AddOneLambdaFlags, Submit},
    {kJobs, "watch", "Follow a job to its end; Ctrl-C leaves it running", DeclareWatch, Watch},
    {kJobs, "result", "Print the result of a job that has ended", DeclareResult, ShowResult},
    {kJobs, "cancel", "Stop jobs, keeping their best points", DeclareIds, Cancel},
    {kJobs, "jobs", "List the jobs, newest first", DeclareJobs, ListJobs},
    {kJobs, "status", "Show what the server has and how busy it is", nullptr, ShowStatus},
    {kData, "upload", "Store a data file and print the dataset's id", DeclareUpload, Upload},
    {kData, "datasets", "List the datasets, newest first", nullptr, ListDatasets},
    {kData, "delete", "Delete jobs or datasets", DeclareIds, Delete},
});

// A command gets its flags only once it is named. Declaring all of them would take longer than a
// small solve.
void AddCommands(CLI::App& app, Arguments& arguments, const Command*& chosen) {
  for (const Command& command : kCommands) {
    CLI::App* parser =
        app.add_subcommand(command.name, command.description)->group(command.heading);
    parser->preparse_callback([&, parser](size_t /*remaining_arguments*/) {
      chosen = &command;
      AddServerFlags(*parser, arguments);
      Options(*parser).Switch("--json", "Print JSON", [&arguments] { arguments.json = true; });
      if (command.declare != nullptr) command.declare(*parser, arguments);
    });
  }
}

}  // namespace

absl::Status RunCommandLine(int argc, const char* const* argv) {
  Arguments arguments;
  if (const char* server = std::getenv("SCNPG_SERVER")) arguments.server = server;
  arguments.credentials = CredentialsFromEnvironment();
  const Command* command = nullptr;

  CLI::App app("Sparse optimization: fit a loss under a penalty, here or on a server.", "scnpg");
  app.get_formatter()->column_width(28);
  app.get_formatter()->label("SUBCOMMAND", "COMMAND");
  app.get_formatter()->label("Positionals", "Arguments");
  app.set_version_flag("--version", "scnpg " SCNPG_VERSION, "Print the version and exit");
  app.require_subcommand(0, 1);
  AddServerFlags(app, arguments);
  AddCommands(app, arguments, command);
  app.footer(kFooter);

  try {
    app.parse(argc, argv);
  } catch (const CLI::Success& request) {
    app.exit(request);
    return absl::OkStatus();
  } catch (const CLI::ParseError& error) {
    const std::string name = command != nullptr ? absl::StrCat(" ", command->name) : "";
    return absl::InvalidArgumentError(absl::StrCat(error.what(), "; see `scnpg", name, " --help`"));
  }
  if (command == nullptr) {
    std::cerr << app.help();
    return absl::InvalidArgumentError("name a command");
  }
  if (!arguments.output.empty()) {
    RETURN_IF_ERROR(CheckOutput(arguments.output, InputFiles(arguments)));
    WarnOfMisleadingName(arguments.output, arguments.json || arguments.model.empty()
                                               ? "JSON"
                                               : "a line of text for each row");
  }
  return command->run(arguments);
}

}  // namespace scnpg::cli
