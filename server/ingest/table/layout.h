// Finds from a table's first rows how it is written: its delimiter, where it starts, and its
// header.

#ifndef SCNPG_SERVER_INGEST_TABLE_LAYOUT_H_
#define SCNPG_SERVER_INGEST_TABLE_LAYOUT_H_

#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/file.pb.h"
#include "server/ingest/input.h"
#include "server/ingest/notes.h"
#include "server/ingest/table/sample.h"

namespace scnpg::server {

struct Layout {
  // Every field is set except the decimal mark and the encoding, which only the whole file can
  // settle.
  v1::Dialect dialect;
  // A name for each column. A column without a heading is called "x" and its position from 1.
  std::vector<std::string> names;
  // The headings as they are written, with an empty one where a column has none. The list is empty
  // if there is no header.
  std::vector<std::string> headings;
  std::string first_heading;
  // For each column, whether its first cells are mostly numbers.
  std::vector<bool> numeric;
  // The first rows of data, which may be of any width.
  std::vector<Sample::Row> first_rows;
  // The number of lines before the first row of data.
  int64_t lines_above_data = 0;
  // The number of rows of data, or 0 if it is not known.
  int64_t row_count = 0;
  Notes notes;
};

struct LayoutHints {
  // Names that the user or a model expects, and that so mark a row as the header.
  std::span<const std::string> known_names;
  // Whether the table is a list, so that a first column of words names its rows.
  bool list = false;
  // Whether it is expected to be one column of numbers with decimal commas.
  bool decimal_commas = false;
  // Whether the table holds new rows, each of which must get a prediction.
  bool predicting = false;
};

// Finds the layout, and heeds what the user has `given`. It consumes `input`.
absl::StatusOr<Layout> FindLayout(Input& input, const v1::Dialect& given, const LayoutHints& hints);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_LAYOUT_H_
