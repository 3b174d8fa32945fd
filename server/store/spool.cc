#include "server/store/spool.h"

#include <sys/mman.h>

#include <filesystem>
#include <span>
#include <system_error>

#include "server/base/errors.h"

namespace scnpg::server {

absl::StatusOr<Spool> Spool::Create(const DataFolder* folder) {
  std::error_code ignored;
  SCNPG_ASSIGN_OR_RETURN(
      OpenFile file,
      OpenFile::Nameless(folder == nullptr ? std::filesystem::temp_directory_path(ignored)
                                           : folder->datasets()));
  return Spool(std::move(file), folder);
}

absl::Status Spool::Append(std::string_view bytes) {
  if (folder_ != nullptr) SCNPG_RETURN_IF_ERROR(folder_->CheckRoom(std::ssize(bytes)));
  SCNPG_RETURN_IF_ERROR(file_.Write(as_bytes(std::span(bytes))));
  digest_.Add(bytes);
  size_ += bytes.size();
  return absl::OkStatus();
}

absl::StatusOr<std::string> Spool::Close() {
  if (size_ > 0) {
    SCNPG_ASSIGN_OR_RETURN(mapping_, file_.Map(size_));
  }
  return digest_.Finish();
}

void Spool::DropPages() const { madvise(mapping_.get(), size_, MADV_DONTNEED); }

}  // namespace scnpg::server
