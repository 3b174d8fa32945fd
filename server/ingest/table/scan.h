// One pass over the rows of a table.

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
  // From 0: columns of words that also have some numbers, and those in which the letters behind a
  // number are no flags.
  std::vector<size_t> mixed_columns;
  std::vector<size_t> unflagged_columns;
};

struct Scanned {
  Grid grid;
  // Its ground is kNone if no cell depended on it.
  DecimalMark decimal;
  Notes notes;
};

// Returns the cells or, if the file proves an assumption wrong, better ones to start again with.
// None is revised back. Check the status of `input` first, since a failure there ends the rows
// early.
absl::StatusOr<std::variant<Scanned, Assumptions>> Scan(Input& input, const Layout& layout,
                                                        std::vector<TableColumn> columns,
                                                        const Reading& reading,
                                                        const Assumptions& assumptions);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_SCAN_H_
