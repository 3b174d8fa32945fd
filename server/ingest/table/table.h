// Text in columns: CSV, TSV and their kin.

#ifndef SCNPG_SERVER_INGEST_TABLE_TABLE_H_
#define SCNPG_SERVER_INGEST_TABLE_TABLE_H_

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// It may pass over the file more than once. The dataset may be left with no features.
absl::StatusOr<Dataset> ReadTable(const File& file, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_TABLE_H_
