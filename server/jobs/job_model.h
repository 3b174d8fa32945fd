// The models that a job's result holds.

#ifndef SCNPG_SERVER_JOBS_JOB_MODEL_H_
#define SCNPG_SERVER_JOBS_JOB_MODEL_H_

#include <string>

#include "absl/status/statusor.h"
#include "scnpg/v1/job.pb.h"
#include "server/jobs/result_reader.h"

namespace scnpg::server {

// The model of the job's answer, or of the solution that `at` names as in `PredictRequest`. Only
// the answer has baseline hazards.
absl::StatusOr<v1::Model> ModelOfJob(const v1::Job& job, ResultReader& result,
                                     const std::string& at);

// The error for a caller who wants what a stability selection lacks, such as a "model".
absl::Status NotInStabilityJob(const std::string& job, const char* wanted);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_MODEL_H_
