#include "client/cli/file_flags.h"

#include <cstdint>
#include <string>
#include <vector>

#include "client/cli/described_flags.h"

namespace scnpg::cli {
namespace {

// Adds a flag that takes a character either as itself or by its name, such as "," or "comma".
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

// Adds the switches --NAME and --no-NAME.
void AddPair(FlagGroup& flags, const std::string& option, const std::string& negative_help,
             const std::function<void(bool)>& set) {
  const Flag flag = Described(option);
  CLI::Option* yes = flags.Switch(flag.name, flag.help, [set] { set(true); });
  flags.Switch("--no-" + Dashed(option), negative_help, [set] { set(false); })->excludes(yes);
}

}  // namespace

void AddColumnFlags(CLI::App& command, v1::DataFile& file) {
  FlagGroup flags(command, "Columns, by name or by position from 1");
  CLI::Option* target = AddField(flags, "target", file);
  CLI::Option* targets = AddField(flags, "targets", file)->excludes(target);
  AddField(flags, "no_target", file)->excludes(target)->excludes(targets);
  for (const char* option : {"drop", "categorical"}) AddField(flags, option, file);
}

void AddFormatFlags(CLI::App& command, v1::DataFile& file) {
  FlagGroup flags(command, "Reading a file [what is not given is found from its content]");
  for (const char* option : {"missing", "missing_words", "transpose", "sheet", "format"})
    AddField(flags, option, file);
  AddMark<v1::Delimiter>(
      flags, Described("delimiter", "MARK"),
      {{",", v1::DELIMITER_COMMA},
       {";", v1::DELIMITER_SEMICOLON},
       {"\t", v1::DELIMITER_TAB},
       {"\\t", v1::DELIMITER_TAB},
       {"|", v1::DELIMITER_BAR},
       {" ", v1::DELIMITER_SPACE}},
      [&file](v1::Delimiter mark) { file.mutable_dialect()->set_delimiter(mark); });
  AddMark<v1::Decimal>(flags, Described("decimal", "MARK"),
                       {{".", v1::DECIMAL_POINT}, {",", v1::DECIMAL_COMMA}},
                       [&file](v1::Decimal mark) { file.mutable_dialect()->set_decimal(mark); });
  for (const char* option : {"encoding", "skip_lines", "skip_footer"})
    AddField(flags, option, file);
  AddPair(flags, "header", "The first row is data",
          [&file](bool is) { file.mutable_dialect()->set_header(is); });
  AddPair(flags, "row_names", "The first column is data",
          [&file](bool is) { file.mutable_dialect()->set_row_names(is); });
  AddField(flags, "first_index", file, "0|1");
  AddField(flags, "array", file);
}

}  // namespace scnpg::cli
