// Declares flags on a CLI11 command. Each passes its value to a `set` function once it is read.
// Ranges are not checked here: the server holds those rules, for every client.

#ifndef SCNPG_CLIENT_CLI_FLAGS_H_
#define SCNPG_CLIENT_CLI_FLAGS_H_

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/str_split.h"
#include "client/cli/parse.h"
#include "client/cpp/status_macros.h"
#include "proto/words.h"

namespace scnpg::cli {

// How a flag appears in the help, as in {"--lambda", "X", "The weight of the penalty"}.
struct Flag {
  std::string name;
  std::string value;
  std::string help;
  // The labels of the flag's choices, from which `LookUp` suggests a word.
  std::vector<std::string> labels = {};
};

// The flags under one heading of a command's help.
class FlagGroup {
 public:
  FlagGroup(CLI::App& command, std::string heading)
      : command_(command), heading_(std::move(heading)) {}

  CLI::Option* Switch(const std::string& name, const std::string& help, std::function<void()> set) {
    return command_.add_flag_callback(name, std::move(set), help)
        ->option_text(" ")
        ->group(heading_);
  }

  // A path or an id. It may not be empty, as it would be if a script's variable were not set.
  CLI::Option* Text(const Flag& flag, std::string& target) {
    return Add(flag, [&target](const std::string& text) {
      target = text;
      return text.empty() ? absl::InvalidArgumentError("the value is empty") : absl::OkStatus();
    });
  }

  template <typename T>
  CLI::Option* Value(const Flag& flag, std::function<void(T)> set) {
    return Add(flag, [set = std::move(set)](const std::string& text) {
      ASSIGN_OR_RETURN(T value, Parse<T>(text));
      set(std::move(value));
      return absl::OkStatus();
    });
  }

  // The help lists the words on a line of their own.
  template <typename T>
  CLI::Option* Choice(Flag flag, Vocabulary<T> words, std::function<void(T)> set) {
    flag.help += "\n" + JoinWords(words, " | ");
    return Add(flag, [words = std::move(words), labels = flag.labels,
                      set = std::move(set)](const std::string& text) {
      ASSIGN_OR_RETURN(const T meaning, LookUp(words, text, labels));
      set(meaning);
      return absl::OkStatus();
    });
  }

  template <typename Enum>
  CLI::Option* Choice(const Flag& flag, std::function<void(Enum)> set) {
    return Choice<Enum>(flag, EnumVocabulary<Enum>(), std::move(set));
  }

  // Values between commas. A second list is refused, since it could mean "also" or "instead".
  template <typename T>
  CLI::Option* List(const Flag& flag, std::function<void(std::vector<T>)> set,
                    std::function<absl::StatusOr<T>(absl::string_view)> parse) {
    CLI::Option* option =
        Add(flag, [set = std::move(set), parse = std::move(parse)](const std::string& text) {
          std::vector<T> values;
          for (const absl::string_view item : absl::StrSplit(text, ',')) {
            ASSIGN_OR_RETURN(values.emplace_back(), parse(absl::StripAsciiWhitespace(item)));
          }
          set(std::move(values));
          return absl::OkStatus();
        });
    return option->multi_option_policy(CLI::MultiOptionPolicy::Throw);
  }

  // `read` is given the flag's text, and may refuse it. Of several texts it is given the last, or
  // each in turn if the policy is changed to TakeAll.
  CLI::Option* Add(const Flag& flag, std::function<absl::Status(const std::string&)> read) {
    auto callback = [name = flag.name, read = std::move(read)](const CLI::results_t& texts) {
      for (const std::string& text : texts) {
        const absl::Status status = read(text);
        if (!status.ok()) throw CLI::ValidationError(name, std::string(status.message()));
      }
      return true;
    };
    return command_.add_option(flag.name, CLI::callback_t(std::move(callback)), flag.help)
        ->option_text(flag.value)
        ->group(heading_)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
  }

 private:
  CLI::App& command_;
  std::string heading_;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_FLAGS_H_
