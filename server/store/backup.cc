#include "server/store/backup.h"

#include <algorithm>
#include <system_error>

#include "server/base/errors.h"
#include "server/store/data_folder.h"
#include "server/store/database.h"
#include "server/store/dataset_listing.h"
#include "server/store/inspection.h"
#include "server/store/open_file.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

constexpr int kRounds = 5;

// Returns the ids of the datasets in the copy, in order.
absl::StatusOr<std::vector<std::string>> CopyCatalogue(Database& original, const fs::path& to) {
  std::error_code error;
  remove(to, error);
  SCNPG_RETURN_IF_ERROR(original.Run("VACUUM INTO ?", {to.string()}));
  SCNPG_RETURN_IF_ERROR(SyncFile(to));
  SCNPG_ASSIGN_OR_RETURN(Database copy, Database::Open(to));
  return copy.Strings("SELECT id FROM datasets ORDER BY id");
}

// Leaves in `to` the files of these datasets and no others. Returns whether each had one.
absl::StatusOr<bool> CopyDatasets(const std::vector<std::string>& ids, const fs::path& from,
                                  const fs::path& to) {
  bool complete = true;
  std::error_code error;
  for (const std::string& id : ids) {
    if (exists(to / id, error)) continue;
    const fs::path file =
        exists(from / id, error) ? from / id : SoundFileOf(from, id).value_or(from / id);
    copy_file(file, to / id, error);
    if (error == std::errc::no_such_file_or_directory) {
      complete = false;
      continue;
    }
    if (error) return StorageError("copy dataset " + id, error.value());
    SCNPG_RETURN_IF_ERROR(SyncFile(to / id));
  }
  SCNPG_ASSIGN_OR_RETURN(const DatasetListing copied, DatasetListing::Read(to));
  for (const std::string& id : copied.named) {
    if (!std::ranges::binary_search(ids, id)) remove(to / id, error);
  }
  SCNPG_RETURN_IF_ERROR(SyncFolder(to));
  return complete;
}

}  // namespace

absl::StatusOr<std::vector<std::string>> CopyDataFolder(const fs::path& source,
                                                        const fs::path& target) {
  std::error_code error;
  if (exists(target, error) && !is_empty(target, error)) {
    return Error(Reason::kInvalidRequest, "%s is not empty", target.string());
  }
  SCNPG_RETURN_IF_ERROR(DataFolder::CheckExists(source));
  absl::StatusOr<Database> opened = OpenToRead(source / DataFolder::kCatalogue);
  if (!opened.ok()) {
    return Error(Reason::kDamaged, "the catalogue cannot be copied, as %s; %s",
                 opened.status().message(), kWaysToRecover);
  }
  Database& original = *opened;
  SCNPG_RETURN_IF_ERROR(original.RunScript("PRAGMA busy_timeout = 10000"));
  // Look for these faults in the original, since the copy would hide them: it gets new indexes, and
  // only the files that have rows.
  SCNPG_ASSIGN_OR_RETURN(std::vector<std::string> faults,
                         InspectLists(source / DataFolder::kDatasets, original));

  SCNPG_ASSIGN_OR_RETURN(const DataFolder copy, DataFolder::Open(target, /*spare_bytes=*/0));
  const fs::path draft = target / kDraftCatalogue;
  // A dataset's file never changes, but it may be deleted after the catalogue has been read.
  bool complete = false;
  for (int round = 0; round < kRounds && !complete; ++round) {
    SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> ids, CopyCatalogue(original, draft));
    SCNPG_ASSIGN_OR_RETURN(complete,
                           CopyDatasets(ids, source / DataFolder::kDatasets, copy.datasets()));
  }
  SCNPG_ASSIGN_OR_RETURN(const Inspection copied, InspectDataFolder(target, kDraftCatalogue));
  faults.insert(faults.end(), copied.faults.begin(), copied.faults.end());
  if (faults.empty()) rename(draft, copy.catalogue(), error);
  if (faults.empty() && error) return StorageError("finish the copy", error.value());
  SCNPG_RETURN_IF_ERROR(SyncFolder(target));
  return faults;
}

}  // namespace scnpg::server
