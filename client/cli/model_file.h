// The file that --output writes and `predict` reads. docs/model-file.md describes it.

#ifndef SCNPG_CLIENT_CLI_MODEL_FILE_H_
#define SCNPG_CLIENT_CLI_MODEL_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "client/cli/outcome.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// `outcome` must have an answer.
std::string ModelFileText(const Outcome& outcome);

// Whether `path` is a regular file that begins as JSON objects do, and as lists of numbers do not.
bool LooksLikeModelFile(const std::filesystem::path& path);

// The coefficients come in ascending order of index. A failure is INVALID_ARGUMENT, and names the
// file and the line or key.
absl::StatusOr<v1::Model> ReadModelFile(const std::filesystem::path& path);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_MODEL_FILE_H_
