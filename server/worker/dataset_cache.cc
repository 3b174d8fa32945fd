#include "server/worker/dataset_cache.h"

#include <fcntl.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <map>
#include <system_error>
#include <utility>

#include "absl/strings/ascii.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/dataset_file.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

bool IsDatasetId(const std::string& name) {
  return name.starts_with("ds-") && std::all_of(name.begin() + 3, name.end(), absl::ascii_isxdigit);
}

// In a shared place such as /var/tmp, another user could have made it first.
absl::StatusOr<OpenFile> OpenOwnFolder(const fs::path& path) {
  std::error_code ignored;
  create_directories(path.parent_path(), ignored);
  if (mkdir(path.c_str(), S_IRWXU) != 0 && errno != EEXIST) return StorageError("create it", errno);
  SCNPG_ASSIGN_OR_RETURN(OpenFile folder,
                         OpenFile::Open(path, O_RDONLY | O_DIRECTORY | O_NOFOLLOW));
  struct stat facts{};
  if (fstat(folder.descriptor(), &facts) == 0 && facts.st_uid == geteuid() &&
      (facts.st_mode & (S_IWGRP | S_IWOTH)) == 0) {
    return folder;
  }
  return Error(Reason::kStorageFailed, "it belongs to another user, or others may write to it");
}

// A worker that has mapped a file keeps it.
void Evict(const fs::path& folder, int64_t allowed_bytes) {
  std::multimap<fs::file_time_type, fs::path, std::greater<>> newest_first;
  std::error_code error;
  for (const fs::directory_entry& entry : fs::directory_iterator(folder, error)) {
    if (IsDatasetId(entry.path().filename()))
      newest_first.emplace(entry.last_write_time(error), entry);
  }
  for (const auto& [time, path] : newest_first) {
    allowed_bytes -= static_cast<int64_t>(file_size(path, error));
    if (allowed_bytes < 0) remove(path, error);
  }
}

absl::StatusOr<Dataset> Replace(const fs::path& path, const DatasetCache::Download& download) {
  const fs::path draft = path.parent_path() / "ds.draft";
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(draft, O_WRONLY | O_CREAT | O_TRUNC));
  absl::Status status = download(file);
  if (status.ok() && rename(draft.c_str(), path.c_str()) != 0) {
    status = StorageError("keep the dataset", errno);
  }
  if (status.ok()) return MapDatasetFile(path.filename(), path);
  unlink(draft.c_str());
  return status;
}

// The server may have read the same upload again since an earlier release's file was cached.
absl::StatusOr<Dataset> MapIfCurrent(const v1::Dataset& info, const fs::path& path) {
  absl::StatusOr<Dataset> content = MapDatasetFile(info.id(), path);
  if (!content.ok() || content->response_name == info.response()) return content;
  return Error(Reason::kDamaged, "the cached file is out of date");
}

}  // namespace

absl::StatusOr<DatasetPtr> DatasetCache::Load(const v1::Dataset& info,
                                              const Download& download) const {
  if (!IsDatasetId(info.id())) {
    return Error(Reason::kInvalidRequest, "%s is no dataset's id", Quoted(info.id()));
  }
  SCNPG_ASSIGN_OR_RETURN(const OpenFile lock, OpenOwnFolder(folder));
  const fs::path path = folder / info.id();
  absl::StatusOr<Dataset> content = MapIfCurrent(info, path);
  if (!content.ok()) {
    // The tasks of an array come together, and all but the first find the file once it is their
    // turn.
    if (flock(lock.descriptor(), LOCK_EX) != 0) return StorageError("lock it", errno);
    content = MapIfCurrent(info, path);
  }
  if (!content.ok()) {
    Evict(folder, capacity_bytes - info.size_bytes());
    SCNPG_ASSIGN_OR_RETURN(content, Replace(path, download));
  }
  std::error_code ignored;
  last_write_time(path, fs::file_time_type::clock::now(), ignored);
  return std::make_shared<const StoredDataset>(
      StoredDataset{info, *std::move(content), /*is_stored=*/true});
}

}  // namespace scnpg::server
