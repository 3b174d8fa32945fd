#ifndef SCNPG_CLIENT_CPP_PART_READER_H_
#define SCNPG_CLIENT_CPP_PART_READER_H_

#include <sys/types.h>

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>

#include "absl/status/statusor.h"
#include "client/cpp/descriptor.h"
#include "scnpg/client/upload.h"

namespace scnpg::client {

// Reads one part of an upload in chunks, so that memory does not grow with the data.
// Every failure is INVALID_ARGUMENT and names the file.
class PartReader {
 public:
  static absl::StatusOr<PartReader> Open(const Upload::Part& part);

  v1::Part kind() const { return kind_; }

  // Unknown for a pipe, which also can be read only once.
  std::optional<int64_t> size() const { return size_; }

  // Replaces `chunk` by the next bytes. It is empty at the end.
  absl::Status Next(std::string& chunk);

  // Goes back to the first byte. It does nothing to a pipe.
  void Rewind() { position_ = 0; }

  // Reads all from the first byte, and returns the 32 bytes of its SHA-256.
  absl::StatusOr<std::string> Digest();

 private:
  explicit PartReader(v1::Part kind) : kind_(kind) {}

  absl::Status Failure(int error_number) const;

  v1::Part kind_;
  std::span<const std::byte> memory_;
  std::string path_;
  Descriptor file_;
  // Where the content begins in `file_`: a shell may have read some of standard input.
  off_t origin_ = 0;
  std::optional<int64_t> size_;
  int64_t position_ = 0;
};

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_CPP_PART_READER_H_
