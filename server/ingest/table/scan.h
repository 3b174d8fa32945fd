// Makes one pass over the rows of a table, and converts its cells to numbers.

#ifndef SCNPG_SERVER_INGEST_TABLE_SCAN_H_
#define SCNPG_SERVER_INGEST_TABLE_SCAN_H_

#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/input.h"
#include "server/ingest/table/data_rows.h"
#include "server/ingest/table/grid.h"
#include "server/ingest/table/layout.h"
#include "server/ingest/table/tally.h"

namespace scnpg::server {

// What a pass takes for granted, since only the whole file can show it.
struct Assumptions {
  // False once the text has proved not to be UTF-8.
  bool utf8 = true;
  DecimalMark decimal;
  DataRows::Rules rows;
  // The indices of the columns of words that also have some numbers, and of the columns in which
  // the letters behind a number are not flags.
  std::vector<size_t> mixed_columns;
  std::vector<size_t> unflagged_columns;
};

struct Scanned {
  Grid grid;
  // Its source is kNone if no cell depended on the mark.
  DecimalMark decimal;
  Notes notes;
};

// Returns the cells or, if the file proves an assumption wrong, better assumptions to start again
// with. A revision is never undone, so the passes come to an end. Check the status of `input`
// first, since a failure there ends the rows early.
absl::StatusOr<std::variant<Scanned, Assumptions>> Scan(Input& input, const Layout& layout,
                                                        std::vector<TableColumn> columns,
                                                        const Reading& reading,
                                                        const Assumptions& assumptions);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_SCAN_H_
