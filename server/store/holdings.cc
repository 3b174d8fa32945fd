#include "server/store/holdings.h"

#include <string>

#include "absl/strings/str_cat.h"
#include "server/base/errors.h"
#include "server/base/limits.h"

namespace scnpg::server {

// One condition for both cases would use no index.
const char* WithinScope(std::string_view scope) { return scope.empty() ? "?1 = ''" : "owner = ?1"; }

absl::StatusOr<Holdings> HoldingsOf(Catalogue& catalogue, std::string_view scope) {
  // Each of these queries is answered from an index alone.
  const std::string jobs = absl::StrCat("SELECT state, count(*), sum(bytes) FROM jobs WHERE ",
                                        WithinScope(scope), " GROUP BY owner, state");
  const std::string datasets =
      absl::StrCat("SELECT count(*), sum(bytes) FROM datasets WHERE ", WithinScope(scope));
  Holdings holdings;
  SCNPG_RETURN_IF_ERROR(catalogue.Read([&](Database& database) {
    SCNPG_RETURN_IF_ERROR(database.Run(jobs.c_str(), {scope}, [&](const Database::Row& row) {
      holdings.jobs[row.Integer(0)] += row.Integer(1);
      holdings.job_bytes += row.Integer(2);
      return absl::OkStatus();
    }));
    return database.Run(datasets.c_str(), {scope}, [&](const Database::Row& row) {
      holdings.datasets = row.Integer(0);
      holdings.dataset_bytes = row.Integer(1);
      return absl::OkStatus();
    });
  }));
  return holdings;
}

absl::StatusOr<bool> HasOwnedWork(Catalogue& catalogue) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t found, catalogue.Read([](Database& database) {
    return database.Integer(
        "SELECT EXISTS (SELECT 1 FROM jobs WHERE owner > '') OR "
        "EXISTS (SELECT 1 FROM datasets WHERE owner > '')");
  }));
  return found != 0;
}

absl::Status CheckStorageQuota(Catalogue& catalogue, const User& user, int64_t more_bytes) {
  if (!user.max_stored) return absl::OkStatus();
  SCNPG_ASSIGN_OR_RETURN(const Holdings held, HoldingsOf(catalogue, user.name));
  const int64_t bytes = held.dataset_bytes + held.job_bytes;
  if (bytes + more_bytes <= *user.max_stored) return absl::OkStatus();
  if (more_bytes > *user.max_stored) {
    return Error(Reason::kOverQuota,
                 "the data takes %s, and you may store %s in all; ask an administrator for more",
                 FormatBytes(more_bytes), FormatBytes(*user.max_stored));
  }
  return Error(Reason::kOverQuota,
               "you may store %s, but your datasets take %s and your ended jobs %s%s; delete some, "
               "or ask an administrator for more",
               FormatBytes(*user.max_stored), FormatBytes(held.dataset_bytes),
               FormatBytes(held.job_bytes),
               more_bytes > 0 ? ", and this data needs " + FormatBytes(more_bytes) : "");
}

}  // namespace scnpg::server
