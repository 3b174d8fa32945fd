#include "client/cli/description.h"

#include <algorithm>
#include <cstdint>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

constexpr int kListedLabels = 6;
constexpr int64_t kListedColumns = 100;

std::string Response(const v1::Dataset& dataset) {
  if (!dataset.has_response()) return "none";
  if (const auto& names = dataset.responses(); !names.empty()) return Listed(names, names.size());
  const auto column =
      std::ranges::find(dataset.columns(), v1::Column::KIND_RESPONSE, &v1::Column::kind);
  std::string values =
      dataset.labels().empty() ? "many values" : Listed(dataset.labels(), dataset.labels_size());
  // A dataset of the first release names only a column.
  const std::string& name = column == dataset.columns().end() ? dataset.response() : column->name();
  if (name.empty()) return values;
  return absl::StrCat(name, " (", values, ")",
                      dataset.response_is_default() ? ", the last column by default" : "");
}

std::string Shape(const v1::Dataset& dataset) {
  return absl::StrCat(Count(dataset.row_count(), "row"), ", ",
                      Count(dataset.feature_count(), "feature"), ", ",
                      Count(dataset.nonzero_count(), "nonzero"));
}

std::string Writing(const v1::Dialect& dialect) {
  const std::string text = absl::StrCat("delimiter ", Word(dialect.delimiter()), ", decimal ",
                                        Word(dialect.decimal()), ", ", dialect.encoding(), ", ");
  return absl::StrCat(
      dialect.encoding().empty() ? "" : text, dialect.header() ? "a header" : "no header",
      dialect.skip_lines() > 0 ? absl::StrCat(", from line ", dialect.skip_lines() + 1) : "");
}

std::string Detail(const v1::Column& column) {
  if (column.level_count() > 0) return Listed(column.levels(), column.level_count());
  const bool read =
      column.kind() != v1::Column::KIND_DROPPED && column.kind() != v1::Column::KIND_ROW_NAMES;
  return read ? "mean " + Rounded(column.mean()) : "";
}

std::string ColumnTable(const v1::Dataset& dataset) {
  Table table({{"#"}, {"COLUMN", kLeft}, {"KIND", kLeft}, {"MISSING"}, {"VALUES", kLeft}});
  int64_t shown = 0;
  const auto pass_over = [&](int64_t next) {
    if (next > shown + 1) table.AddNote("", "and " + Count(next - shown - 1, "more column"));
  };
  for (const v1::Column& column : dataset.columns()) {
    const bool plain = column.kind() == v1::Column::KIND_NUMBER && column.missing_count() == 0;
    if (plain && column.position() > kListedColumns) continue;
    pass_over(column.position());
    shown = column.position();
    table.Add({Count(shown), column.name(), Dashed(Word(column.kind())),
               column.missing_count() > 0 ? Count(column.missing_count()) : "", Detail(column)});
  }
  pass_over(dataset.column_count() + 1);
  return table.Text();
}

}  // namespace

std::string Listed(const google::protobuf::RepeatedPtrField<std::string>& items, int64_t count) {
  const int shown = std::min(items.size(), kListedLabels);
  return absl::StrJoin(items.begin(), items.begin() + shown, ", ") +
         (count > shown ? absl::StrCat(" and ", Count(count - shown), " more") : "");
}

std::string Synopsis(const v1::Dataset& dataset) {
  return absl::StrCat(Shape(dataset), " (", dataset.format(), ")",
                      dataset.has_dialect() ? "; response: " + Response(dataset) : "");
}

std::string Description(const v1::Dataset& dataset) {
  Table facts({{"", kLeft}, {"", kLeft}});
  facts.Add({"Name", dataset.name()});
  facts.Add({"Format",
             dataset.format() + (dataset.has_dialect() ? ": " + Writing(dataset.dialect()) : "")});
  facts.Add({"Shape", Shape(dataset)});
  facts.Add({"Response", Response(dataset)});
  return facts.Text() + (dataset.columns().empty() ? "" : "\n" + ColumnTable(dataset));
}

const char* Severity(const v1::Note& note) {
  if (note.kind() == v1::Note::KIND_WARNING) return "warning";
  return note.kind() == v1::Note::KIND_SCALES ? "hint" : "note";
}

}  // namespace scnpg::cli
