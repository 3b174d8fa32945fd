#ifndef SCNPG_SERVER_STORE_DISK_RESERVE_H_
#define SCNPG_SERVER_STORE_DISK_RESERVE_H_

#include <atomic>
#include <cstdint>
#include <filesystem>

namespace scnpg::server {

// A file that only holds space on the disk. Deleting a row needs space before it frees any, and
// opening the catalogue needs space too, so on a full disk both draw on this reserve. Only one
// thread at a time may change it.
class DiskReserve {
 public:
  explicit DiskReserve(std::filesystem::path file);

  int64_t held_bytes() const { return held_bytes_; }
  // Whether the disk has less free than the reserve would hold.
  bool DiskIsTight() const;

  void Release();
  // Grows the file to its full size, or as far as the disk allows.
  void Refill();

 private:
  std::filesystem::path file_;
  int64_t wanted_bytes_ = 0;
  std::atomic<int64_t> held_bytes_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DISK_RESERVE_H_
