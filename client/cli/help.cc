#include "client/cli/help.h"

#include <algorithm>
#include <array>
#include <memory>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "proto/help_layout.h"
#include "proto/option_catalog.h"

namespace scnpg::cli {
namespace {

constexpr const char* kLeading = "What most people need (defaults are in brackets)";

// The command line's own flags that the help shows first, in this order, after the options that the
// API marks as essential.
constexpr auto kOwnLeaders = std::to_array<absl::string_view>(
    {"--methods", "--search", "--state", "--output", "--output-predictions", "--full", "--json"});

// These flags are shown first too, since their help continues that of an essential option, as in
// "Or its ratio".
constexpr auto kAlternatives = std::to_array<absl::string_view>({"--lambda-ratio", "--picks"});

bool IsEssential(const CLI::Option& flag) {
  const std::string name = flag.get_name();
  if (std::ranges::count(kAlternatives, name) > 0) return true;
  // A flag that serves only beside another one is not among the first to learn.
  return flag.get_needs().empty() &&
         std::ranges::any_of(OptionCatalog(), [&](const CatalogEntry& entry) {
           return entry.description.essential() && "--" + Dashed(entry.description.name()) == name;
         });
}

std::vector<const CLI::Option*> Leaders(const CLI::App& command) {
  std::vector<const CLI::Option*> leaders =
      command.get_options([](const CLI::Option* flag) { return IsEssential(*flag); });
  for (const absl::string_view name : kOwnLeaders) {
    if (const CLI::Option* flag = command.get_option_no_throw(std::string(name)))
      leaders.push_back(flag);
  }
  return leaders;
}

// Orders the headings so that those about the data and the model come before those about how and
// where the work is done.
std::vector<std::string> Headings(const CLI::App& command) {
  constexpr auto kLast =
      std::to_array<absl::string_view>({"Solver", "Scheduling", "Parameters", "TLS"});
  std::vector<std::string> headings = command.get_groups();
  for (const absl::string_view start : kLast) {
    std::ranges::stable_partition(
        headings, [&](const std::string& heading) { return !absl::StartsWith(heading, start); });
  }
  return headings;
}

class CommandHelp : public HelpLayout {
 public:
  explicit CommandHelp(std::string examples) : examples_(std::move(examples)) {}

  std::string make_help(const CLI::App* command, std::string name,
                        CLI::AppFormatMode /*mode*/) const override {
    std::string help = make_usage(command, name);
    if (!examples_.empty()) {
      absl::StrAppend(&help, "\nExamples:\n  ", absl::StrReplaceAll(examples_, {{"\n", "\n  "}}),
                      "\n");
    }
    const std::vector<const CLI::Option*> leaders = Leaders(*command);
    absl::StrAppend(&help, make_positionals(command), make_group(kLeading, false, leaders));
    for (const std::string& group : Headings(*command)) help += MakeFlags(*command, group, leaders);
    return help;
  }

 private:
  const std::string examples_;
};

}  // namespace

void ArrangeHelp(CLI::App& command, const std::string& examples) {
  command.formatter(std::make_shared<CommandHelp>(examples));
}

}  // namespace scnpg::cli
