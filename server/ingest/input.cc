#include "server/ingest/input.h"

#include <algorithm>
#include <array>
#include <span>
#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

using namespace std::string_view_literals;

constexpr int64_t kBytesBetweenReports = 4 * kMiB;
// Data seldom expands by more than this.
constexpr int64_t kSuspiciousRatio = 20;

// Detects UTF-16 and UTF-32. Without a byte-order mark, UTF-16 shows by the zero in every other
// byte of ASCII text.
const char* WideEncoding(std::string_view head) {
  if (head.starts_with("\xFF\xFE\0\0"sv)) return "utf-32le";
  if (head.starts_with("\0\0\xFE\xFF"sv)) return "utf-32be";
  if (head.starts_with("\xFF\xFE")) return "utf-16le";
  if (head.starts_with("\xFE\xFF")) return "utf-16be";
  head = head.substr(0, 200);
  std::array<size_t, 2> zeros = {};
  for (size_t k = 0; k < head.size(); ++k) zeros[k % 2] += static_cast<size_t>(head[k] == 0);
  const size_t most = head.size() * 3 / 8 + 1;
  if (zeros[0] == 0 && zeros[1] >= most) return "utf-16le";
  return zeros[1] == 0 && zeros[0] >= most ? "utf-16be" : "";
}

}  // namespace

Input::Input(const File& file, ReadOptions options, const std::string& encoding)
    : file_(file),
      options_(std::move(options)),
      decoder_(file.open ? file.open() : Unpack(file.bytes, file.member)),
      buffer_(2 * kMaxPeek) {
  const std::string_view head = Peek(kMaxPeek);
  encoding_ = encoding.empty() && !file.open ? WideEncoding(head) : encoding;
  if (!encoding_.empty()) {
    auto transcoder = Transcode(encoding_, head, std::move(decoder_));
    unread_ = {};
    ended_ = false;
    if (!transcoder.ok()) Fail(transcoder.status());
    decoder_ = std::move(transcoder).value_or(nullptr);
  }
  // A file that was converted and then marked again has two byte-order marks.
  while (Peek(3).starts_with("\xEF\xBB\xBF")) Skip(3);
}

void Input::Fail(const absl::Status& error) {
  status_.Update(Reworded(error, absl::StrFormat("%s %s", name(), error.message())));
}

// Unpacks the file without parsing it, to learn its size. A decompression bomb is found much sooner
// in this way than by letting a reader work until it passes the limit.
void Input::MeasureExpandedSize() {
  measured_ = true;
  const std::unique_ptr<Decoder> decoder = Unpack(file_.bytes, file_.member);
  std::vector<char> buffer(kMaxPeek);
  int64_t total = 0;
  while (total <= limits().expanded_bytes && !options_.stop.stop_requested()) {
    const size_t count = decoder->Read(buffer).value_or(0);
    if (count == 0) return;
    total += static_cast<int64_t>(count);
  }
  expanded_bytes_ = std::max(expanded_bytes_, total);
}

void Input::Refill() {
  if (ended_ || !status_.ok()) return;
  if (unread_.data() != buffer_.data()) std::ranges::copy(unread_, buffer_.data());
  unread_ = {buffer_.data(), unread_.size()};
  while (unread_.size() < kMaxPeek && !ended_) {
    const absl::StatusOr<size_t> count = decoder_->Read(std::span(buffer_).subspan(unread_.size()));
    if (!count.ok()) {
      Fail(count.status());
      return;
    }
    ended_ = *count == 0;
    expanded_bytes_ += static_cast<int64_t>(*count);
    unread_ = {buffer_.data(), unread_.size() + *count};
  }

  if (options_.on_progress && expanded_bytes_ - reported_bytes_ >= kBytesBetweenReports) {
    reported_bytes_ = expanded_bytes_;
    options_.on_progress();
  }
  const int64_t suspicious = kSuspiciousRatio * std::ssize(file_.bytes) + kBytesBetweenReports;
  if (expanded_bytes_ > suspicious && !measured_ && !file_.open) MeasureExpandedSize();
  if (expanded_bytes_ > limits().expanded_bytes) {
    status_ = Error(Reason::kTooLarge,
                    "%s expands to more than this server's limit of %s (--max-expanded)", name(),
                    FormatBytes(limits().expanded_bytes));
  } else if (options_.stop.stop_requested()) {
    status_ = Error(Reason::kCancelled, "reading %s was cancelled", name());
  }
}

}  // namespace scnpg::server
