#include "server/ingest/decoder.h"

#include <archive.h>
#include <archive_entry.h>
#include <iconv.h>
#define ZLIB_CONST
#include <zlib.h>

#include <algorithm>
#include <cerrno>
#include <cstdint>
#include <new>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr std::string_view kGzipMagic = "\x1F\x8B";
constexpr size_t kStepBytes = 65536;
constexpr size_t kMostListedMembers = 1000;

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

class PlainDecoder final : public Decoder {
 public:
  explicit PlainDecoder(std::string_view file) : rest_(file) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    const size_t count = rest_.copy(buffer.data(), buffer.size());
    rest_.remove_prefix(count);
    return count;
  }

 private:
  std::string_view rest_;
};

// Reads a zip, or the one nameless file in a compressed stream, through libarchive.
class Archive {
 public:
  explicit Archive(std::string_view file) : file_(file) {
    if (archive_ == nullptr) throw std::bad_alloc();
    if (IsZip(file)) {
      archive_read_support_format_zip(archive_.get());
      return;
    }
    // The filters are listed one by one, since some of libarchive's others start an external
    // program.
    for (const auto support : {archive_read_support_filter_bzip2, archive_read_support_filter_xz,
                               archive_read_support_filter_zstd, archive_read_support_format_raw,
                               archive_read_support_format_empty}) {
      support(archive_.get());
    }
  }

  // Moves to the next file and returns its name, which is empty after the last.
  absl::StatusOr<std::string> Next() {
    if (!std::exchange(opened_, true) &&
        archive_read_open_memory(archive_.get(), file_.data(), file_.size()) != ARCHIVE_OK) {
      return Failure();
    }
    while (true) {
      archive_entry* entry = nullptr;
      const int outcome = archive_read_next_header(archive_.get(), &entry);
      if (outcome == ARCHIVE_EOF) return "";
      // A warning is about the encoding of the entry's name.
      if (outcome < ARCHIVE_WARN || outcome == ARCHIVE_RETRY) return Failure();
      const char* path = archive_entry_pathname(entry);
      std::string name = path == nullptr || *path == 0 ? "?" : path;
      const bool attributes = name.starts_with("__MACOSX/") || name.ends_with(".DS_Store");
      if (archive_entry_filetype(entry) == AE_IFREG && !attributes) return name;
    }
  }

  absl::StatusOr<size_t> Read(std::span<char> buffer) {
    const la_ssize_t count = archive_read_data(archive_.get(), buffer.data(), buffer.size());
    if (count < 0) return Failure();
    return count;
  }

 private:
  absl::Status Failure() const { return Damaged(archive_error_string(archive_.get())); }

  std::string_view file_;
  std::unique_ptr<archive, int (*)(archive*)> archive_{archive_read_new(), archive_read_free};
  bool opened_ = false;
};

class ArchiveDecoder final : public Decoder {
 public:
  ArchiveDecoder(std::string_view file, std::string member)
      : archive_(file), member_(std::move(member)) {}

  absl::StatusOr<size_t> Read(std::span<char> buffer) override {
    while (!found_ && !ended_) {
      SCNPG_ASSIGN_OR_RETURN(const std::string name, archive_.Next());
      ended_ = name.empty();
      found_ = member_.empty() || name == member_;
    }
    if (ended_) return 0;
    SCNPG_ASSIGN_OR_RETURN(const size_t count, archive_.Read(buffer));
    ended_ = count == 0;
    return count;
  }

 private:
  Archive archive_;
  std::string member_;
  bool found_ = false;
  bool ended_ = false;
};

class Transcoder final : public Decoder {
 public:
  Transcoder(std::string encoding, iconv_t converter, std::string_view head,
             std::unique_ptr<Decoder> source)
      : encoding_(std::move(encoding)),
        pending_(head),
        source_(std::move(source)),
        converter_(converter) {}
  ~Transcoder() override { iconv_close(converter_); }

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
    return Fault(Reason::kInvalidData, "is not %s text throughout", encoding_)
        .Of("encoding")
        .Remedy("name its encoding with %s", Option("encoding"));
  }

 private:
  std::string encoding_;
  std::string pending_;
  std::unique_ptr<Decoder> source_;
  iconv_t converter_;
};

}  // namespace

bool IsZip(std::string_view file) {
  return file.starts_with("PK\x03\x04") || file.starts_with("PK\x05\x06");
}

bool IsCompressed(std::string_view file) {
  const bool bzip2 = file.starts_with("BZh") && file.size() > 6 &&
                     (file.substr(4).starts_with("1AY") || file[4] == '\x17');
  return bzip2 || file.starts_with(kGzipMagic) ||
         file.starts_with(
             "\xFD"
             "7zXZ") ||
         file.starts_with("\x28\xB5\x2F\xFD") || file.starts_with("\x50\x2A\x4D\x18");
}

absl::StatusOr<std::vector<std::string>> ListZip(std::string_view file) {
  Archive archive(file);
  std::vector<std::string> names;
  while (names.size() < kMostListedMembers) {
    SCNPG_ASSIGN_OR_RETURN(std::string name, archive.Next());
    if (name.empty()) break;
    names.push_back(std::move(name));
  }
  return names;
}

std::unique_ptr<Decoder> Unpack(std::string_view file, const std::string& member) {
  if (file.starts_with(kGzipMagic)) return std::make_unique<GzipDecoder>(file);
  if (IsCompressed(file) || IsZip(file)) return std::make_unique<ArchiveDecoder>(file, member);
  return Plain(file);
}

std::unique_ptr<Decoder> Plain(std::string_view bytes) {
  return std::make_unique<PlainDecoder>(bytes);
}

absl::StatusOr<std::unique_ptr<Decoder>> Transcode(const std::string& encoding,
                                                   std::string_view head,
                                                   std::unique_ptr<Decoder> source) {
  // After a slash, iconv would take options such as that to pass over errors.
  const auto plain = [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; };
  if (std::ranges::all_of(encoding, plain)) {
    iconv_t converter = iconv_open("UTF-8", encoding.c_str());
    if (reinterpret_cast<intptr_t>(converter) != -1) {
      return std::make_unique<Transcoder>(encoding, converter, head, std::move(source));
    }
  }
  return Fault(Reason::kInvalidRequest, "cannot be read as %s, which is no known %s",
               Quoted(encoding), Option("encoding"))
      .Of("encoding");
}

}  // namespace scnpg::server
