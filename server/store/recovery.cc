#include "server/store/recovery.h"

#include <algorithm>
#include <array>
#include <fstream>
#include <set>
#include <system_error>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_replace.h"
#include "absl/time/clock.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/text.h"
#include "server/store/data_folder.h"
#include "server/store/dataset_file.h"
#include "server/store/dataset_listing.h"
#include "server/store/inspection.h"
#include "server/store/schema.h"
#include "server/store/seal.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {
namespace {

namespace fs = std::filesystem;

constexpr std::array kCatalogueFiles = {DataFolder::kCatalogueLog, DataFolder::kCatalogue};

// The statements that copy one job, each of which takes its number. A job whose dataset is gone
// fails when its turn comes.
constexpr std::array kCopyJob = {
    "INSERT INTO jobs SELECT * FROM old.jobs WHERE sequence = ?",
    "INSERT INTO needs SELECT job, new.sequence FROM old.needs JOIN old.datasets AS former ON "
    "dataset = former.sequence JOIN main.datasets AS new USING (id) WHERE job = ?",
    "INSERT INTO orders SELECT * FROM old.orders WHERE job = ?",
    "INSERT INTO checkpoints SELECT * FROM old.checkpoints WHERE job = ?",
    "INSERT INTO bookmarks SELECT * FROM old.bookmarks WHERE job = ?",
    "INSERT INTO parts SELECT * FROM old.parts WHERE job = ?",
    "INSERT INTO path_checkpoints SELECT * FROM old.path_checkpoints WHERE job = ?",
    "INSERT INTO results SELECT * FROM old.results WHERE job = ?",
    "INSERT INTO solutions SELECT * FROM old.solutions WHERE job = ?",
    "INSERT INTO progress SELECT * FROM old.progress WHERE job = ?",
    "INSERT INTO pins SELECT * FROM old.pins WHERE job = ?",
    "INSERT INTO pinned_datasets SELECT * FROM old.pinned_datasets WHERE job = ?",
};

// Whether an error must end the recovery. Any other error may be caused by damage, and is only
// reported.
bool StopsRecovery(const absl::Status& error) {
  return absl::IsResourceExhausted(error) || ReasonName(error) == "NEWER_FORMAT";
}

// Checks that there is room for three catalogues: the copy that is kept, the copy that is read, and
// the new one.
absl::Status CheckRoom(const DataFolder& folder) {
  int64_t needed = kMiB;
  for (const char* name : kCatalogueFiles) {
    std::error_code error;
    const uintmax_t size = file_size(folder.path() / name, error);
    needed += error ? 0 : 3 * static_cast<int64_t>(size);
  }
  const int64_t free = folder.FreeBytes().value_or(needed);
  if (free >= needed) return absl::OkStatus();
  return Error(Reason::kDiskFull,
               "it needs %s of free space, and the disk has %s; copy the folder to a larger disk",
               FormatBytes(needed), FormatBytes(free));
}

absl::Status Move(const fs::path& from, const fs::path& to) {
  std::error_code error;
  rename(from, to, error);
  return error ? StorageError("move " + from.filename().string(), error.value()) : absl::OkStatus();
}

absl::Status CopyCatalogueFiles(const fs::path& from, const fs::path& to) {
  std::error_code error;
  if (create_directory(to, error); error) return StorageError("make a folder", error.value());
  for (const char* name : kCatalogueFiles) {
    if (!exists(from / name, error)) continue;
    if (copy_file(from / name, to / name, error); error) {
      return StorageError("copy the catalogue", error.value());
    }
    SCNPG_RETURN_IF_ERROR(SyncFile(to / name));
  }
  return SyncFolder(to);
}

absl::Status UpgradeFile(const fs::path& file) {
  SCNPG_ASSIGN_OR_RETURN(Database database, Database::Open(file));
  return Upgrade(database);
}

// SQLite reads nothing of a file whose header is damaged or counts more pages than there are. So if
// need be the count is cleared, and then the header is replaced by that of the `sound` catalogue.
absl::Status MakeReadable(const fs::path& old, const fs::path& sound) {
  constexpr int kHeaderBytes = 100;
  constexpr int kPlaceOfCount = 28;
  absl::Status status = UpgradeFile(old);
  for (const fs::path& donor : {old, sound}) {
    if (status.ok() || StopsRecovery(status)) break;
    std::array<char, kHeaderBytes> header{};
    std::ifstream(donor).read(header.data(), header.size());
    std::fill_n(&header[kPlaceOfCount], sizeof(uint32_t), 0);
    std::fstream(old).write(header.data(), header.size());
    if (UpgradeFile(old).ok()) return absl::OkStatus();
  }
  return status;
}

class Recovery {
 public:
  Recovery(const DataFolder& folder, fs::path aside) : folder_(folder), aside_(std::move(aside)) {}

  absl::StatusOr<std::vector<std::string>> Run() && {
    SCNPG_RETURN_IF_ERROR(CopyCatalogueFiles(folder_.path(), aside_));
    const fs::path work = folder_.path() / "recovering";
    std::error_code error;
    remove_all(work, error);
    // Reading a catalogue of an earlier version changes it, so that is done to a second copy.
    SCNPG_RETURN_IF_ERROR(CopyCatalogueFiles(folder_.path(), work));
    SCNPG_RETURN_IF_ERROR(Build(work / DataFolder::kCatalogue, work / "new.db"));
    SCNPG_RETURN_IF_ERROR(SyncFile(work / "new.db"));

    remove(folder_.path() / DataFolder::kCatalogueLog, error);
    SCNPG_RETURN_IF_ERROR(SyncFolder(folder_.path()));
    SCNPG_RETURN_IF_ERROR(Move(work / "new.db", folder_.catalogue()));
    remove_all(work, error);
    SCNPG_RETURN_IF_ERROR(SyncFolder(folder_.path()));
    done_.push_back(absl::StrFormat("The new catalogue has %s and %s.", Counted(jobs_, "job"),
                                    Counted(datasets_, "dataset")));
    if (!remove(aside_, error))
      done_.push_back(absl::StrCat("What it replaces is in ", aside_.string(), "."));
    return std::move(done_);
  }

 private:
  absl::Status Build(const fs::path& old, const fs::path& file) {
    SCNPG_RETURN_IF_ERROR(UpgradeFile(file));
    absl::Status readable = MakeReadable(old, file);
    SCNPG_ASSIGN_OR_RETURN(Database database, Database::Open(file));
    SCNPG_RETURN_IF_ERROR(Upgrade(database));
    if (readable.ok()) readable = database.Run("ATTACH ? AS old", {old.string()});
    SCNPG_RETURN_IF_ERROR(Tolerate("The old catalogue cannot be read", readable));
    SCNPG_RETURN_IF_ERROR(AddDatasets(database));
    if (readable.ok()) SCNPG_RETURN_IF_ERROR(AddJobs(database));
    return database.Run("PRAGMA main.wal_checkpoint(TRUNCATE)");
  }

  // Reports an error and goes on, unless it stops the recovery.
  absl::Status Tolerate(const std::string& consequence, const absl::Status& status) {
    if (status.ok() || StopsRecovery(status)) return status;
    const std::string cause =
        absl::StrReplaceAll(ErrorText(status), {{absl::StrCat("; ", kWaysToRecover), ""}});
    done_.push_back(ErrorText(Error(Reason::kDamaged, "%s: %s.", consequence, cause)));
    return absl::OkStatus();
  }

  absl::Status AddDatasets(Database& database) {
    const fs::path folder = folder_.datasets();
    SCNPG_ASSIGN_OR_RETURN(const DatasetListing files, DatasetListing::Read(folder));
    std::set<std::string> added;
    for (const auto* names : {&files.named, &files.unlisted, &files.drafts}) {
      for (const std::string& name : *names) {
        const std::string id = IdOfFile(name);
        if (added.contains(id)) continue;
        absl::StatusOr<Dataset> content = MapDatasetFile(id, folder / name);
        if (content.ok()) {
          SCNPG_RETURN_IF_ERROR(AddDataset(database, id, *std::move(content)));
          SCNPG_RETURN_IF_ERROR(Move(folder / name, folder / id));
          added.insert(id);
        } else if (!absl::IsDataLoss(content.status())) {
          return content.status();
        } else if (names == &files.named) {
          SCNPG_RETURN_IF_ERROR(Tolerate("Left out " + id, content.status()));
          SCNPG_RETURN_IF_ERROR(Move(folder / name, aside_ / name));
        }
      }
    }
    datasets_ = std::ssize(added);
    for (const std::string& id :
         database.Strings("SELECT id FROM old.datasets").value_or(std::vector<std::string>())) {
      if (added.contains(id) || std::ranges::binary_search(files.named, id)) continue;
      SCNPG_RETURN_IF_ERROR(
          Tolerate("Left out " + id, Error(Reason::kDamaged, "its file is missing")));
    }
    return SyncFolder(folder);
  }

  // Adds a dataset's row to the new catalogue. Its time of retention begins anew.
  absl::Status AddDataset(Database& database, const std::string& id, Dataset content) {
    v1::Dataset info;
    int64_t purpose = v1::PURPOSE_UNSPECIFIED;
    const absl::Status described =
        database.Run("SELECT description, purpose FROM old.datasets WHERE id = ?", {id},
                     [&](const Database::Row& row) {
                       if (row.Integer(1) == v1::PURPOSE_JOB) purpose = v1::PURPOSE_JOB;
                       return Unseal(row.Bytes(0), kOwnId, info);
                     });
    if (!described.ok() || info.id() != id) {
      info = MakeStoredDataset(id, "recovered", std::move(content))->info;
      done_.push_back(absl::StrFormat("Added %s, with %s, under the name \"recovered\".", id,
                                      Counted(info.row_count(), "row")));
    }
    return database.Run(
        "INSERT INTO datasets (id, bytes, used_at, description, purpose, owner) "
        "VALUES (?, ?, ?, ?, ?, ?)",
        {id, info.size_bytes(), absl::ToUnixMillis(absl::Now()), Seal(info, kOwnId), purpose,
         info.owner()});
  }

  absl::Status AddJobs(Database& database) {
    // Damage can end a scan, so the numbers are gathered from a table and an index, from both ends.
    std::set<int64_t> numbers;
    for (const char* scan : {"SELECT sequence FROM old.jobs NOT INDEXED ORDER BY sequence",
                             "SELECT sequence FROM old.jobs NOT INDEXED ORDER BY sequence DESC",
                             "SELECT sequence FROM old.jobs ORDER BY id"}) {
      const absl::Status scanned = database.Run(scan, {}, [&](const Database::Row& row) {
        numbers.insert(row.Integer(0));
        return absl::OkStatus();
      });
      SCNPG_RETURN_IF_ERROR(Tolerate("The list of jobs is incomplete", scanned));
    }
    for (const int64_t job : numbers) {
      const absl::Status copied = database.Transact([job](Database& both) {
        for (const char* copy : kCopyJob) SCNPG_RETURN_IF_ERROR(both.Run(copy, {job}));
        return InspectJob(both, job);
      });
      jobs_ += copied.ok() ? 1 : 0;
      const absl::StatusOr<std::vector<std::string>> id =
          database.Strings("SELECT id FROM old.jobs WHERE sequence = ?", {job});
      SCNPG_RETURN_IF_ERROR(
          Tolerate("Left out " + (id.ok() && !id->empty() ? id->front() : "a job"), copied));
    }
    return absl::OkStatus();
  }

  const DataFolder& folder_;
  const fs::path aside_;
  std::vector<std::string> done_;
  int64_t jobs_ = 0;
  int64_t datasets_ = 0;
};

}  // namespace

absl::StatusOr<std::vector<std::string>> RecoverDataFolder(const fs::path& path) {
  SCNPG_RETURN_IF_ERROR(DataFolder::CheckExists(path));
  SCNPG_ASSIGN_OR_RETURN(const DataFolder folder, DataFolder::Open(path, /*spare_bytes=*/0));
  SCNPG_RETURN_IF_ERROR(CheckRoom(folder));
  std::error_code error;
  int number = 1;
  while (exists(path / absl::StrCat("replaced-", number), error)) ++number;
  return Recovery(folder, path / absl::StrCat("replaced-", number)).Run();
}

}  // namespace scnpg::server
