// Copies a data folder consistently, also while a server is using it.

#ifndef SCNPG_SERVER_STORE_BACKUP_H_
#define SCNPG_SERVER_STORE_BACKUP_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

inline constexpr const char* kDraftCatalogue = "catalogue.draft";

// Makes `target`, which must be absent or empty, a data folder with what `source` held at one
// moment. A server may be running on `source`. Returns a sentence for each fault of the original or
// of the copy. The copy's catalogue remains a draft unless the copy is whole and there are none.
absl::StatusOr<std::vector<std::string>> CopyDataFolder(const std::filesystem::path& source,
                                                        const std::filesystem::path& target);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_BACKUP_H_
