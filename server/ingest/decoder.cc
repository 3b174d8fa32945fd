#include "server/ingest/decoder.h"

#include <archive.h>
#include <archive_entry.h>
#include <iconv.h>
#define ZLIB_CONST
#include <zlib.h>

#include <cerrno>
#include <cstdint>
#include <new>
#include <stdexcept>
#include <string>
#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

constexpr std::string_view kGzipMagic = "\x1F\x8B";
constexpr size_t kStepBytes = 65536;

absl::Status Damaged(const char* cause) {
  return Error(Reason::kInvalidData, "is damaged or cut short, and cannot be unpacked: %s",
               cause == nullptr ? "the data ends early" : cause);
}

// libarchive reads gzip too, but ignores its checksum, so damage could pass for other numbers.
class GzipDecoder final : public Decoder {
 public:
  explicit GzipDecoder(std::string_view file) : rest_(file) {
    constexpr int kGzipWrapper = 16;
    if (inflateInit2(&stream_, MAX_WBITS + kGzipWrapper) != Z_OK) throw std::bad_alloc();
  }
  ~GzipDecoder() override { inflateEnd(&stream_); }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    stream_.next_out = reinterpret_cast<Bytef*>(buffer.data());
    stream_.avail_out = buffer.size();
    while (!ended_ && stream_.avail_out > 0) {
      const std::string_view step = rest_.substr(0, kStepBytes);
      stream_.next_in = reinterpret_cast<const Bytef*>(step.data());
      stream_.avail_in = step.size();
      const int outcome = inflate(&stream_, Z_NO_FLUSH);
      rest_.remove_prefix(step.size() - stream_.avail_in);
      if (outcome == Z_STREAM_END) {
        // A file may be several streams in a row, and may be padded with zeros.
        ended_ = rest_.find_first_not_of('\0') == std::string_view::npos;
        inflateReset(&stream_);
      } else if (outcome != Z_OK) {
        return Damaged(stream_.msg);
      }
    }
    return buffer.size() - stream_.avail_out;
  }

 private:
  std::string_view rest_;
  z_stream stream_{};
  bool ended_ = false;
};

class ArchiveDecoder final : public Decoder {
 public:
  explicit ArchiveDecoder(std::string_view file) : file_(file), archive_(archive_read_new()) {
    if (archive_ == nullptr) throw std::bad_alloc();
    // Each is named, since some of libarchive's other filters start an external program.
    for (const auto support :
         {archive_read_support_filter_bzip2, archive_read_support_filter_xz,
          archive_read_support_filter_zstd, archive_read_support_format_zip,
          archive_read_support_format_raw, archive_read_support_format_empty}) {
      support(archive_);
    }
  }
  ~ArchiveDecoder() override { archive_read_free(archive_); }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    if (!std::exchange(opened_, true)) {
      if (archive_read_open_memory(archive_, file_.data(), file_.size()) != ARCHIVE_OK) {
        return Damaged(archive_error_string(archive_));
      }
      SCNPG_ASSIGN_OR_RETURN(in_entry_, NextEntry());
    }
    if (!in_entry_) return 0;
    const la_ssize_t count = archive_read_data(archive_, buffer.data(), buffer.size());
    if (count < 0) return Damaged(archive_error_string(archive_));
    if (count > 0) return count;
    SCNPG_ASSIGN_OR_RETURN(in_entry_, NextEntry());
    if (!in_entry_) return 0;
    return Error(Reason::kUnknownFormat,
                 "is a zip of several files; unpack it and send the one with the data");
  }

 private:
  // Moves to the next file, if there is one. The attributes that macOS adds do not count.
  absl::StatusOr<bool> NextEntry() {
    while (true) {
      archive_entry* entry = nullptr;
      const int outcome = archive_read_next_header(archive_, &entry);
      if (outcome == ARCHIVE_EOF) return false;
      // A warning is about the entry's name, which does not matter here.
      if (outcome < ARCHIVE_WARN || outcome == ARCHIVE_RETRY) {
        return Damaged(archive_error_string(archive_));
      }
      const char* path = archive_entry_pathname(entry);
      if (path != nullptr && std::string_view(path).starts_with("__MACOSX/")) continue;
      if (archive_entry_filetype(entry) == AE_IFREG) return true;
    }
  }

  std::string_view file_;
  archive* archive_;
  bool opened_ = false;
  bool in_entry_ = false;
};

class Utf16Decoder final : public Decoder {
 public:
  Utf16Decoder(std::string_view head, std::unique_ptr<Decoder> source)
      : pending_(head), source_(std::move(source)), converter_(iconv_open("UTF-8", "UTF-16")) {
    if (reinterpret_cast<intptr_t>(converter_) == -1) {
      throw std::runtime_error("the C library cannot convert UTF-16");
    }
  }
  ~Utf16Decoder() override { iconv_close(converter_); }

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    while (true) {
      char* from = pending_.data();
      size_t left = pending_.size();
      char* to = buffer.data();
      size_t room = buffer.size();
      if (iconv(converter_, &from, &left, &to, &room) == SIZE_MAX && errno == EILSEQ) break;
      pending_.erase(0, pending_.size() - left);
      if (room < buffer.size()) return buffer.size() - room;

      // What is left is at most the beginning of a character.
      pending_.resize(left + kStepBytes);
      SCNPG_ASSIGN_OR_RETURN(const size_t count, source_->Read(std::span(pending_).subspan(left)));
      pending_.resize(left + count);
      if (pending_.empty()) return 0;
      if (count == 0) break;
    }
    return Error(Reason::kInvalidData, "begins as UTF-16 text, but does not go on as such");
  }

 private:
  std::string pending_;
  std::unique_ptr<Decoder> source_;
  iconv_t converter_;
};

}  // namespace

std::unique_ptr<Decoder> Unpack(std::string_view file) {
  if (file.starts_with(kGzipMagic)) return std::make_unique<GzipDecoder>(file);
  return std::make_unique<ArchiveDecoder>(file);
}

std::unique_ptr<Decoder> DecodeUtf16(std::string_view head, std::unique_ptr<Decoder> source) {
  return std::make_unique<Utf16Decoder>(head, std::move(source));
}

}  // namespace scnpg::server
