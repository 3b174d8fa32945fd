#ifndef SCNPG_SERVER_TASK_FILE_ROWS_H_
#define SCNPG_SERVER_TASK_FILE_ROWS_H_

#include "absl/status/status.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// The row that an error names is counted among the rows of `data` that were kept. This renumbers
// it, in the error's place and message, to count all rows of the file, including those dropped for
// missing values. Any other status passes through.
absl::Status InRowsOfFile(const absl::Status& error, const Dataset& data);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_FILE_ROWS_H_
