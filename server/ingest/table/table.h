// Reads text in columns, such as CSV and TSV. This is the entry to the folder: layout.h finds how
// the table is written, columns.h decides what each column is for, scan.h reads the cells, and
// grid.h turns them into a dataset.

#ifndef SCNPG_SERVER_INGEST_TABLE_TABLE_H_
#define SCNPG_SERVER_INGEST_TABLE_TABLE_H_

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// Reads a table, which may take more than one pass over the file. The resulting dataset may have no
// features.
absl::StatusOr<Dataset> ReadTable(const File& file, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TABLE_H_
