// Detects a last row that is a total of the others, and so is not data.

#ifndef SCNPG_SERVER_INGEST_TABLE_ROW_WARNINGS_H_
#define SCNPG_SERVER_INGEST_TABLE_ROW_WARNINGS_H_

#include "server/ingest/notes.h"
#include "server/ingest/table/grid.h"

namespace scnpg::server {

// Whether the file's last row sums up the others. Call both functions before the grid's missing
// values are filled or dropped.
bool EndsWithTotal(const Grid& grid, const Reading& reading);
void WarnOfTotalRow(const Grid& grid, const Reading& reading, Notes& notes);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_ROW_WARNINGS_H_
