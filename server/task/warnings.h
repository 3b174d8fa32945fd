#ifndef SCNPG_SERVER_TASK_WARNINGS_H_
#define SCNPG_SERVER_TASK_WARNINGS_H_

#include <span>

#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/task/task.h"

namespace scnpg::server {

// Sets all the warnings of a task's result: those of the readers of its data, and then the
// solver's, with their features named.
void SetWarnings(const Task& task, std::span<const Warning> of_solver, v1::Result& result);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_WARNINGS_H_
