#ifndef SCNPG_SERVER_TASK_SOLVER_ERRORS_H_
#define SCNPG_SERVER_TASK_SOLVER_ERRORS_H_

#include "absl/status/status.h"

namespace scnpg::server {

// The solver begins a refusal with the name of the field at fault, as in "tolerance is -1". This
// puts the option that sets that field in its place. Anything else passes through.
absl::Status InOptionsTerms(const absl::Status& of_solver);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_SOLVER_ERRORS_H_
