#ifndef SCNPG_SERVER_STORE_ANSWER_H_
#define SCNPG_SERVER_STORE_ANSWER_H_

#include "scnpg/v1/job.pb.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::server {

// Copies to a job's record what a list shows of its result: see `Job.answer`.
void SetAnswer(const v1::Result& result, v1::Job& record);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_ANSWER_H_
