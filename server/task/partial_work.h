// Converts a task's unfinished work to messages and back, so that another process can finish it.

#ifndef SCNPG_SERVER_TASK_PARTIAL_WORK_H_
#define SCNPG_SERVER_TASK_PARTIAL_WORK_H_

#include "scnpg/storage/v1/storage.pb.h"
#include "solver/selection/journal.h"

namespace scnpg::server {

void SetTracks(const FoldTracks& tracks, storage::v1::Outcome& outcome);
FoldTracks TracksOf(const storage::v1::Outcome& outcome);

storage::v1::Outcome::Picks ToProto(const Picks& picks);
Picks FromProto(const storage::v1::Outcome::Picks& picks);

storage::v1::Bookmark ToProto(int part, const Bookmark& bookmark);
Bookmark FromProto(const storage::v1::Bookmark& bookmark);

// Returns the fields of a solution that the rest of its task needs, which do not include its
// coefficients.
Solution OutlineOf(const v1::Solution& solution);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PARTIAL_WORK_H_
