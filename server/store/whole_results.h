// Results that come as one message: from a solve, from a worker, or from a catalogue before version
// 3. A solution in one lists either the names of all its features, or only of those that no earlier
// solution has.

#ifndef SCNPG_SERVER_STORE_WHOLE_RESULTS_H_
#define SCNPG_SERVER_STORE_WHOLE_RESULTS_H_

#include "absl/status/status.h"
#include "scnpg/v1/result.pb.h"
#include "server/store/database.h"
#include "server/store/job_result.h"

namespace scnpg::server {

// Whether each coefficient has an index, a value, a name and among several an output, and the
// selected solution exists.
bool IsComplete(const v1::Result& whole);

JobResult CutIntoPieces(v1::Result whole);

// Does so for each row of `results`, as a step of an upgrade. One that cannot be read stays as it
// is, and so counts as damaged.
absl::Status CutWholeResults(Database& database);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_WHOLE_RESULTS_H_
