// Applies the option `unpenalized`, which names features that the penalty must leave alone.

#ifndef SCNPG_SERVER_TASK_UNPENALIZED_H_
#define SCNPG_SERVER_TASK_UNPENALIZED_H_

#include "absl/status/status.h"
#include "scnpg/solver/problem.h"
#include "scnpg/v1/problem.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// Gives the penalty factor 0 to the features that `given.unpenalized` names, and to the rest of
// their groups. The problem's factors and groups must be set.
absl::Status FreeUnpenalized(const v1::Problem& given, const Dataset& data, Problem& problem);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_UNPENALIZED_H_
