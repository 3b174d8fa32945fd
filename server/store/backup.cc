#include "server/store/backup.h"

#include <fcntl.h>

#include <string>
#include <system_error>
#include <vector>

#include "server/base/errors.h"
#include "server/store/data_folder.h"
#include "server/store/database.h"
#include "server/store/open_file.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

constexpr int kRounds = 5;

absl::Status SyncFile(const fs::path& path) {
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(path, O_RDONLY));
  return file.Sync();
}

// Returns the ids of the datasets in the copy.
absl::StatusOr<std::vector<std::string>> CopyCatalogue(const fs::path& from, const fs::path& to) {
  SCNPG_ASSIGN_OR_RETURN(Database original, Database::Open(from));
  SCNPG_RETURN_IF_ERROR(original.RunScript("PRAGMA busy_timeout = 10000"));
  SCNPG_RETURN_IF_ERROR(original.Run("VACUUM INTO ?", {to.string()}));
  SCNPG_RETURN_IF_ERROR(SyncFile(to));
  SCNPG_ASSIGN_OR_RETURN(Database copy, Database::Open(to));
  std::vector<std::string> ids;
  SCNPG_RETURN_IF_ERROR(copy.Run("SELECT id FROM datasets", {}, [&](const Database::Row& row) {
    ids.emplace_back(row.Bytes(0));
    return absl::OkStatus();
  }));
  return ids;
}

// Returns the id of one that has no file, or "".
absl::StatusOr<std::string> CopyDatasets(const std::vector<std::string>& ids, const fs::path& from,
                                         const fs::path& to) {
  for (const std::string& id : ids) {
    std::error_code error;
    copy_file(from / id, to / id, fs::copy_options::skip_existing, error);
    if (error == std::errc::no_such_file_or_directory) return id;
    if (error) return StorageError("copy dataset " + id, error.value());
    SCNPG_RETURN_IF_ERROR(SyncFile(to / id));
  }
  SCNPG_RETURN_IF_ERROR(SyncFolder(to));
  return "";
}

}  // namespace

absl::Status CopyDataFolder(const fs::path& source, const fs::path& target) {
  std::error_code error;
  if (exists(target, error) && !is_empty(target, error)) {
    return Error(Reason::kInvalidRequest, "%s is not empty", target.string());
  }
  const fs::path original = source / DataFolder::kCatalogue;
  if (!exists(original, error)) {
    return Error(Reason::kInvalidRequest, "%s has no catalogue; see --data-dir", source.string());
  }
  SCNPG_ASSIGN_OR_RETURN(const DataFolder copy, DataFolder::Open(target, /*spare_bytes=*/0));
  const fs::path draft = target / "catalogue.draft";

  // A dataset's file never changes, but it may be deleted after the catalogue has been read.
  std::string missing;
  for (int round = 0; round < kRounds; ++round) {
    remove(draft, error);
    SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> ids, CopyCatalogue(original, draft));
    SCNPG_ASSIGN_OR_RETURN(missing,
                           CopyDatasets(ids, source / DataFolder::kDatasets, copy.datasets()));
    if (!missing.empty()) continue;
    rename(draft, copy.catalogue(), error);
    return error ? StorageError("finish the copy", error.value()) : SyncFolder(target);
  }
  return Error(Reason::kDamaged, "dataset %s has no file; upload it again, or delete it", missing);
}

}  // namespace scnpg::server
