// Warnings about columns that can be read, but are probably not what the user meant to fit.

#ifndef SCNPG_SERVER_INGEST_TABLE_COLUMN_WARNINGS_H_
#define SCNPG_SERVER_INGEST_TABLE_COLUMN_WARNINGS_H_

#include "server/ingest/table/grid.h"

namespace scnpg::server {

// Warns of features that look like identifiers, dates or the response, of numbers that look like
// codes for a gap, and of levels that differ only in their spelling or that training did not have.
void WarnOfColumns(const Grid& grid, const Reading& reading, Notes& notes);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_COLUMN_WARNINGS_H_
