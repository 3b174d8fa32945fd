// Warnings that the loss of a job may not suit its data.

#ifndef SCNPG_SERVER_TASK_LOSS_HINTS_H_
#define SCNPG_SERVER_TASK_LOSS_HINTS_H_

#include "scnpg/v1/problem.pb.h"
#include "server/ingest/dataset.h"
#include "server/task/plan.h"

namespace scnpg::server {

// Warns if the names and values of the columns suggest survival times or classes, and the loss
// takes them for something else. The plan's response and origin must be set.
void WarnOfUnsuitedLoss(const v1::Loss& loss, const Dataset& data, Plan& plan);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_LOSS_HINTS_H_
