// The text of a model file, checked against the limits of docs/model-file.md before it is parsed.

#ifndef SCNPG_SERVER_INGEST_MODEL_MODEL_TEXT_H_
#define SCNPG_SERVER_INGEST_MODEL_MODEL_TEXT_H_

#include <cstdint>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"

namespace scnpg::server {

inline constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

// The limits on a model file. The Python client has the same ones in _model_text.py.
struct ModelLimits {
  // The deepest nesting of arrays and objects. A model file needs 5.
  int depth = 64;
  // A result of the largest size that a server stores, 1 GB, is up to 8 times as long in JSON.
  int64_t file_bytes = int64_t{8} << 30;
  // The next two limits do not count the array "solutions". They admit every model that fits into a
  // request of 64 MiB.
  int64_t kept_bytes = int64_t{512} << 20;
  // Values are counted as commas and opening brackets.
  int64_t kept_values = 25'000'000;
};

// Follows the strings and brackets of a model file as its blocks come, and empties the array
// "solutions", which is most of a path's file and which few readers need. Its line ends stay, so
// that later lines keep their numbers. Whether the text is JSON is mostly left to the parser.
class ModelTextFilter {
 public:
  // Where an entry of the emptied array begins and ends in the file.
  struct Span {
    int64_t begin = 0;
    int64_t end = 0;
  };

  explicit ModelTextFilter(const ModelLimits& limits = {}, std::string unused_key = "solutions")
      : limits_(limits), unused_key_(std::move(unused_key)) {}

  // Returns what is kept of the next block, or an error if the file has passed a limit.
  absl::StatusOr<std::string> Filter(std::string_view block);

  // The number of values so far, counted as for `kept_values`.
  int64_t values() const { return values_; }
  // Where the entries of the emptied array lie. Their number is capped, but above the size of any
  // grid.
  const std::vector<Span>& spans() const { return spans_; }

 private:
  // Returns false for text outside all brackets.
  bool Follow(char byte);
  void FollowString(char byte);
  // Records where an entry begins or ends. `earlier_depth` is the depth before the latest byte.
  void NoteSpan(int earlier_depth);

  const ModelLimits limits_;
  const std::string unused_key_;
  std::vector<Span> spans_;
  int64_t span_begin_ = 0;
  int64_t file_bytes_ = 0;
  int64_t kept_bytes_ = 0;
  int64_t values_ = 0;
  int depth_ = 0;
  // The beginning of the latest string, if that lies directly in the outermost object.
  std::string key_;
  bool in_string_ = false;
  bool escaped_ = false;
  bool skipping_ = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_MODEL_MODEL_TEXT_H_
