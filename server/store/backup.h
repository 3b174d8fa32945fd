#ifndef SCNPG_SERVER_STORE_BACKUP_H_
#define SCNPG_SERVER_STORE_BACKUP_H_

#include <filesystem>

#include "absl/status/status.h"

namespace scnpg::server {

// Makes `target`, which must be absent or empty, a data folder with what `source` held at one
// moment. A server may be running on `source`. The copy has a catalogue only once it is whole.
absl::Status CopyDataFolder(const std::filesystem::path& source,
                            const std::filesystem::path& target);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_BACKUP_H_
