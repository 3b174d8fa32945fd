#ifndef SCNPG_SERVER_INGEST_TABLE_MISSING_H_
#define SCNPG_SERVER_INGEST_TABLE_MISSING_H_

#include "absl/status/status.h"
#include "server/ingest/table/grid.h"

namespace scnpg::server {

// Refuses missing values, or drops their rows or fills them in, and notes that in `dataset`. It
// also finds each column's mean and count of missing values. `labels` has one for each row if they
// are a file of their own, so that a row without one has no part in the means.
absl::Status ResolveMissing(const Reading& reading, std::span<const double> labels, Grid& grid,
                            Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_MISSING_H_
