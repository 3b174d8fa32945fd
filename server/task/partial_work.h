// What a task has done so far as messages and back, so that another process can finish it.

#ifndef SCNPG_SERVER_TASK_PARTIAL_WORK_H_
#define SCNPG_SERVER_TASK_PARTIAL_WORK_H_

#include "scnpg/storage/v1/storage.pb.h"
#include "solver/selection/journal.h"

namespace scnpg::server {

storage::v1::Outcome::FoldScores ToProto(const FoldScores& fold);
FoldScores FromProto(const storage::v1::Outcome::FoldScores& fold);

storage::v1::Bookmark ToProto(int part, const Bookmark& bookmark);
Bookmark FromProto(const storage::v1::Bookmark& bookmark);

// As much of a solution as the rest of its task looks at.
Solution OutlineOf(const v1::Solution& solution);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PARTIAL_WORK_H_
