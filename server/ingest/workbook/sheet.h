#ifndef SCNPG_SERVER_INGEST_WORKBOOK_SHEET_H_
#define SCNPG_SERVER_INGEST_WORKBOOK_SHEET_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/workbook/parts.h"
#include "server/ingest/workbook/xml.h"

namespace scnpg::server {

// Writes a worksheet's cells as text between tabs, with each row on the line of its number. A
// formula gives the value that was saved with it, and a date is written as in 2024-01-31.
class SheetText final : public XmlHandler {
 public:
  struct Context {
    const SharedStrings& strings;
    const DateStyles& styles;
    bool from_1904;
    char decimal_mark;
  };

  // `memory` and what `context` refers to must outlive this.
  SheetText(const Context& context, WorkbookMemory& memory) : context_(context), memory_(memory) {}

  absl::Status Open(std::string_view element, const Attributes& attributes) override;
  absl::Status Close(std::string_view element) override;
  absl::Status Text(std::string_view piece) override { return value_.Add(piece); }

  bool empty() const { return rows_.empty(); }
  // Whether the sheet is one column of text, as a page of notes is.
  bool is_prose() const;
  // Whether any cell is a number with a decimal mark.
  bool has_fractions() const { return has_fractions_; }
  // Returns the text. Each line spans the columns from the first that has a value to the last.
  absl::StatusOr<std::string> Finish() &&;

 private:
  // A row with values. Its part of `cells_` runs from its first value to its last.
  struct Row {
    int64_t number;
    int64_t first_column;
    int64_t last_column;
    size_t end;
  };

  absl::Status BeginCell(const Attributes& attributes);
  absl::StatusOr<std::string> TextOfCell(std::string value);
  absl::Status AddCell(std::string_view text);
  absl::Status Damage(const char* what) const;

  const Context context_;
  WorkbookMemory& memory_;
  std::string cells_;
  std::vector<Row> rows_;
  bool has_numbers_ = false;
  bool has_fractions_ = false;

  // The cell that is being read. Its place counts from 1.
  int64_t row_ = 0;
  int64_t column_ = 0;
  std::string type_;
  size_t style_ = 0;
  bool has_formula_ = false;
  RichText value_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_WORKBOOK_SHEET_H_
