#ifndef SCNPG_SERVER_TASK_FILE_ROWS_H_
#define SCNPG_SERVER_TASK_FILE_ROWS_H_

#include "absl/status/status.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// An error that names a row of `data` counts only the rows that were kept. This makes its place and
// its words count the rows of the file, with those that were dropped for their gaps. Anything else
// passes through.
absl::Status InRowsOfFile(const absl::Status& error, const Dataset& data);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_FILE_ROWS_H_
