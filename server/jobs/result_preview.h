#ifndef SCNPG_SERVER_JOBS_RESULT_PREVIEW_H_
#define SCNPG_SERVER_JOBS_RESULT_PREVIEW_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "server/jobs/result_reader.h"

namespace scnpg::server {

// The `count` features that reach the largest magnitudes in any solution, in ascending order. With
// only their coefficients, a long path is small enough to draw.
absl::StatusOr<std::vector<int64_t>> LargestFeatures(ResultReader& result, int64_t count);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_RESULT_PREVIEW_H_
