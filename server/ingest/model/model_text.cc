#include "server/ingest/model/model_text.h"

#include "absl/strings/ascii.h"
#include "server/base/errors.h"

namespace scnpg::server {
namespace {

constexpr size_t kMostSpans = 100'000;

absl::Status TooMuch(int64_t limit, absl::string_view what) {
  return Error(Reason::kTooLarge,
               "the file has more than %d %s, which is the limit for a model file", limit, what);
}

}  // namespace

absl::StatusOr<std::string> ModelTextFilter::Filter(std::string_view block) {
  if (file_bytes_ == 0 && (block.starts_with("\xFF\xFE") || block.starts_with("\xFE\xFF"))) {
    return Fault(Reason::kInvalidData, "the file is in UTF-16").Remedy("save it as UTF-8");
  }
  if (file_bytes_ + std::ssize(block) > limits_.file_bytes)
    return TooMuch(limits_.file_bytes >> 20, "MiB");
  std::string kept;
  for (const char byte : block) {
    const bool was_skipping = skipping_;
    const int earlier_depth = depth_;
    ++file_bytes_;
    if (!Follow(byte)) {
      return Error(Reason::kInvalidData,
                   "a model file is JSON, and this is not: it has text outside its braces");
    }
    if (skipping_ && depth_ != earlier_depth) NoteSpan(earlier_depth);
    if (depth_ > limits_.depth) return TooMuch(limits_.depth, "levels of nesting");
    if (!was_skipping || !skipping_ || byte == '\n') kept += byte;
  }
  kept_bytes_ += std::ssize(kept);
  if (kept_bytes_ > limits_.kept_bytes) {
    return TooMuch(limits_.kept_bytes >> 20, "MiB outside \"solutions\"");
  }
  if (values_ > limits_.kept_values) {
    return TooMuch(limits_.kept_values, "values outside \"solutions\"");
  }
  return kept;
}

bool ModelTextFilter::Follow(char byte) {
  if (in_string_) {
    FollowString(byte);
  } else if (byte == '[' || byte == '{') {
    if (!skipping_) ++values_;
    if (++depth_ == 2 && byte == '[' && key_ == unused_key_) skipping_ = true;
  } else if (depth_ == 0) {
    return absl::ascii_isspace(byte) || kByteOrderMark.find(byte) != std::string_view::npos;
  } else if (byte == ']' || byte == '}') {
    if (--depth_ == 1) skipping_ = false;
  } else if (byte == '"') {
    in_string_ = true;
    key_.clear();
  } else if (byte == ',' && !skipping_) {
    ++values_;
  }
  return true;
}

void ModelTextFilter::NoteSpan(int earlier_depth) {
  constexpr int kDepthOfArray = 2;
  if (earlier_depth == kDepthOfArray) span_begin_ = file_bytes_ - 1;
  if (earlier_depth > depth_ && depth_ == kDepthOfArray && spans_.size() < kMostSpans)
    spans_.push_back({span_begin_, file_bytes_});
}

void ModelTextFilter::FollowString(char byte) {
  in_string_ = escaped_ || byte != '"';
  escaped_ = !escaped_ && byte == '\\';
  if (in_string_ && depth_ == 1 && key_.size() <= unused_key_.size()) key_ += byte;
}

}  // namespace scnpg::server
