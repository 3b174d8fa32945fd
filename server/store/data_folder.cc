#include "server/store/data_folder.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/vfs.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/log.h"

namespace scnpg::server {

namespace fs = std::filesystem;

namespace {

// Returns the name of the network file system that `path` is on, or null for a local one. The
// numbers are the magic numbers of their drivers.
const char* NetworkFileSystemOf(const fs::path& path) {
  constexpr auto kKinds = std::to_array<std::pair<uint32_t, const char*>>({{0x6969, "NFS"},
                                                                           {0xFF534D42, "CIFS"},
                                                                           {0xFE534D42, "SMB"},
                                                                           {0x0BD00BD0, "Lustre"},
                                                                           {0x47504653, "GPFS"},
                                                                           {0x19830326, "BeeGFS"},
                                                                           {0x00C36400, "CephFS"},
                                                                           {0x5346414F, "AFS"},
                                                                           {0x6B414653, "AFS"},
                                                                           {0xAAD7AAEA, "PanFS"}});
  struct statfs found{};
  if (statfs(path.c_str(), &found) != 0) return nullptr;
  const auto kind = static_cast<uint32_t>(found.f_type);
  for (const auto& [magic, name] : kKinds) {
    if (kind == magic) return name;
  }
  return nullptr;
}

}  // namespace

absl::StatusOr<DataFolder> DataFolder::Open(const fs::path& path, int64_t spare_bytes) {
  std::error_code error;
  // A folder that exists keeps the permissions that its operator gave it.
  if (create_directories(path, error)) permissions(path, fs::perms::owner_all, error);
  if (!error) create_directory(path / kDatasets, error);
  if (error) return StorageError("create the folder", error.value());
  // Sync the folder's own entry in its parent, if the parent may be read.
  SyncFolder(path / "..").IgnoreError();
  if (const char* const kind = NetworkFileSystemOf(path)) {
    Log(Level::kWarn, "the data folder is on a network file system",
        {{"data_dir", path.string()},
         {"file_system", kind},
         {"advice",
          "SQLite's locks may fail there and damage the catalogue; give --data-dir a folder on a "
          "local disk"}});
  }

  SCNPG_ASSIGN_OR_RETURN(OpenFile lock, OpenFile::Open(path / "lock", O_RDWR | O_CREAT));
  if (flock(lock.descriptor(), LOCK_EX | LOCK_NB) != 0) {
    if (const int cause = errno; cause != EWOULDBLOCK) return StorageError("lock it", cause);
    return Error(Reason::kStorageFailed,
                 "another server is using this folder; stop it, or choose another folder");
  }
  return DataFolder(path, std::move(lock), spare_bytes);
}

absl::Status DataFolder::CheckExists(const fs::path& path) {
  std::error_code error;
  if (exists(path / kDatasets, error) || exists(path / kCatalogue, error)) return absl::OkStatus();
  return Error(Reason::kInvalidRequest, "%s has no catalogue and no datasets; see --data-dir",
               path.string());
}

// The lock file is empty until NoteCatalogue writes to it.
bool DataFolder::HadCatalogue() const { return lseek(lock_.descriptor(), 0, SEEK_END) > 0; }

void DataFolder::NoteCatalogue() const {
  constexpr std::string_view kNote = "This folder has a catalogue.\n";
  // On a full disk a later start will note it.
  if (!HadCatalogue()) lock_.Write(as_bytes(std::span(kNote))).IgnoreError();
}

std::optional<int64_t> DataFolder::FreeBytes() const {
  std::error_code error;
  const fs::space_info disk = space(path_, error);
  if (error || disk.capacity == 0) return std::nullopt;
  return static_cast<int64_t>(disk.available);
}

absl::Status DataFolder::CheckRoom(int64_t bytes) const {
  const std::optional<int64_t> free = FreeBytes();
  // The reserve counts as free space, but for at most half of the spare bytes. It serves only
  // deletions, and results need the rest.
  const int64_t held = std::min(reserve_->held_bytes(), spare_bytes_ / 2);
  if (!free || *free + held - bytes >= spare_bytes_) return absl::OkStatus();
  return Error(Reason::kDiskFull,
               "the server's disk is full: it %shas %s free and keeps %s for results "
               "(--min-free-disk); delete jobs or datasets, or lower that limit",
               bytes > 0 ? "needs " + FormatBytes(bytes) + ", " : "", FormatBytes(*free + held),
               FormatBytes(spare_bytes_));
}

}  // namespace scnpg::server
