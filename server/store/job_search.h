// Searches and filters the table `jobs`, and computes the columns that exist for that purpose.

#ifndef SCNPG_SERVER_STORE_JOB_SEARCH_H_
#define SCNPG_SERVER_STORE_JOB_SEARCH_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/store/database.h"

namespace scnpg::server {

// The values of the columns `words`, `traits` and `converged`.
std::string WordsOf(const v1::Job& record);
std::string TraitsOf(const v1::Job& record);
int64_t ConvergedOf(const v1::Job& record);

// Passes the matching rows to `take`, the newest first and from the sequence number `first` down.
// Their columns are id, record, state, whether the job is pinned, owner and sequence. `scope` is as
// in Caller::scope.
absl::Status FindJobs(Database& database, std::string_view scope,
                      const v1::ListJobsRequest& request, int64_t first, int64_t limit,
                      const Database::OnRow& take);

// Sets the `counts` of a list.
absl::Status CountJobs(Database& database, std::string_view scope,
                       const v1::ListJobsRequest& request, v1::ListJobsResponse& list);

// A step of an upgrade: fills in `traits` and `converged`, and what each record says of its result.
// A job that cannot be read stays as it is.
absl::Status IndexOldJobs(Database& database);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_JOB_SEARCH_H_
