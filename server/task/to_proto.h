// The solver's types as the API's messages.

#ifndef SCNPG_SERVER_TASK_TO_PROTO_H_
#define SCNPG_SERVER_TASK_TO_PROTO_H_

#include "scnpg/solver/result.h"
#include "scnpg/v1/job.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

v1::Iteration ToProto(const Iteration& iteration);

// `training` names the features. What only the job's spec can tell is left unset.
v1::Result ToProto(const Result& result, const Dataset& training);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_TO_PROTO_H_
