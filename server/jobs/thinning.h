// Thins a progress log to fewer iterations that still draw the same chart.

#ifndef SCNPG_SERVER_JOBS_THINNING_H_
#define SCNPG_SERVER_JOBS_THINNING_H_

#include <cstdint>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job.h"

namespace scnpg::server {

// The length of a run when `count` iterations are cut into at most `runs`.
int64_t RunLength(int64_t count, int64_t runs);

// Cuts the iterations of `message` into runs by their numbers, and keeps of each run the first and
// the last, those at which the objective, the KKT residual, the support, the subspace and the moves
// of the search are least and greatest, and the first with a value that is not finite.
void Thin(int64_t run_length, v1::WatchJobResponse& message);

// The job's iterations above `after` and up to `until`, thinned to that many runs.
absl::StatusOr<v1::WatchJobResponse> ReadThinned(const Job& job, int64_t after, int64_t until,
                                                 int64_t runs);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_THINNING_H_
