#include "client/cli/model_text.h"

#include <algorithm>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "client/cli/format.h"
#include "client/cpp/status_macros.h"

namespace scnpg::cli {
namespace {

constexpr size_t kBlockBytes = size_t{64} * 1024;
constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr std::string_view kUnusedKey = "solutions";

absl::Status TooMuch(absl::string_view what) {
  return absl::InvalidArgumentError(
      absl::StrCat("the file has more than ", what, ", which is the limit for a model file"));
}

absl::Status TooLong(int64_t limit, absl::string_view where = "") {
  return TooMuch(absl::StrCat(Count(limit >> 20), " MiB", where));
}

// Follows the strings and brackets of JSON from block to block.
class Scanner {
 public:
  explicit Scanner(const ModelLimits& limits) : limits_(limits) {}

  absl::Status Add(std::string_view block) {
    size_t first_kept = 0;
    for (size_t at = 0; at < block.size() && !strayed_; ++at) {
      const bool was_skipping = skipping_;
      Follow(block[at]);
      if (depth_ > limits_.depth) return TooMuch(absl::StrCat(limits_.depth, " levels of nesting"));
      if (skipping_ && !was_skipping) Keep(block.substr(first_kept, at + 1 - first_kept));
      if (was_skipping && !skipping_) first_kept = at;
    }
    if (!skipping_) Keep(block.substr(first_kept));

    constexpr absl::string_view kWhere = " outside \"solutions\"";
    if (std::ssize(text_.bytes) > limits_.kept_bytes) return TooLong(limits_.kept_bytes, kWhere);
    if (values_ <= limits_.kept_values) return absl::OkStatus();
    return TooMuch(absl::StrCat(Count(limits_.kept_values), " values", kWhere));
  }

  // Whether there is text outside all brackets. The parser then needs no more to refuse the file.
  bool strayed() const { return strayed_; }

  ModelText Finish() && { return std::move(text_); }

 private:
  void Follow(char byte) {
    if (in_string_) {
      FollowString(byte);
    } else if (byte == '[' || byte == '{') {
      if (!skipping_) ++values_;
      if (++depth_ == 2 && byte == '[' && key_ == kUnusedKey) skipping_ = true;
    } else if (depth_ == 0) {
      strayed_ = !absl::ascii_isspace(byte) && kByteOrderMark.find(byte) == std::string_view::npos;
    } else if (byte == ']' || byte == '}') {
      if (--depth_ == 1) skipping_ = false;
    } else if (byte == '"') {
      in_string_ = true;
      key_.clear();
    } else if (skipping_) {
      text_.lacks_lines |= byte == '\n';
    } else if (byte == ',') {
      ++values_;
    }
  }

  void FollowString(char byte) {
    in_string_ = escaped_ || byte != '"';
    escaped_ = !escaped_ && byte == '\\';
    if (in_string_ && depth_ == 1 && key_.size() <= kUnusedKey.size()) key_ += byte;
  }

  void Keep(std::string_view bytes) {
    text_.bytes.insert(text_.bytes.end(), bytes.begin(), bytes.end());
  }

  const ModelLimits limits_;
  ModelText text_;
  int depth_ = 0;
  int64_t values_ = 0;
  // The beginning of the latest string, if that lies directly in the outermost object.
  std::string key_;
  bool in_string_ = false;
  bool escaped_ = false;
  bool skipping_ = false;
  bool strayed_ = false;
};

}  // namespace

absl::StatusOr<ModelText> ReadModelText(std::istream& stream, std::optional<int64_t> size,
                                        const ModelLimits& limits) {
  Scanner scanner(limits);
  std::string block(kBlockBytes, '\0');
  for (int64_t total = 0; stream && !scanner.strayed();) {
    total += stream.read(block.data(), std::ssize(block)).gcount();
    if (stream.bad()) return absl::InvalidArgumentError("the file cannot be read to its end");
    if (std::max(total, size.value_or(0)) > limits.file_bytes) return TooLong(limits.file_bytes);
    RETURN_IF_ERROR(scanner.Add(std::string_view(block).substr(0, stream.gcount())));
  }
  return std::move(scanner).Finish();
}

}  // namespace scnpg::cli
