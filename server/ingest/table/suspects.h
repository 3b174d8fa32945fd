#ifndef SCNPG_SERVER_INGEST_TABLE_SUSPECTS_H_
#define SCNPG_SERVER_INGEST_TABLE_SUSPECTS_H_

#include "server/ingest/table/grid.h"

namespace scnpg::server {

// Warns of features that look like identifiers or dates, and of levels that differ only in case or
// that training did not have. Levels must be sorted.
void WarnOfSuspects(const Grid& grid, Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_SUSPECTS_H_
