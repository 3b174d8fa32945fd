// Reports a stability selection in a job's result.

#ifndef SCNPG_SERVER_TASK_STABILITY_H_
#define SCNPG_SERVER_TASK_STABILITY_H_

#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// Lists the most frequent features by name, as many as fit into one message, and warns if that
// leaves out stable ones. Call it after SetWarnings.
void AddStability(const Stability& found, double threshold, const Dataset& training,
                  v1::Result& result);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_STABILITY_H_
