// The offsets of test rows and of new rows, for a fit that had some.

#ifndef SCNPG_SERVER_TASK_OFFSETS_H_
#define SCNPG_SERVER_TASK_OFFSETS_H_

#include <optional>
#include <vector>

#include "scnpg/v1/result.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// The values of the fit's offset column in `data`, if that has the column. A gap is NaN.
std::optional<std::vector<double>> OffsetsIn(const Dataset& data, const v1::Origin& origin);

// Returns a phrase such as `the fit had the offset "log_exposure"`, for a warning that the offsets
// are absent.
std::string DescribeOffsets(const v1::Origin& origin);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_OFFSETS_H_
