#ifndef SCNPG_CLIENT_CLI_OUTPUT_FILE_H_
#define SCNPG_CLIENT_CLI_OUTPUT_FILE_H_

#include <filesystem>

#include "absl/status/status.h"
#include "absl/strings/string_view.h"

namespace scnpg::cli {

// Whether its name asks for CSV.
bool IsCsv(const std::filesystem::path& path);

// Fails if `WriteOutput` would, so that a long solve is not lost to a mistyped path.
absl::Status CheckWritable(const std::filesystem::path& path);

// Says on stderr that the file of `flag` will hold `content`, if its name promises another format.
void WarnOfMisleadingName(const std::filesystem::path& path, absl::string_view flag,
                          absl::string_view content);

// Replaces a file as a whole: a reader, or a crash, finds the old content or the new. A device or
// a pipe is simply written to.
absl::Status WriteOutput(const std::filesystem::path& path, absl::string_view content);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_OUTPUT_FILE_H_
