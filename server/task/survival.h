// Converts the events and strata of a Cox model from what users write to what the solver needs.

#ifndef SCNPG_SERVER_TASK_SURVIVAL_H_
#define SCNPG_SERVER_TASK_SURVIVAL_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/lists.h"

namespace scnpg::server {

// Returns 1 or 0 for each row. The list may hold those numbers, TRUE and FALSE, or yes and no. A
// missing value stays NaN.
absl::StatusOr<std::vector<double>> EventsOf(const List& list);

struct Strata {
  // For each row, the place of its stratum among `names`. A gap stays NaN.
  std::vector<double> places;
  // The names of the strata, in ascending order.
  std::vector<std::string> names;
};
Strata StrataOf(List list);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_SURVIVAL_H_
