// Counts the jobs and datasets that a user has stored, and checks them against the user's quota.

#ifndef SCNPG_SERVER_STORE_HOLDINGS_H_
#define SCNPG_SERVER_STORE_HOLDINGS_H_

#include <cstdint>
#include <map>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/access/caller.h"
#include "server/store/catalogue.h"

namespace scnpg::server {

// The totals of one owner, or of all owners.
struct Holdings {
  // The number of jobs in each v1::JobState.
  std::map<int64_t, int64_t> jobs;
  // The size of the jobs that have ended.
  int64_t job_bytes = 0;
  int64_t datasets = 0;
  int64_t dataset_bytes = 0;
};

// `scope` is as in Caller::scope: the name of an owner, or empty for all.
absl::StatusOr<Holdings> HoldingsOf(Catalogue& catalogue, std::string_view scope);

// Whether any job or dataset belongs to a user.
absl::StatusOr<bool> HasOwnedWork(Catalogue& catalogue);

// Returns OVER_QUOTA if the user's datasets and ended jobs would pass their limit with
// `more_bytes`.
absl::Status CheckStorageQuota(Catalogue& catalogue, const User& user, int64_t more_bytes);

// Returns the SQL condition that keeps a query within `scope`. The query's first argument must be
// `scope`.
const char* WithinScope(std::string_view scope);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_HOLDINGS_H_
