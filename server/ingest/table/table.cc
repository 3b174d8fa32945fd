#include "server/ingest/table/table.h"

#include <algorithm>
#include <string>
#include <utility>
#include <variant>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/table/layout.h"
#include "server/ingest/table/scan.h"

namespace scnpg::server {
namespace {

constexpr const char* kLegacyEncoding = "windows-1252";

bool BeginsAsUtf8(Input& input) {
  std::string_view head = input.Peek(Input::kMaxPeek);
  // The last character may be cut in two.
  if (head.size() >= Input::kMaxPeek) {
    while (!head.empty() && static_cast<uint8_t>(head.back()) >= 0x80) head.remove_suffix(1);
  }
  return IsUtf8(head);
}

absl::StatusOr<Dataset> Finish(Scanned scanned, const Layout& layout,
                               const Assumptions& assumptions, const Input& input,
                               const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset,
                         At(input.name(), Encode(std::move(scanned.grid), reading)));
  dataset.format = "table";
  v1::Dialect& dialect = dataset.dialect.emplace(layout.dialect);
  dialect.set_decimal(assumptions.decimal);
  dialect.set_encoding(input.encoding().empty() ? "utf-8" : input.encoding());

  std::vector<std::string> remarks = layout.remarks;
  remarks.insert(remarks.end(), scanned.remarks.begin(), scanned.remarks.end());
  if (assumptions.encoding != reading.file.dialect().encoding()) {
    remarks.emplace_back("the text is not UTF-8, and was read as Windows-1252 (--encoding)");
  }
  for (std::string& remark : remarks) dataset.AddNote(v1::Note::KIND_ACTION, std::move(remark));
  for (const size_t place : assumptions.mixed_columns) {
    dataset.AddNote(
        v1::Note::KIND_WARNING,
        absl::StrFormat("the column %s has some numbers but more words, and is read as words; "
                        "if those mean that there is no value, name them in --missing-words",
                        Quoted(layout.names[place])));
  }
  return dataset;
}

// Reads the table, unless it finds `assumptions` wrong. It then revises them, and gives nothing.
absl::StatusOr<std::optional<Dataset>> TryToRead(const File& file, const Reading& reading,
                                                 Assumptions& assumptions) {
  Input head(file, reading.options, assumptions.encoding);
  const bool may_be_legacy = head.encoding().empty();
  const auto retry_as_legacy = [&] {
    assumptions.encoding = kLegacyEncoding;
    return std::nullopt;
  };
  if (may_be_legacy && !BeginsAsUtf8(head)) return retry_as_legacy();
  SCNPG_ASSIGN_OR_RETURN(const Layout layout,
                         FindLayout(head, reading.file.dialect(), ExpectedNames(reading.file)));
  if (may_be_legacy && !std::ranges::all_of(layout.names, IsUtf8)) return retry_as_legacy();
  SCNPG_ASSIGN_OR_RETURN(
      std::vector<TableColumn> columns,
      At(file.name, PlanColumns({layout.names, layout.dialect.header(), layout.dialect.row_names()},
                                reading)));

  Input input(file, reading.options, assumptions.encoding);
  auto outcome = Scan(input, layout, std::move(columns), assumptions);
  SCNPG_RETURN_IF_ERROR(input.status());
  SCNPG_RETURN_IF_ERROR(outcome.status());
  if (auto* scanned = std::get_if<Scanned>(&*outcome)) {
    return Finish(std::move(*scanned), layout, assumptions, input, reading);
  }
  assumptions = std::get<Assumptions>(*std::move(outcome));
  return std::nullopt;
}

}  // namespace

absl::StatusOr<Dataset> ReadTable(const File& file, const Reading& reading) {
  const v1::Dialect& given = reading.file.dialect();
  Assumptions assumptions;
  assumptions.encoding = given.encoding();
  if (given.decimal() == v1::DECIMAL_COMMA) assumptions.decimal = v1::DECIMAL_COMMA;
  while (true) {
    SCNPG_ASSIGN_OR_RETURN(std::optional<Dataset> dataset, TryToRead(file, reading, assumptions));
    if (dataset) return *std::move(dataset);
  }
}

}  // namespace scnpg::server
