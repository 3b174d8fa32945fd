// Files by their descriptors, with errors as statuses and with the syncing that durability needs.

#ifndef SCNPG_SERVER_STORE_OPEN_FILE_H_
#define SCNPG_SERVER_STORE_OPEN_FILE_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <span>
#include <string>
#include <utility>

#include "absl/status/statusor.h"

namespace scnpg::server {

// Converts an errno to a DISK_FULL or STORAGE_FAILED error, whose message says "cannot" and
// `action`.
absl::Status StorageError(const std::string& action, int error_number);

// Owns the descriptor of a file or a folder. Errors give only the last part of its path, since
// they can reach a caller. Thread-safe.
class OpenFile {
 public:
  // `flags` are those of open(2). A new file is for its owner alone.
  static absl::StatusOr<OpenFile> Open(const std::filesystem::path& path, int flags);

  // A file without a name, which the kernel removes however the process ends. It lies in `folder`
  // if one is given and a file can be made there, and otherwise in memory.
  static absl::StatusOr<OpenFile> Nameless(const std::filesystem::path& folder);

  OpenFile(OpenFile&& other) noexcept
      : name_(std::move(other.name_)), descriptor_(std::exchange(other.descriptor_, -1)) {}
  OpenFile& operator=(OpenFile&&) = delete;
  ~OpenFile();

  int descriptor() const { return descriptor_; }

  // A failure may leave some of the bytes written.
  absl::Status Write(std::span<const std::byte> bytes) const;
  // Like Write, for a file that will be synced. The disk writes each piece while the next is
  // copied.
  absl::Status WriteThrough(std::span<const std::byte> bytes) const;
  // Writes all of its content again, so that the next Sync covers it.
  absl::Status Rewrite() const;
  // Maps the first `size` bytes for reading, until the last copy of the pointer is gone.
  absl::StatusOr<std::shared_ptr<void>> Map(size_t size) const;
  // Returns once the content of a file, or the entries of a folder, would outlast a power cut.
  absl::Status Sync() const;

 private:
  OpenFile(std::string name, int descriptor) : name_(std::move(name)), descriptor_(descriptor) {}

  std::string name_;
  int descriptor_;
};

absl::Status SyncFile(const std::filesystem::path& path);
absl::Status SyncFolder(const std::filesystem::path& folder);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_OPEN_FILE_H_
