// Converts results that come as one message to the stored form. They come from a solve, from a
// worker, or from a catalogue before version 3. Each solution in one lists either the names of all
// its features, or only the names that no earlier solution has.

#ifndef SCNPG_SERVER_STORE_WHOLE_RESULTS_H_
#define SCNPG_SERVER_STORE_WHOLE_RESULTS_H_

#include "absl/status/status.h"
#include "scnpg/v1/result.pb.h"
#include "server/store/database.h"
#include "server/store/job_result.h"

namespace scnpg::server {

// Whether the selected solution exists, and each coefficient has an index, a value and a name, and
// also an output if the model has several.
bool IsComplete(const v1::Result& whole);

JobResult CutIntoPieces(v1::Result whole);

// Cuts each row of the table `results` into pieces, as a step of an upgrade. A result that cannot
// be read stays as it is, and so counts as damaged.
absl::Status CutWholeResults(Database& database);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_WHOLE_RESULTS_H_
