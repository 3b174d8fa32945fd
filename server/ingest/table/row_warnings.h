#ifndef SCNPG_SERVER_INGEST_TABLE_ROW_WARNINGS_H_
#define SCNPG_SERVER_INGEST_TABLE_ROW_WARNINGS_H_

#include "server/ingest/notes.h"
#include "server/ingest/table/grid.h"

namespace scnpg::server {

// Whether the file's last row sums up the others. Call these while the grid still has its gaps.
bool EndsWithTotal(const Grid& grid, const Reading& reading);
void WarnOfTotalRow(const Grid& grid, const Reading& reading, Notes& notes);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_ROW_WARNINGS_H_
