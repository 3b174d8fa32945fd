#include "client/cli/command_line.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <iostream>
#include <string>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "client/cli/arguments.h"
#include "client/cli/command_flags.h"
#include "client/cli/commands.h"
#include "client/cli/help.h"
#include "client/cli/output_checks.h"
#include "proto/help_layout.h"

namespace scnpg::cli {
namespace {

constexpr const char* kFooter = R"(From a table to predictions:
  scnpg inspect train.csv
  scnpg cv train.csv --target y --standardize --tune penalty=l1,mcp,scad --output model.json
  scnpg stability train.csv --target y --standardize
  scnpg predict model.json new.csv --id-columns id

`scnpg COMMAND --help` begins with examples and the flags that most people need.

With no server named, the commands that fit and predict start a private one.
The others, which need a lasting server, use 127.0.0.1:7420.

Exit status: 0 converged or done; 1 the job ended otherwise; 2 bad usage or input;
3 the server cannot be reached.)";

struct Command {
  const char* heading;
  const char* name;
  const char* description;
  // Adds the flags beyond the server's and --json, if there are any.
  void (*declare)(CLI::App&, Arguments&);
  absl::Status (*run)(const Arguments&);
  const char* examples;
};

constexpr const char* kFit = "Fit and predict";
constexpr const char* kJobs = "Jobs on a lasting server";
constexpr const char* kData = "Data on a lasting server";

constexpr auto kCommands = std::to_array<Command>({
    {kFit, "solve", "Solve one problem and print the result", DeclareSolve, Fit,
     "scnpg solve train.csv --target y --standardize --lambda 0.1 --test test.csv\n"
     "scnpg solve synthetic:gauss --penalty mcp"},
    {kFit, "path", "Solve at each lambda of a grid, and choose by AIC or BIC if asked", DeclarePath,
     Fit,
     "scnpg path train.csv --target y --standardize --select bic --output model.json\n"
     "scnpg path train.csv --target y --count 20 --full"},
    {kFit, "cv", "Choose lambda, or among penalties, by cross-validation", DeclareCrossValidation,
     Fit,
     "scnpg cv train.csv --target y --drop id --standardize --output model.json\n"
     "scnpg cv train.csv --target y --standardize --tune penalty=l1,mcp,scad --outer-folds 5\n"
     "scnpg cv patients.csv --target months --event died --unpenalized age,sex"},
    {kFit, "stability", "Find the features that are picked on most halves of the rows",
     DeclareStability, Fit,
     "scnpg stability train.csv --target y --drop id --standardize\n"
     "scnpg stability train.csv --target y --standardize --threshold 0.6 --max-false 2"},
    {kFit, "compare", "Solve one problem by several methods; for penalties, see cv --tune",
     DeclareCompare, Compare,
     "scnpg compare train.csv --target y --lambda 0.1 --methods pg,ascn-pg,auto"},
    {kFit, "predict", "Apply a model to rows of data", DeclarePredict, Predict,
     "scnpg predict model.json new.csv --id-columns id\n"
     "scnpg predict model.json new.csv --type probability --at 1se --output risks.csv"},
    {kFit, "inspect", "Show how a data file is read", DeclareInspect, Inspect,
     "scnpg inspect train.csv --target y --drop id"},
    {kJobs, "submit", "Queue a problem, print the job's id and return", DeclareSubmit, Submit,
     "job=$(scnpg submit train.csv --target y --lambda 0.1)\n"
     "job=$(scnpg cv train.csv --target y --detach)"},
    {kJobs, "watch", "Follow jobs to their ends; Ctrl-C leaves them running", DeclareWatch, Watch,
     "scnpg watch \"$job\" --output model.json\n"
     "scnpg watch \"$first\" \"$second\""},
    {kJobs, "result", "Print the result of a job that has ended", DeclareResult, ShowResult,
     "scnpg result \"$job\" --full\n"
     "scnpg result \"$job\" --output model.json"},
    {kJobs, "cancel", "Stop jobs, keeping their best points", DeclareIds, Cancel,
     "scnpg cancel \"$job\""},
    {kJobs, "jobs", "List the jobs, newest first", DeclareJobs, ListJobs,
     "scnpg jobs --search train.csv --state succeeded"},
    {kJobs, "pin", "Keep jobs and their data from expiring", DeclareIds, Pin, "scnpg pin \"$job\""},
    {kJobs, "unpin", "Let pinned jobs expire again", DeclareIds, Unpin, "scnpg unpin \"$job\""},
    {kJobs, "status", "Show what the server has and how busy it is", nullptr, ShowStatus,
     "scnpg status --server example.org:7420"},
    {kData, "upload", "Store a data file and print the dataset's id", DeclareUpload, Upload,
     "data=$(scnpg upload train.csv --target y --drop id)"},
    {kData, "datasets", "List the datasets, newest first", nullptr, ListDatasets,
     "scnpg datasets --json"},
    {kData, "delete", "Delete jobs or datasets", DeclareIds, Delete,
     R"(scnpg delete "$job" "$data")"},
});

void Declare(const Command& command, CLI::App& parser, Arguments& arguments) {
  AddCommonFlags(parser, arguments);
  if (command.declare != nullptr) command.declare(parser, arguments);
  ArrangeHelp(parser, command.examples);
}

// A command gets its flags only once it is named. Declaring all of them would take longer than a
// small solve.
void AddCommands(CLI::App& app, Arguments& arguments, const Command*& chosen) {
  for (const Command& command : kCommands) {
    CLI::App* parser =
        app.add_subcommand(command.name, command.description)->group(command.heading);
    parser->preparse_callback([&, parser](size_t /*remaining_arguments*/) {
      chosen = &command;
      Declare(command, *parser, arguments);
    });
  }
}

bool IsFlag(const std::string& word) {
  const size_t dashes = word.find_first_not_of('-');
  return dashes > 0 && dashes != std::string::npos && !absl::ascii_isdigit(word[dashes]) &&
         word[dashes] != '.';
}

std::string UnknownCommand(const std::string& word) {
  std::vector<std::string> names(kCommands.size());
  std::ranges::transform(kCommands, names.begin(), &Command::name);
  return absl::StrCat("there is no command \"", word, "\"", DidYouMean(Suggestion(word, names)));
}

// Lists the commands that take `flag`, as in "path, cv".
std::string CommandsWith(const std::string& flag) {
  std::vector<std::string> names;
  for (const Command& command : kCommands) {
    Arguments unused;
    CLI::App parser;
    Declare(command, parser, unused);
    if (parser.get_option_no_throw(flag) != nullptr) names.emplace_back(command.name);
  }
  return absl::StrJoin(names, ", ");
}

std::string UnknownFlag(const std::string& word, const CLI::App& parser) {
  const std::string flag = word.substr(0, word.find('='));
  const std::string owners = CommandsWith(flag);
  if (parser.get_parent() == nullptr && !owners.empty()) return flag + " goes after the command";
  std::vector<std::string> names;
  for (const CLI::Option* option : parser.get_options()) {
    for (const std::string& name : option->get_lnames()) names.push_back("--" + name);
  }
  return absl::StrCat(
      parser.get_name(), " has no flag ", flag,
      owners.empty() ? "" : ", which belongs to " + owners,
      DidYouMean(Suggestion("--" + flag.substr(std::min(flag.size(), flag.find_first_not_of('-'))),
                            names)));
}

// A mistyped word comes first, since it is the likely cause of whatever else the parser found: the
// value of an unknown flag is taken for an argument.
std::string UsageFault(const CLI::App& app, const Command* command, const CLI::ParseError& error) {
  const auto see = [](const std::string& fault, const std::string& name) {
    return absl::StrCat(fault, fault.ends_with('?') ? " See" : "; see", " `scnpg ", name,
                        name.empty() ? "" : " ", "--help`");
  };
  if (const std::vector<std::string> words = app.remaining(); !words.empty()) {
    if (IsFlag(words.front())) return see(UnknownFlag(words.front(), app), "");
    if (words.front() != "--") return see(UnknownCommand(words.front()), "");
  }
  if (command == nullptr) return see(error.what(), "");
  const CLI::App& parser = *app.get_subcommand(command->name);
  const std::vector<std::string> words = parser.remaining();
  const auto flag = std::ranges::find_if(words, IsFlag);
  if (flag != words.end()) return see(UnknownFlag(*flag, parser), command->name);
  std::string fault =
      absl::StrReplaceAll(error.what(), {{": 1 required  missing", " needs a value"}});
  // Only a list refuses to be repeated.
  if (const size_t end = fault.find(": At Most 1 required"); end != std::string::npos) {
    fault = absl::StrCat("give ", fault.substr(0, end), " once, with commas between its values");
  }
  return see(fault, command->name);
}

}  // namespace

absl::Status RunCommandLine(int argc, const char* const* argv) {
  Arguments arguments;
  if (const char* server = std::getenv("SCNPG_SERVER")) arguments.server = server;
  arguments.credentials = CredentialsFromEnvironment();
  const Command* command = nullptr;

  CLI::App app("Sparse optimization: fit a loss under a penalty, here or on a server.", "scnpg");
  app.formatter(std::make_shared<HelpLayout>());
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
    return absl::InvalidArgumentError(UsageFault(app, command, error));
  }
  if (command == nullptr) {
    std::cerr << app.help();
    return absl::InvalidArgumentError("name a command");
  }
  RETURN_IF_ERROR(CheckOutputs(arguments));
  return command->run(arguments);
}

}  // namespace scnpg::cli
