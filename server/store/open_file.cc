#include "server/store/open_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <system_error>
#include <vector>

#include "server/base/errors.h"

namespace scnpg::server {

absl::Status StorageError(const std::string& action, int error_number) {
  const bool full = error_number == ENOSPC || error_number == EDQUOT || error_number == EFBIG;
  return Error(full ? Reason::kDiskFull : Reason::kStorageFailed, "%scannot %s: %s",
               full ? "the server's disk is full; it " : "", action,
               std::generic_category().message(error_number));
}

absl::StatusOr<OpenFile> OpenFile::Open(const std::filesystem::path& path, int flags) {
  const int descriptor = open(path.c_str(), flags | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (const int error = errno; descriptor < 0) {
    return StorageError("open " + path.filename().string(), error);
  }
  return OpenFile(path.filename(), descriptor);
}

absl::StatusOr<OpenFile> OpenFile::Nameless(const std::filesystem::path& folder) {
  int descriptor = open(folder.c_str(), O_TMPFILE | O_RDWR | O_CLOEXEC, S_IRUSR | S_IWUSR);
  if (descriptor < 0 && !folder.empty()) {
    // Some file systems, such as NFS, lack O_TMPFILE.
    std::string name = folder / ".scnpg-XXXXXX";
    descriptor = mkostemp(name.data(), O_CLOEXEC);
    if (descriptor >= 0) unlink(name.c_str());
  }
  if (descriptor < 0) descriptor = memfd_create("scnpg", MFD_CLOEXEC);
  if (descriptor < 0) return StorageError("make a temporary file", errno);
  return OpenFile("a temporary file", descriptor);
}

OpenFile::~OpenFile() {
  if (descriptor_ >= 0) close(descriptor_);
}

absl::Status OpenFile::Write(std::span<const std::byte> bytes) const {
  while (!bytes.empty()) {
    const ssize_t count = TEMP_FAILURE_RETRY(write(descriptor_, bytes.data(), bytes.size()));
    if (const int error = errno; count < 0) return StorageError("write " + name_, error);
    bytes = bytes.subspan(count);
  }
  return absl::OkStatus();
}

absl::Status OpenFile::WriteThrough(std::span<const std::byte> bytes) const {
  constexpr size_t kWriteBytes = size_t{16} << 20U;
  for (; bytes.size() > kWriteBytes; bytes = bytes.subspan(kWriteBytes)) {
    SCNPG_RETURN_IF_ERROR(Write(bytes.first(kWriteBytes)));
    // It only begins what Sync completes, and Sync reports any failure.
    sync_file_range(descriptor_, 0, 0, SYNC_FILE_RANGE_WRITE);
  }
  return Write(bytes);
}

absl::Status OpenFile::Rewrite() const {
  std::vector<std::byte> bytes(size_t{1} << 20U);
  for (off_t place = 0;;) {
    ssize_t count = pread(descriptor_, bytes.data(), bytes.size(), place);
    if (count == 0) return absl::OkStatus();
    if (count > 0) count = pwrite64(descriptor_, bytes.data(), count, place);
    if (const int error = errno; count < 0) return StorageError("write " + name_, error);
    place += count;
  }
}

absl::StatusOr<std::shared_ptr<void>> OpenFile::Map(size_t size) const {
  void* const start = mmap(nullptr, size, PROT_READ, MAP_SHARED, descriptor_, 0);
  if (const int error = errno; start == MAP_FAILED) return StorageError("map " + name_, error);
  return std::shared_ptr<void>(start, [size](void* address) { munmap(address, size); });
}

absl::Status OpenFile::Sync() const {
  if (fdatasync(descriptor_) == 0) return absl::OkStatus();
  const int error = errno;
  return StorageError("sync " + name_, error);
}

absl::Status SyncFile(const std::filesystem::path& path) {
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(path, O_RDONLY));
  return file.Sync();
}

absl::Status SyncFolder(const std::filesystem::path& folder) {
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(folder, O_RDONLY | O_DIRECTORY));
  return file.Sync();
}

}  // namespace scnpg::server
