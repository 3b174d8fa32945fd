#ifndef SCNPG_SERVER_STORE_DATA_FOLDER_H_
#define SCNPG_SERVER_STORE_DATA_FOLDER_H_

#include <cstdint>
#include <filesystem>
#include <memory>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "server/store/disk_reserve.h"
#include "server/store/open_file.h"

namespace scnpg::server {

// The folder that holds a server's state, which no other server can open while this lives.
// Thread-safe. The folder holds:
//
//     catalogue.db           With -wal and -shm, the database that schema.cc defines.
//     datasets/ds-...        A file for each dataset, under its id.
//     datasets/....draft-N   A dataset being stored or deleted. A start finishes or undoes that.
//     lock                   Held by the running server. It also notes that there was a catalogue.
//     reserve                Space for deleting on a full disk: 16 MiB, or an eighth of the disk.
//     replaced-N/            What a recovery has set aside. The server never reads it.
class DataFolder {
 public:
  static constexpr const char* kCatalogue = "catalogue.db";
  static constexpr const char* kCatalogueLog = "catalogue.db-wal";
  static constexpr const char* kDatasets = "datasets";

  // Creates the folder if need be. `spare_bytes` is how much of its disk CheckRoom keeps free,
  // the reserve included.
  static absl::StatusOr<DataFolder> Open(const std::filesystem::path& path, int64_t spare_bytes);

  // Refuses a path that is not a data folder, for a tool that must not take a mistyped path for a
  // new one.
  static absl::Status CheckExists(const std::filesystem::path& path);

  const std::filesystem::path& path() const { return path_; }
  std::filesystem::path catalogue() const { return path_ / kCatalogue; }
  std::filesystem::path datasets() const { return path_ / kDatasets; }

  // Whether a server has had a catalogue here. A folder of the first release does not say.
  bool HadCatalogue() const;
  // Records that the folder has a catalogue. Call it once the catalogue would outlast a power cut.
  void NoteCatalogue() const;

  DiskReserve& reserve() const { return *reserve_; }
  // Returns the disk's free space, or nothing if the disk does not report it.
  std::optional<int64_t> FreeBytes() const;
  // Returns DISK_FULL unless there is room to accept `bytes` more.
  absl::Status CheckRoom(int64_t bytes) const;

 private:
  DataFolder(std::filesystem::path path, OpenFile lock, int64_t spare_bytes)
      : path_(std::move(path)),
        lock_(std::move(lock)),
        spare_bytes_(spare_bytes),
        reserve_(std::make_unique<DiskReserve>(path_ / "reserve")) {}

  std::filesystem::path path_;
  // The kernel releases the lock however the process ends.
  OpenFile lock_;
  int64_t spare_bytes_;
  std::unique_ptr<DiskReserve> reserve_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATA_FOLDER_H_
