#ifndef SCNPG_SERVER_STORE_SPOOL_H_
#define SCNPG_SERVER_STORE_SPOOL_H_

#include <cstddef>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "server/store/data_folder.h"
#include "server/store/dataset_id.h"
#include "server/store/open_file.h"

namespace scnpg::server {

// The bytes of one part of an upload. They wait in a file without a name, so they take no memory,
// and not even a crash leaves them behind. Not thread-safe.
class Spool {
 public:
  // `folder` must outlive the spool. If it is null, the file goes into the system's temporary
  // folder.
  static absl::StatusOr<Spool> Create(const DataFolder* folder);

  absl::Status Append(std::string_view bytes);
  // Ends the writing, and returns the SHA-256 of all bytes.
  absl::StatusOr<std::string> Close();

  // The bytes, which are available after Close. They are aligned for any type.
  std::string_view bytes() const { return {static_cast<const char*>(mapping_.get()), size_}; }
  // Lets the kernel take back the pages that have been read. They come again if they are needed.
  void DropPages() const;

 private:
  Spool(OpenFile file, const DataFolder* folder) : file_(std::move(file)), folder_(folder) {}

  OpenFile file_;
  const DataFolder* folder_;
  Sha256Stream digest_;
  size_t size_ = 0;
  std::shared_ptr<void> mapping_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_SPOOL_H_
