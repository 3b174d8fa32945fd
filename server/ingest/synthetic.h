// Generates the synthetic datasets that a request can name in place of an upload.

#ifndef SCNPG_SERVER_INGEST_SYNTHETIC_H_
#define SCNPG_SERVER_INGEST_SYNTHETIC_H_

#include <string>

#include "absl/status/statusor.h"
#include "scnpg/v1/dataset.pb.h"
#include "server/base/limits.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// Draws the dataset that `request` describes, unless it would pass a limit.
absl::StatusOr<Dataset> GenerateSynthetic(const v1::SyntheticDataset& request,
                                          const Limits& limits);

// Such as "synthetic:gauss,seed=3".
std::string SyntheticName(const v1::SyntheticDataset& request);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_SYNTHETIC_H_
