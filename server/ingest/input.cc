#include "server/ingest/input.h"

#include <archive.h>
#include <archive_entry.h>

#include <algorithm>
#include <new>
#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// Folders, and the attributes that macOS adds to a zip, do not count as files.
bool HoldsData(archive_entry* entry) {
  const char* path = archive_entry_pathname(entry);
  return archive_entry_filetype(entry) == AE_IFREG &&
         (path == nullptr || !std::string_view(path).starts_with("__MACOSX/"));
}

}  // namespace

Input::Input(const File& file, ReadOptions options)
    : name_(file.name),
      options_(std::move(options)),
      archive_(archive_read_new(), archive_read_free),
      buffer_(4 * kMaxPeek) {
  if (archive_ == nullptr) throw std::bad_alloc();
  // Each is named, since some of libarchive's other filters start an external program.
  for (const auto support : {archive_read_support_filter_gzip, archive_read_support_filter_bzip2,
                             archive_read_support_filter_xz, archive_read_support_filter_zstd,
                             archive_read_support_format_zip, archive_read_support_format_raw,
                             archive_read_support_format_empty}) {
    support(archive_.get());
  }
  if (archive_read_open_memory(archive_.get(), file.bytes.data(), file.bytes.size()) !=
      ARCHIVE_OK) {
    FailWithArchiveError();
  } else {
    ended_ = !NextEntry();
  }
}

bool Input::NextEntry() {
  while (true) {
    archive_entry* entry = nullptr;
    const int outcome = archive_read_next_header(archive_.get(), &entry);
    if (outcome == ARCHIVE_EOF) return false;
    // A warning is about the entry's name, which does not matter here.
    if (outcome != ARCHIVE_OK && outcome != ARCHIVE_WARN) {
      FailWithArchiveError();
      return false;
    }
    if (HoldsData(entry)) return true;
  }
}

void Input::Refill() {
  if (ended_ || !status_.ok()) return;
  size_t size = unread_.size();
  if (unread_.data() != buffer_.data()) std::ranges::copy(unread_, buffer_.data());
  la_ssize_t count = 1;
  while (size < buffer_.size() && count > 0) {
    count = archive_read_data(archive_.get(), &buffer_[size], buffer_.size() - size);
    size += std::max<la_ssize_t>(count, 0);
  }
  expanded_bytes_ += static_cast<int64_t>(size - unread_.size());
  unread_ = {buffer_.data(), size};
  ended_ = count == 0;

  if (count < 0) {
    FailWithArchiveError();
  } else if (expanded_bytes_ > limits().expanded_bytes) {
    status_ = Error(Reason::kTooLarge, "%s expands to more than this server's limit of %s", name_,
                    FormatBytes(static_cast<double>(limits().expanded_bytes)));
  } else if (options_.stop.stop_requested()) {
    status_ = Error(Reason::kCancelled, "reading %s was cancelled", name_);
  } else if (ended_ && NextEntry()) {
    status_ =
        Error(Reason::kUnknownFormat,
              "%s is a zip of several files; unpack it and send the one with the data", name_);
  }
}

void Input::FailWithArchiveError() {
  const char* cause = archive_error_string(archive_.get());
  status_ = Error(Reason::kInvalidData, "%s is damaged or cut short, and cannot be unpacked: %s",
                  name_, cause == nullptr ? "the data ends early" : cause);
}

}  // namespace scnpg::server
