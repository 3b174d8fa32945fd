// Rebuilds a damaged data folder from all that is still sound in it.

#ifndef SCNPG_SERVER_STORE_RECOVERY_H_
#define SCNPG_SERVER_STORE_RECOVERY_H_

#include <filesystem>
#include <string>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

// Gives a data folder a new catalogue, which has each sound job of the old one and each sound
// dataset file. The old catalogue and the damaged files are kept in a folder within. Returns a
// sentence for each thing that it did. No server may be using the folder, and if this is
// interrupted it can be repeated.
absl::StatusOr<std::vector<std::string>> RecoverDataFolder(const std::filesystem::path& path);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_RECOVERY_H_
