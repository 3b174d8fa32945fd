// What a job does about the options that were left out.

#ifndef SCNPG_SERVER_TASK_DEFAULTS_H_
#define SCNPG_SERVER_TASK_DEFAULTS_H_

#include "scnpg/v1/job.pb.h"
#include "server/task/plan.h"

namespace scnpg::server {

// `spec` without its lists of numbers, and so of a bounded size.
v1::JobSpec Outline(v1::JobSpec spec);

// As `Job.resolved`. `outline` is a spec without its lists of numbers. Without its `plan`, the
// defaults that depend on the data are left out.
v1::JobSpec Resolved(v1::JobSpec outline, const Plan* plan);

// The first release stored no `Job.resolved`.
void ResolveIfOld(v1::Job& record);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_DEFAULTS_H_
