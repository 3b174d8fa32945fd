#ifndef SCNPG_SERVER_STORE_HOLDINGS_H_
#define SCNPG_SERVER_STORE_HOLDINGS_H_

#include <cstdint>
#include <map>
#include <string_view>

#include "absl/status/statusor.h"
#include "server/access/caller.h"
#include "server/store/catalogue.h"

namespace scnpg::server {

// What the catalogue has of one owner, or of all.
struct Holdings {
  // By v1::JobState.
  std::map<int64_t, int64_t> jobs;
  // Of the jobs that have ended.
  int64_t job_bytes = 0;
  int64_t datasets = 0;
  int64_t dataset_bytes = 0;
};

// `scope` is as a Caller's.
absl::StatusOr<Holdings> HoldingsOf(Catalogue& catalogue, std::string_view scope);

// OVER_QUOTA if the user's datasets and ended jobs would pass their limit with `more_bytes`.
absl::Status CheckStorageQuota(Catalogue& catalogue, const User& user, int64_t more_bytes);

// The condition of SQL that keeps a query within `scope`, which must be its first argument.
const char* WithinScope(std::string_view scope);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_HOLDINGS_H_
