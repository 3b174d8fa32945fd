// Fills in the options that a job's spec leaves out, so that its record shows what was used.

#ifndef SCNPG_SERVER_TASK_DEFAULTS_H_
#define SCNPG_SERVER_TASK_DEFAULTS_H_

#include "scnpg/v1/job.pb.h"
#include "server/task/plan.h"

namespace scnpg::server {

// Returns `spec` without its lists of numbers, so that its size is bounded.
v1::JobSpec Outline(v1::JobSpec spec);

// Returns the spec with its defaults, as in `Job.resolved`. `outline` is a spec without its lists
// of numbers. If `plan` is null, the defaults that depend on the data are left out.
v1::JobSpec Resolved(v1::JobSpec outline, const Plan* plan);

// Fills in `Job.resolved` for a record of the first release, which did not store it.
void ResolveIfOld(v1::Job& record);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_DEFAULTS_H_
