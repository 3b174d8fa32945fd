#include "client/cli/command_flags.h"

#include <string>
#include <utility>
#include <vector>

#include "client/cli/described_flags.h"
#include "client/cli/file_flags.h"
#include "client/cli/job_flags.h"

namespace scnpg::cli {
namespace {

constexpr const char* kModelOutput = "Also write a model file, or to a *.csv the coefficients";

FlagGroup Options(CLI::App& command) { return {command, "Options"}; }

void AddProgressFlag(CLI::App& command, Arguments& arguments) {
  Options(command).Choice<ProgressStyle>(
      {"--progress", "NAME", "What goes to stderr [auto: a table, on a terminal only]"},
      {{"auto", ProgressStyle::kAuto},
       {"table", ProgressStyle::kTable},
       {"jsonl", ProgressStyle::kJsonLines},
       {"none", ProgressStyle::kNone}},
      [&arguments](ProgressStyle style) { arguments.progress = style; });
}

CLI::Option* AddIds(CLI::App& command, Arguments& arguments, const char* name, const char* help) {
  return command.add_option(name, arguments.ids, help)
      ->option_text(" ")
      ->required()
      ->check([](const std::string& id) {
        return std::string(Parse<std::string>(id).status().message());
      });
}

// Returns the flag --output, so that the caller can relate it to others.
CLI::Option* AddReportFlags(CLI::App& command, Arguments& arguments, const char* output_help) {
  FlagGroup flags = Options(command);
  flags.Switch("--full", "Print the whole grid, and every other list in full",
               [&arguments] { arguments.full = true; });
  return flags.Text({"--output", "FILE", output_help}, arguments.output);
}

// Returns the flag --output-predictions.
CLI::Option* AddHeldOutFlags(CLI::App& command, Arguments& arguments) {
  FlagGroup flags = Options(command);
  CLI::Option* file = flags.Text({"--output-predictions", "FILE",
                                  "Write each row's held-out prediction, from the first repeat"},
                                 arguments.output_predictions);
  CLI::Option* type = AddField(flags, "type", arguments.prediction)->needs(file);
  type->description("With --output-predictions:\n" + type->get_description());
  return file;
}

void AddFitFlags(CLI::App& command, Arguments& arguments) {
  AddProgressFlag(command, arguments);
  AddJobFlags(command, arguments.job);
}

// Returns the flag --detach.
CLI::Option* AddManyLambdaFlags(CLI::App& command, Arguments& arguments, const char* output_help) {
  AddFitFlags(command, arguments);
  AddMethodFlag(command, arguments.job);
  CLI::Option* output = AddReportFlags(command, arguments, output_help);
  return Options(command)
      .Switch("--detach", "Print the job's id and return, as submit does",
              [&arguments] { arguments.detach = true; })
      ->excludes(output);
}

}  // namespace

void AddServerFlags(CLI::App& command, Arguments& arguments) {
  Options(command).Text(
      {"--server", "ADDRESS", "The server, as HOST:PORT or unix:PATH [$SCNPG_SERVER]"},
      arguments.server);
  FlagGroup flags(command, "TLS (the token is $SCNPG_TOKEN)");
  CredentialArguments& given = arguments.credentials;
  flags.Text({"--ca", "FILE", "Use TLS, and trust this authority, or `system` [$SCNPG_CA]"},
             given.authorities);
  flags.Text({"--cert", "FILE", "A client certificate [$SCNPG_CERT]"}, given.certificate);
  flags.Text({"--key", "FILE", "The private key of --cert [$SCNPG_KEY]"}, given.key);
}

void AddCommonFlags(CLI::App& command, Arguments& arguments) {
  AddServerFlags(command, arguments);
  Options(command).Switch("--json", "Print JSON", [&arguments] { arguments.json = true; });
}

void DeclareSubmit(CLI::App& command, Arguments& arguments) {
  AddFitFlags(command, arguments);
  AddModelFlags(command, arguments.job);
  AddLambdaFlags(command, arguments.job);
  AddMethodFlag(command, arguments.job);
}

void DeclareSolve(CLI::App& command, Arguments& arguments) {
  DeclareSubmit(command, arguments);
  AddReportFlags(command, arguments, kModelOutput);
}

void DeclarePath(CLI::App& command, Arguments& arguments) {
  AddManyLambdaFlags(command, arguments, kModelOutput);
  AddModelFlags(command, arguments.job);
  AddPathFlags(command, arguments.job);
}

void DeclareCrossValidation(CLI::App& command, Arguments& arguments) {
  CLI::Option* detach = AddManyLambdaFlags(command, arguments, kModelOutput);
  AddModelFlags(command, arguments.job);
  AddCrossValidationFlags(command, arguments.job);
  AddHeldOutFlags(command, arguments)->excludes(detach);
}

void DeclareStability(CLI::App& command, Arguments& arguments) {
  AddManyLambdaFlags(command, arguments, "Also write the frequencies to this *.csv");
  AddStabilityFlags(command, arguments.job);
}

void DeclareCompare(CLI::App& command, Arguments& arguments) {
  AddFitFlags(command, arguments);
  AddModelFlags(command, arguments.job);
  AddLambdaFlags(command, arguments.job);
  FlagGroup(command, "Solver")
      .List<v1::Method>(
          {"--methods", "A,B,...",
           "The methods to run, one after another [pg,manacc,scn-pg,ascn-pg,auto]"},
          [&arguments](std::vector<v1::Method> methods) { arguments.methods = std::move(methods); },
          [](absl::string_view word) { return LookUp(EnumVocabulary<v1::Method>(), word); });
}

void DeclarePredict(CLI::App& command, Arguments& arguments) {
  FlagGroup flags = Options(command);
  flags.Text({"MODEL", " ", "A file that --output wrote, or a job's id"}, arguments.model)
      ->required();
  flags
      .Text({"DATA", " ", "The new rows: a file, - for standard input, or a dataset's id"},
            arguments.data.source)
      ->required();
  AddField(flags, "type", arguments.prediction);
  AddField(flags, "id_columns", arguments.prediction);
  flags.Add(Described("at", "min|1se|LAMBDA"), [&arguments](const std::string& text) {
    ASSIGN_OR_RETURN(*arguments.prediction.mutable_at(), Parse<std::string>(text));
    return text.empty() ? absl::InvalidArgumentError("the value is empty") : absl::OkStatus();
  });
  Flag offset = Described("offset", "COLUMN|FILE");
  offset.help += "\n[the model's column, if the data has it]";
  CLI::Option* offsets = flags.Text(offset, arguments.offsets);
  AddField(flags, "no_offset", arguments.prediction)->excludes(offsets);
  AddField(flags, "times", arguments.prediction, "T1,T2,...");
  Flag strata = Described("strata", "COLUMN|FILE");
  strata.help += "\n[the model's column, if the data has it]";
  flags.Text(strata, arguments.strata);
  flags.Text(
      {"--output", "FILE", "Write the predictions to this file, with commas if it is a *.csv"},
      arguments.output);
  AddFormatFlags(command, arguments.data.reading);
  AddProgressFlag(command, arguments);
}

void DeclareResult(CLI::App& command, Arguments& arguments) {
  AddIds(command, arguments, "JOB", "The id that submit or --detach printed")->expected(1);
  AddReportFlags(command, arguments, kModelOutput);
  AddHeldOutFlags(command, arguments);
}

void DeclareWatch(CLI::App& command, Arguments& arguments) {
  AddIds(command, arguments, "JOB", "One or more ids that submit or --detach printed");
  AddReportFlags(command, arguments, kModelOutput);
  AddHeldOutFlags(command, arguments);
  AddProgressFlag(command, arguments);
}

void DeclareIds(CLI::App& command, Arguments& arguments) {
  AddIds(command, arguments, "ID", "One or more ids");
}

void DeclareJobs(CLI::App& command, Arguments& arguments) {
  Options(command).Value<std::string>(
      {"--search", "TEXT", "Only those whose id, name or data's name contains it, in any case"},
      [&arguments](const std::string& text) { arguments.search = text; });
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
        {flag, "COLUMN", "Set this column aside, for a later job to name with this flag"},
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

}  // namespace scnpg::cli
