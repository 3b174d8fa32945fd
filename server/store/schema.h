// The catalogue's tables, in each of their versions.

#ifndef SCNPG_SERVER_STORE_SCHEMA_H_
#define SCNPG_SERVER_STORE_SCHEMA_H_

#include "absl/status/statusor.h"
#include "server/store/database.h"

namespace scnpg::server {

inline constexpr int kCatalogueVersion = 5;
// From this version on, every record is sealed, and every dataset file has a row.
inline constexpr int kFirstSealedVersion = 3;

// 0 for a database that is still empty. Refuses one of another program or of a later release.
absl::StatusOr<int> VersionOf(Database& database);

// Sets a connection up for writing, and brings the tables to the present version. That is one
// transaction, so a failure or a crash leaves the earlier version whole.
absl::Status Upgrade(Database& database);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_SCHEMA_H_
