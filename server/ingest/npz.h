// NumPy's .npz format: a zip of named arrays, which may be the parts of a SciPy sparse matrix.

#ifndef SCNPG_SERVER_INGEST_NPZ_H_
#define SCNPG_SERVER_INGEST_NPZ_H_

#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

// `members` are the names in the zip.
bool LooksLikeNpz(std::span<const std::string> members);

// Reads the archive. Unless `reading` names them, the features are the only array or the only
// matrix, and the response is the only other vector.
absl::StatusOr<Dataset> ReadNpz(const File& file, std::span<const std::string> members,
                                const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_NPZ_H_
