// NIST's Matrix Market format: a banner, the shape, and the entries as text.

#ifndef SCNPG_SERVER_INGEST_MATRIX_MARKET_H_
#define SCNPG_SERVER_INGEST_MATRIX_MARKET_H_

#include <string_view>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/ingest/reading.h"

namespace scnpg::server {

bool LooksLikeMatrixMarket(std::string_view head);

// A vector is one column. A symmetric matrix is written out, and entries at one place add up.
absl::StatusOr<Dataset> ReadMatrixMarket(Input& input, const Reading& reading);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_MATRIX_MARKET_H_
