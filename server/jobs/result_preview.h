#ifndef SCNPG_SERVER_JOBS_RESULT_PREVIEW_H_
#define SCNPG_SERVER_JOBS_RESULT_PREVIEW_H_

#include <cstdint>
#include <vector>

#include "absl/status/statusor.h"
#include "server/jobs/result_reader.h"

namespace scnpg::server {

struct Preview {
  int64_t features = 0;
  // Ranks them by their effects and not by their values, if the result has effects.
  bool by_effect = false;
};

// The features that reach the largest magnitudes in any solution, in ascending order. With only
// their coefficients, a long path is small enough to draw.
absl::StatusOr<std::vector<int64_t>> LargestFeatures(ResultReader& result, const Preview& preview);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_RESULT_PREVIEW_H_
