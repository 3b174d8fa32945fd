// One pass over the rows of a table.

#ifndef SCNPG_SERVER_INGEST_TABLE_SCAN_H_
#define SCNPG_SERVER_INGEST_TABLE_SCAN_H_

#include <cstddef>
#include <string>
#include <variant>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/input.h"
#include "server/ingest/table/grid.h"
#include "server/ingest/table/layout.h"

namespace scnpg::server {

// What a pass takes for granted, since only the whole file can show it.
struct Assumptions {
  // Empty for UTF-8, or what the file's first bytes show.
  std::string encoding;
  v1::Decimal decimal = v1::DECIMAL_POINT;
  // Where the file showed that mark, if it did.
  std::string decimal_evidence;
  // Columns of words that also have some numbers, from 0.
  std::vector<size_t> mixed_columns;
};

struct Scanned {
  Grid grid;
  std::vector<std::string> remarks;
};

// Returns the cells or, if the file proves an assumption wrong, better ones to start again with.
// None is revised twice. Check the status of `input` first, since a failure there ends the rows
// early.
absl::StatusOr<std::variant<Scanned, Assumptions>> Scan(Input& input, const Layout& layout,
                                                        std::vector<TableColumn> columns,
                                                        const Assumptions& assumptions);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_SCAN_H_
