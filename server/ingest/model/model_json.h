// Reads model files, which docs/model-file.md describes.

#ifndef SCNPG_SERVER_INGEST_MODEL_MODEL_JSON_H_
#define SCNPG_SERVER_INGEST_MODEL_MODEL_JSON_H_

#include <cstdint>
#include <string>
#include <string_view>

#include "absl/status/statusor.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/input.h"

namespace scnpg::server {

inline constexpr const char* kModelFormat = "scnpg-model";
// Raise the version when an older reader would predict wrongly from a newer file. Merely adding
// keys does not require that.
inline constexpr int64_t kModelVersion = 2;

// A file has the oldest version that can hold its model.
constexpr int64_t ModelVersion(bool several_outputs) { return several_outputs ? 2 : 1; }

// Whether a file begins with a brace, as a JSON object does and a list of values does not.
bool LooksLikeModelFile(std::string_view bytes);

struct ParsedModel {
  v1::Model model;
  // The word for how the fit ended, such as "converged". Empty if the file does not say.
  std::string termination;
};

// Returns the warning for a prediction from a fit whose termination was not "converged".
std::string DescribeUnconverged(const std::string& termination);

// Parses a model file, and sorts its coefficients by index and output. An error names the line or
// key, but not the file. `at` is as in `ModelFile`.
absl::StatusOr<ParsedModel> ParseModelFile(const File& file, const ReadOptions& options,
                                           const std::string& at = "");

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_MODEL_MODEL_JSON_H_
