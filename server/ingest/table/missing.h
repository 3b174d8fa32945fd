// Applies the user's choice of what to do about a table's missing values.

#ifndef SCNPG_SERVER_INGEST_TABLE_MISSING_H_
#define SCNPG_SERVER_INGEST_TABLE_MISSING_H_

#include "absl/status/status.h"
#include "server/ingest/table/grid.h"

namespace scnpg::server {

// Refuses missing values, or drops their rows or fills them in, and notes that in `dataset`. It
// also finds each column's mean and count of missing values. `unlabelled` are the rows, ascending,
// that a file of labels has gaps for. They have no part in the means.
absl::Status ResolveMissing(const Reading& reading, std::span<const int64_t> unlabelled, Grid& grid,
                            Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_MISSING_H_
