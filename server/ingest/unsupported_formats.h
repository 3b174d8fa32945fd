// Recognizes common formats that the server does not read. Each error names the format and says how
// to convert it.

#ifndef SCNPG_SERVER_INGEST_UNSUPPORTED_FORMATS_H_
#define SCNPG_SERVER_INGEST_UNSUPPORTED_FORMATS_H_

#include <span>
#include <string>
#include <string_view>

#include "absl/status/status.h"

namespace scnpg::server {

// Each error names the format and how to convert it.

// Refuses a known format, and any other content that is not text.
absl::Status RefuseUnsupportedContent(const std::string& name, std::string_view head);

// Refuses a zip unless it holds just one file.
absl::Status RefuseUnsupportedZip(const std::string& name, std::span<const std::string> members);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_UNSUPPORTED_FORMATS_H_
