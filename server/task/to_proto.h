// Converts the solver's types to the API's messages.

#ifndef SCNPG_SERVER_TASK_TO_PROTO_H_
#define SCNPG_SERVER_TASK_TO_PROTO_H_

#include "scnpg/solver/result.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "scnpg/v1/job.pb.h"

namespace scnpg::server {

v1::Termination ToProto(Termination termination);
v1::Iteration ToProto(const Iteration& iteration);
// The message has no names of features, and nothing that depends on the job's spec.
v1::Solution ToProto(const Solution& solution);
v1::Score ToProto(const Scores& scores);
// The message lacks the candidates' settings.
v1::CrossValidation ToProto(const CrossValidation& validation, v1::Measure measure);

storage::v1::Checkpoint ToCheckpoint(const Coefficients& point, const v1::Iteration& last,
                                     int64_t search_moves);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TO_PROTO_H_
