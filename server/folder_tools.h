#ifndef SCNPG_SERVER_FOLDER_TOOLS_H_
#define SCNPG_SERVER_FOLDER_TOOLS_H_

#include "absl/status/status.h"
#include "server/flags.h"

namespace scnpg::server {

// The commands that work on the data folder and serve nothing. Each prints what it found, and
// returns an error if that is damage.
absl::Status BackUp(const Flags& flags);
absl::Status Check(const Flags& flags);
absl::Status Recover(const Flags& flags);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_FOLDER_TOOLS_H_
