// The layout of every program's --help.

#ifndef SCNPG_PROTO_HELP_LAYOUT_H_
#define SCNPG_PROTO_HELP_LAYOUT_H_

#include <CLI/CLI.hpp>
#include <algorithm>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace scnpg {

// CLI11's own layout changes between its releases, and the shells' completions read this one.
class HelpLayout : public CLI::Formatter {
 public:
  std::string make_help(const CLI::App* app, std::string name,
                        CLI::AppFormatMode mode) const override {
    std::string help = make_usage(app, std::move(name)) + make_positionals(app);
    for (const std::string& group : app->get_groups()) help += MakeFlags(*app, group, {});
    return absl::StrCat(help, make_subcommands(app, mode),
                        app->get_footer().empty() ? "" : "\n" + app->get_footer() + "\n");
  }

  // With the description above it.
  std::string make_usage(const CLI::App* app, std::string name) const override {
    std::string usage = absl::StrCat(app->get_description(), "\nUsage: ", name, " [OPTIONS]");
    for (const CLI::Option* argument : Arguments(*app))
      absl::StrAppend(&usage, " ", make_option_usage(argument));
    const bool has_commands = !app->get_subcommands([](const CLI::App*) { return true; }).empty();
    return usage + (has_commands ? " [COMMAND]\n" : "\n");
  }

  std::string make_positionals(const CLI::App* app) const override {
    const std::vector<const CLI::Option*> arguments = Arguments(*app);
    return arguments.empty() ? "" : make_group("Arguments", true, arguments);
  }

  std::string make_option(const CLI::Option* option, bool is_positional) const override {
    return Entry(make_option_name(option, is_positional) + make_option_opts(option),
                 make_option_desc(option));
  }

  std::string make_subcommand(const CLI::App* command) const override {
    return Entry(command->get_name(), command->get_description());
  }

 protected:
  // The flags of one group, but for those that are `shown` already.
  std::string MakeFlags(const CLI::App& app, const std::string& group,
                        const std::vector<const CLI::Option*>& shown) const {
    const auto flags = app.get_options([&](const CLI::Option* flag) {
      return flag->get_group() == group && flag->nonpositional() &&
             std::ranges::count(shown, flag) == 0;
    });
    if (group.empty() || flags.empty()) return "";
    return make_group(group == "OPTIONS" ? "Options" : group, false, flags);
  }

 private:
  static constexpr size_t kLeftColumn = 28;

  static std::vector<const CLI::Option*> Arguments(const CLI::App& app) {
    return app.get_options([](const CLI::Option* option) {
      return option->get_positional() && !option->get_group().empty();
    });
  }

  static std::string Entry(const std::string& name, const std::string& meaning) {
    const std::string left = "  " + name;
    if (meaning.empty()) return left + "\n";
    const std::string next_line = "\n" + std::string(kLeftColumn, ' ');
    return absl::StrCat(
        left, left.size() < kLeftColumn ? std::string(kLeftColumn - left.size(), ' ') : next_line,
        absl::StrReplaceAll(meaning, {{"\n", next_line}}), "\n");
  }
};

}  // namespace scnpg

#endif  // SCNPG_PROTO_HELP_LAYOUT_H_
