#include "server/store/admission.h"

#include <cstdio>
#include <filesystem>
#include <system_error>

#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/store/schema.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

absl::Status CheckUnused(const DataFolder& folder, const DatasetListing& files, const char* state) {
  if (files.named.empty() && !folder.HadCatalogue()) return absl::OkStatus();
  return Error(Reason::kDamaged,
               "catalogue.db is %s, but the folder has been in use and holds %d datasets. Nothing "
               "was deleted. Put the catalogue back, or %s",
               state, files.named.size(), kWaysToRecover);
}

// Checks the integrity of the tables of jobs and datasets. They are small, and their numbers, which
// no checksum covers, decide what is deleted. Each number is also in an index, and the check
// compares the two.
absl::Status CheckLists(Database& database) {
  for (const char* check : {"PRAGMA integrity_check(jobs)", "PRAGMA integrity_check(datasets)",
                            "PRAGMA integrity_check(needs)"}) {
    SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> faults, database.Strings(check));
    if (faults.empty() || faults[0] == "ok") continue;
    return Error(Reason::kDamaged, "the catalogue is damaged (%s); %s", faults[0], kWaysToRecover);
  }
  return absl::OkStatus();
}

absl::Status SetAside(const DataFolder& folder, const std::string& id) {
  const fs::path aside = folder.datasets() / UnlistedName(id);
  if (std::rename((folder.datasets() / id).c_str(), aside.c_str()) != 0) {
    return StorageError("rename dataset " + id, errno);
  }
  Log(Level::kWarn, "dataset without a row set aside", {{"file", aside.string()}});
  return SyncFolder(folder.datasets());
}

}  // namespace

absl::StatusOr<std::vector<std::string>> DatasetsWithoutRows(const DatasetListing& files,
                                                             Database& database) {
  std::vector<std::string> ids;
  for (const std::string& id : files.named) {
    SCNPG_ASSIGN_OR_RETURN(const int64_t found,
                           database.Integer("SELECT 1 FROM datasets WHERE id = ?", {id}));
    if (found == 0) ids.push_back(id);
  }
  return ids;
}

absl::StatusOr<Database> AdmitCatalogue(const DataFolder& folder) {
  SCNPG_ASSIGN_OR_RETURN(const DatasetListing files, DatasetListing::Read(folder.datasets()));
  // Check the size before SQLite opens the file, since it would take an empty one as new and delete
  // its log.
  std::error_code error;
  if (const uintmax_t size = file_size(folder.catalogue(), error); error || size == 0) {
    SCNPG_RETURN_IF_ERROR(CheckUnused(folder, files, error ? "missing" : "empty"));
  }
  // An orderly stop removes the log.
  const bool crashed = exists(folder.path() / DataFolder::kCatalogueLog, error);

  SCNPG_ASSIGN_OR_RETURN(Database database, Database::Open(folder.catalogue()));
  SCNPG_ASSIGN_OR_RETURN(const int version, VersionOf(database));
  if (version == 0) {
    SCNPG_RETURN_IF_ERROR(CheckUnused(folder, files, "empty"));
    return database;
  }
  SCNPG_RETURN_IF_ERROR(CheckLists(database));
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> lost, DatasetsWithoutRows(files, database));
  // The first release named a file before it wrote the row, so its crash could leave one such file.
  if (version < kFirstSealedVersion && crashed && lost.size() == 1) {
    SCNPG_RETURN_IF_ERROR(SetAside(folder, lost[0]));
  } else if (!lost.empty()) {
    return Error(Reason::kDamaged,
                 "the catalogue is older than the datasets: it lacks %d of them, such as %s. "
                 "Nothing was deleted. Put the newer catalogue back, or %s",
                 lost.size(), lost[0], kWaysToRecover);
  }
  return database;
}

}  // namespace scnpg::server
