#include "server/ingest/input.h"

#include <algorithm>
#include <span>
#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {

Input::Input(const File& file, ReadOptions options)
    : name_(file.name),
      options_(std::move(options)),
      decoder_(Unpack(file.bytes)),
      buffer_(2 * kMaxPeek) {
  const std::string_view head = Peek(kMaxPeek);
  if (head.starts_with("\xEF\xBB\xBF")) {
    Skip(3);
  } else if (head.starts_with("\xFF\xFE") || head.starts_with("\xFE\xFF")) {
    decoder_ = DecodeUtf16(head, std::move(decoder_));
    unread_ = {};
    ended_ = false;
  }
}

void Input::Refill() {
  if (ended_ || !status_.ok()) return;
  if (unread_.data() != buffer_.data()) std::ranges::copy(unread_, buffer_.data());
  unread_ = {buffer_.data(), unread_.size()};
  while (unread_.size() < kMaxPeek && !ended_) {
    const absl::StatusOr<size_t> count = decoder_->Read(std::span(buffer_).subspan(unread_.size()));
    if (!count.ok()) {
      status_ = Reworded(count.status(), absl::StrFormat("%s %s", name_, count.status().message()));
      return;
    }
    ended_ = *count == 0;
    expanded_bytes_ += static_cast<int64_t>(*count);
    unread_ = {buffer_.data(), unread_.size() + *count};
  }

  if (expanded_bytes_ > limits().expanded_bytes) {
    status_ = Error(Reason::kTooLarge,
                    "%s expands to more than this server's limit of %s (--max-expanded)", name_,
                    FormatBytes(limits().expanded_bytes));
  } else if (options_.stop.stop_requested()) {
    status_ = Error(Reason::kCancelled, "reading %s was cancelled", name_);
  }
}

}  // namespace scnpg::server
