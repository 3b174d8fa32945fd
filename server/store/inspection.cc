#include "server/store/inspection.h"

#include <array>
#include <system_error>
#include <utility>

#include "scnpg/storage/v1/storage.pb.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/admission.h"
#include "server/store/data_folder.h"
#include "server/store/dataset_file.h"
#include "server/store/dataset_listing.h"
#include "server/store/schema.h"
#include "server/store/seal.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;
using Row = Database::Row;

absl::Status Damaged(const char* part) {
  return Error(Reason::kDamaged, "its %s is damaged", part);
}

absl::Status InspectResult(Database& database, int64_t job, bool expected) {
  int count = 0;
  SCNPG_RETURN_IF_ERROR(
      database.Run("SELECT first, content FROM solutions WHERE job = ? ORDER BY first", {job},
                   [&](const Row& row) {
                     storage::v1::Solutions piece;
                     const bool follows = Unseal(row.Bytes(1), job, piece).ok() &&
                                          piece.first() == count && row.Integer(0) == count;
                     count += piece.solutions_size();
                     return follows ? absl::OkStatus() : Damaged("result");
                   }));
  if (!expected) return absl::OkStatus();
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> rows,
                         database.Strings("SELECT content FROM results WHERE job = ?", {job}));
  storage::v1::ResultHead head;
  const bool whole =
      !rows.empty() && Unseal(rows[0], job, head).ok() && head.solution_count() == count;
  return whole ? absl::OkStatus() : Damaged("result");
}

// Adds `status` to the faults if it is damage, and otherwise returns it.
absl::Status Note(const std::string& subject, const absl::Status& status, Inspection& found) {
  if (!absl::IsDataLoss(status)) return status;
  found.faults.push_back(ErrorText(At(subject, status)));
  return absl::OkStatus();
}

absl::Status InspectJobs(Database& database, Inspection& found) {
  return database.Run("SELECT sequence, id FROM jobs", {}, [&](const Row& row) {
    ++found.jobs;
    if (!found.sealed) return absl::OkStatus();
    return Note(std::string(row.Bytes(1)), InspectJob(database, row.Integer(0)), found);
  });
}

// It reads outside any transaction, so that it sees which datasets a server deletes meanwhile.
absl::Status InspectDatasets(const fs::path& folder, Database& database, Inspection& found) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> ids,
                         database.Strings("SELECT id FROM datasets"));
  for (const std::string& id : ids) {
    absl::Status status = SoundFileOf(folder, id).status();
    if (status.ok() && found.sealed) status = InspectDescription(database, id);
    SCNPG_ASSIGN_OR_RETURN(const int64_t remains,
                           database.Integer("SELECT 1 FROM datasets WHERE id = ?", {id}));
    if (remains == 0) continue;
    ++found.datasets;
    SCNPG_RETURN_IF_ERROR(Note(id, status, found));
  }
  return absl::OkStatus();
}

absl::Status InspectCatalogue(const fs::path& folder, const fs::path& file, Inspection& found) {
  SCNPG_ASSIGN_OR_RETURN(Database database, OpenToRead(file));
  SCNPG_ASSIGN_OR_RETURN(const int version, VersionOf(database));
  if (version == 0) return Error(Reason::kDamaged, "it is empty");
  found.sealed = version >= kFirstSealedVersion;
  SCNPG_ASSIGN_OR_RETURN(found.faults, InspectLists(folder / DataFolder::kDatasets, database));
  // One statement is open throughout, so all jobs are seen as of one moment.
  SCNPG_RETURN_IF_ERROR(InspectJobs(database, found));
  return InspectDatasets(folder / DataFolder::kDatasets, database, found);
}

}  // namespace

absl::StatusOr<Inspection> InspectDataFolder(const fs::path& folder, const char* catalogue) {
  SCNPG_RETURN_IF_ERROR(DataFolder::CheckExists(folder));
  Inspection found;
  SCNPG_RETURN_IF_ERROR(
      Note(DataFolder::kCatalogue, InspectCatalogue(folder, folder / catalogue, found), found));
  return found;
}

absl::StatusOr<Database> OpenToRead(const fs::path& catalogue) {
  std::error_code error;
  if (const uintmax_t size = file_size(catalogue, error); error || size == 0) {
    return Error(Reason::kDamaged, "it is %s", error ? "missing" : "empty");
  }
  if (absl::StatusOr<Database> shared = Database::Open(catalogue);
      shared.ok() && VersionOf(*shared).ok()) {
    return shared;
  }
  // To share a catalogue, SQLite needs a file beside it. A running server has made that already.
  SCNPG_ASSIGN_OR_RETURN(Database alone, Database::Open(catalogue));
  SCNPG_RETURN_IF_ERROR(alone.RunScript("PRAGMA locking_mode = EXCLUSIVE"));
  return alone;
}

absl::StatusOr<std::vector<std::string>> InspectLists(const fs::path& datasets,
                                                      Database& database) {
  SCNPG_ASSIGN_OR_RETURN(std::vector<std::string> faults,
                         database.Strings("PRAGMA integrity_check(10)"));
  std::erase(faults, "ok");
  for (std::string& fault : faults) {
    fault = ErrorText(Error(Reason::kDamaged, "%s: %s", DataFolder::kCatalogue, fault));
  }
  SCNPG_ASSIGN_OR_RETURN(const DatasetListing files, DatasetListing::Read(datasets));
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> lost, DatasetsWithoutRows(files, database));
  for (const std::string& id : lost) {
    std::error_code error;
    if (!exists(datasets / id, error)) continue;
    faults.push_back(ErrorText(Error(Reason::kDamaged, "%s: the catalogue lacks it", id)));
  }
  return faults;
}

absl::Status InspectJob(Database& database, int64_t job) {
  v1::Job record;
  SCNPG_RETURN_IF_ERROR(database.Run(
      "SELECT id, record, state, ended_at IS NOT NULL FROM jobs WHERE sequence = ?", {job},
      [&](const Row& row) {
        const bool sound = Unseal(row.Bytes(1), kOwnId, record).ok() &&
                           record.id() == row.Bytes(0) &&
                           record.has_end_time() == (row.Integer(3) != 0) &&
                           (!record.has_end_time() || record.state() == row.Integer(2));
        return sound ? absl::OkStatus() : Damaged("record");
      }));
  constexpr auto kOthers = std::to_array<std::pair<const char*, const char*>>({
      {"spec", "SELECT (SELECT content FROM orders WHERE job = ?)"},
      {"checkpoint", "SELECT content FROM checkpoints WHERE job = ?"},
      {"checkpoint", "SELECT content FROM bookmarks WHERE job = ?"},
      {"checkpoint", "SELECT content FROM path_checkpoints WHERE job = ?"},
      {"state on Slurm", "SELECT content FROM parts WHERE job = ?"},
      {"progress log", "SELECT content FROM progress WHERE job = ?"},
  });
  for (const auto& other : kOthers) {
    SCNPG_RETURN_IF_ERROR(database.Run(other.second, {job}, [&](const Row& row) {
      return IsSound(row.Bytes(0), job) ? absl::OkStatus() : Damaged(other.first);
    }));
  }
  return InspectResult(database, job, record.termination() != v1::TERMINATION_UNSPECIFIED);
}

absl::Status InspectDescription(Database& database, const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> rows,
                         database.Strings("SELECT description FROM datasets WHERE id = ?", {id}));
  v1::Dataset info;
  const bool sound = !rows.empty() && Unseal(rows[0], kOwnId, info).ok() && info.id() == id;
  return sound ? absl::OkStatus() : Damaged("description");
}

absl::StatusOr<fs::path> SoundFileOf(const fs::path& datasets, const std::string& id) {
  fs::path named = datasets / id;
  if (MapDatasetFile(id, named).ok()) return named;
  SCNPG_ASSIGN_OR_RETURN(const DatasetListing files, DatasetListing::Read(datasets));
  std::error_code error;
  for (const std::string& name : files.drafts) {
    if (IdOfFile(name) != id || exists(named, error)) continue;
    if (MapDatasetFile(id, datasets / name).ok()) return datasets / name;
  }
  // A server may have named the draft meanwhile.
  SCNPG_RETURN_IF_ERROR(MapDatasetFile(id, named).status());
  return named;
}

}  // namespace scnpg::server
