#ifndef SCNPG_SERVER_STORE_DATA_FOLDER_H_
#define SCNPG_SERVER_STORE_DATA_FOLDER_H_

#include <cstdint>
#include <filesystem>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "server/store/open_file.h"

namespace scnpg::server {

// The folder that holds a server's state, which no other server can open while this lives.
// docs/storage.md describes what is in it. Thread-safe.
class DataFolder {
 public:
  static constexpr const char* kCatalogue = "catalogue.db";
  static constexpr const char* kDatasets = "datasets";

  // Creates the folder if need be. `spare_bytes` is how much of its disk CheckRoom keeps free.
  static absl::StatusOr<DataFolder> Open(const std::filesystem::path& path, int64_t spare_bytes);

  std::filesystem::path catalogue() const { return path_ / kCatalogue; }
  std::filesystem::path datasets() const { return path_ / kDatasets; }

  // None if the disk does not say.
  std::optional<int64_t> FreeBytes() const;
  // DISK_FULL unless there is room to accept that much more.
  absl::Status CheckRoom(int64_t bytes) const;

 private:
  DataFolder(std::filesystem::path path, OpenFile lock, int64_t spare_bytes)
      : path_(std::move(path)), lock_(std::move(lock)), spare_bytes_(spare_bytes) {}

  std::filesystem::path path_;
  // The kernel releases it however the process ends.
  OpenFile lock_;
  int64_t spare_bytes_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATA_FOLDER_H_
