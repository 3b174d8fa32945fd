// The LIBSVM or SVMlight format: a row on each line, as "label index:value index:value ...".

#ifndef SCNPG_SERVER_INGEST_LIBSVM_H_
#define SCNPG_SERVER_INGEST_LIBSVM_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// Whether a file that begins with `head` is meant as LIBSVM, though it may have errors.
bool LooksLikeLibsvm(std::string_view head);

// Unless `reading` says, indices count from 0 if the file has an index 0, and otherwise from 1.
// Either every row has a label or none has.
absl::StatusOr<Dataset> ReadLibsvm(Input& input, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_LIBSVM_H_
