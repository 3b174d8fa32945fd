#include "server/store/disk_reserve.h"

#include <fcntl.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <utility>

#include "server/base/limits.h"
#include "server/store/open_file.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

// SQLite's log grows to 4 MiB before it is copied into the catalogue. That copy, a new log and the
// deletion itself must all fit.
constexpr int64_t kReserveBytes = 16 * kMiB;
// A very small disk gives up no more than one part in this many.
constexpr int64_t kLeastShare = 8;

// A disk that does not report its size counts as having neither capacity nor free space.
fs::space_info DiskOf(const fs::path& file) {
  std::error_code error;
  const fs::space_info disk = space(file.parent_path(), error);
  return error ? fs::space_info() : disk;
}

}  // namespace

DiskReserve::DiskReserve(fs::path file)
    : file_(std::move(file)),
      wanted_bytes_(
          std::min(kReserveBytes, static_cast<int64_t>(DiskOf(file_).capacity / kLeastShare))) {
  std::error_code error;
  if (const uintmax_t size = file_size(file_, error); !error) {
    held_bytes_ = static_cast<int64_t>(size);
  }
}

bool DiskReserve::DiskIsTight() const {
  return std::cmp_less(DiskOf(file_).available, wanted_bytes_);
}

void DiskReserve::Release() {
  if (truncate(file_.c_str(), 0) == 0) held_bytes_ = 0;
}

void DiskReserve::Refill() {
  if (held_bytes_ >= wanted_bytes_) return;
  const auto more = static_cast<int64_t>(
      std::min<uintmax_t>(wanted_bytes_ - held_bytes_, DiskOf(file_).available));
  if (more == 0) return;
  const absl::StatusOr<OpenFile> file = OpenFile::Open(file_, O_RDWR | O_CREAT);
  if (file.ok() && posix_fallocate(file->descriptor(), held_bytes_, more) == 0) held_bytes_ += more;
}

}  // namespace scnpg::server
