// The text of a model file, checked against the limits of docs/model-file.md before it is parsed.

#ifndef SCNPG_CLIENT_CLI_MODEL_TEXT_H_
#define SCNPG_CLIENT_CLI_MODEL_TEXT_H_

#include <cstdint>
#include <deque>
#include <istream>
#include <optional>

#include "absl/status/statusor.h"

namespace scnpg::cli {

// The Python client has the same, in _model_text.py.
struct ModelLimits {
  // Of arrays and objects. A model file needs 5.
  int depth = 64;
  // A result of the largest size that a server stores, 1 GB, is up to 8 times as long in JSON.
  int64_t file_bytes = int64_t{8} << 30;
  // These two leave out "solutions". They admit every model that fits into a request of 64 MiB.
  int64_t kept_bytes = int64_t{512} << 20;
  // Counted as commas and opening brackets.
  int64_t kept_values = 25'000'000;
};

struct ModelText {
  // Unlike a string, it needs no second copy of itself to grow.
  std::deque<char> bytes;
  // Whether "solutions" was emptied of lines, so that later lines have other numbers in the file.
  bool lacks_lines = false;
};

// Reads to the end or to the first limit. The array "solutions", which is most of a path's file
// and which no reader needs, comes out empty. Whether the text is JSON is left to the parser.
// `size` is that of the file, if it is known. A failure is INVALID_ARGUMENT.
absl::StatusOr<ModelText> ReadModelText(std::istream& stream, std::optional<int64_t> size,
                                        const ModelLimits& limits = {});

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_MODEL_TEXT_H_
