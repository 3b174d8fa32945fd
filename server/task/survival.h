// The events and strata of a Cox model, from what users write to what the solver wants.

#ifndef SCNPG_SERVER_TASK_SURVIVAL_H_
#define SCNPG_SERVER_TASK_SURVIVAL_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/ingest/lists.h"

namespace scnpg::server {

// 1 or 0 for each row, from those numbers, from TRUE and FALSE, or from yes and no. A gap stays
// NaN.
absl::StatusOr<std::vector<double>> EventsOf(const List& list);

struct Strata {
  // For each row, the place of its stratum among `names`. A gap stays NaN.
  std::vector<double> places;
  // Ascending.
  std::vector<std::string> names;
};
Strata StrataOf(List list);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_SURVIVAL_H_
