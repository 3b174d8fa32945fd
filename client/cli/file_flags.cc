#include "client/cli/file_flags.h"

#include <cstdint>
#include <string>
#include <vector>

namespace scnpg::cli {
namespace {

using Texts = google::protobuf::RepeatedPtrField<std::string>;

// `field` is asked for the list only if the flag is given.
void AddList(FlagGroup& flags, const Flag& flag, const std::function<Texts*()>& field) {
  flags.List<std::string>(
      flag, [field](std::vector<std::string> items) { field()->Add(items.begin(), items.end()); },
      Parse<std::string>);
}

// The marks themselves count as well as their names.
template <typename Enum>
void AddMark(FlagGroup& flags, Flag flag, const Vocabulary<Enum>& signs,
             const std::function<void(Enum)>& set) {
  const Vocabulary<Enum> names = EnumVocabulary<Enum>();
  flag.help += "\n" + JoinWords(names, " | ");
  flags.Add(flag, [=](const std::string& text) {
    absl::StatusOr<Enum> mark = LookUp(signs, text);
    if (!mark.ok()) mark = LookUp(names, text);
    if (mark.ok()) set(*mark);
    return mark.status();
  });
}

// --NAME and --no-NAME.
void AddPair(FlagGroup& flags, const std::string& name, const char* help,
             const std::function<void(bool)>& set) {
  CLI::Option* yes = flags.Switch("--" + name, help, [set] { set(true); });
  flags.Switch("--no-" + name, "It is not", [set] { set(false); })->excludes(yes);
}

}  // namespace

void AddColumnFlags(CLI::App& command, v1::DataFile& file) {
  FlagGroup flags(command, "Columns, by name or by position from 1");
  CLI::Option* target =
      flags.Value<std::string>({"--target", "COLUMN", "The response [a table's last column]"},
                               [&file](const std::string& name) { file.set_target(name); });
  flags.Switch("--no-target", "The file has no response", [&file] { file.set_no_target(true); })
      ->excludes(target);
  AddList(flags, {"--drop", "A,B,...", "Columns to leave out"},
          [&file] { return file.mutable_drop(); });
  AddList(flags, {"--categorical", "A,B,...", "Columns whose numbers are categories"},
          [&file] { return file.mutable_categorical(); });
}

void AddFormatFlags(CLI::App& command, v1::DataFile& file) {
  FlagGroup flags(command, "Reading a file [all found from its content]");
  flags.Choice<v1::Missing>({"--missing", "NAME", "What to do with missing values [refuse]"},
                            [&file](v1::Missing policy) { file.set_missing(policy); });
  AddList(flags, {"--missing-words", "A,B,...", "What marks one [NA,N/A,#N/A,<NA>,NaN,null,?]"},
          [&file] { return file.mutable_dialect()->mutable_missing_words(); });
  flags.Choice<v1::Format>({"--format", "NAME", "The file's format"},
                           [&file](v1::Format format) { file.set_format(format); });
  AddMark<v1::Delimiter>(
      flags, {"--delimiter", "MARK", "What parts the columns"},
      {{",", v1::DELIMITER_COMMA},
       {";", v1::DELIMITER_SEMICOLON},
       {"\t", v1::DELIMITER_TAB},
       {"\\t", v1::DELIMITER_TAB},
       {"|", v1::DELIMITER_BAR},
       {" ", v1::DELIMITER_SPACE}},
      [&file](v1::Delimiter mark) { file.mutable_dialect()->set_delimiter(mark); });
  AddMark<v1::Decimal>(flags, {"--decimal", "MARK", "The decimal mark"},
                       {{".", v1::DECIMAL_POINT}, {",", v1::DECIMAL_COMMA}},
                       [&file](v1::Decimal mark) { file.mutable_dialect()->set_decimal(mark); });
  flags.Value<std::string>(
      {"--encoding", "NAME", "Such as utf-8, utf-16 or windows-1250"},
      [&file](const std::string& name) { file.mutable_dialect()->set_encoding(name); });
  flags.Value<int64_t>({"--skip-lines", "N", "The lines above the table"},
                       [&file](int64_t count) { file.mutable_dialect()->set_skip_lines(count); });
  AddPair(flags, "header", "The first row is the columns' names",
          [&file](bool is) { file.mutable_dialect()->set_header(is); });
  AddPair(flags, "row-names", "The first column is the rows' names",
          [&file](bool is) { file.mutable_dialect()->set_row_names(is); });
  flags.Value<int32_t>({"--first-index", "0|1", "LIBSVM: the index of the first feature"},
                       [&file](int32_t index) { file.set_first_index(index); });
  flags.Value<std::string>({"--array", "NAME", "NumPy archive: the array of features"},
                           [&file](const std::string& name) { file.set_array(name); });
}

}  // namespace scnpg::cli
