#include "server/store/catalogue.h"

#include <fcntl.h>

#include <algorithm>
#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_format.h"
#include "server/store/admission.h"
#include "server/store/schema.h"

namespace scnpg::server {
namespace {

// This many pages are a megabyte. Fewer free pages than this are left for the next job, unless the
// disk is full.
constexpr int64_t kPagesPerStep = 256;

// Gives some free pages back to the disk if there are at least `least`, and says whether it did.
absl::StatusOr<bool> ShrinkOneStep(Database& database, int64_t least) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t before, database.Integer("PRAGMA freelist_count"));
  if (before < least) return false;
  SCNPG_RETURN_IF_ERROR(
      database.RunScript(absl::StrFormat("PRAGMA incremental_vacuum(%d)", kPagesPerStep)));
  SCNPG_ASSIGN_OR_RETURN(const int64_t after, database.Integer("PRAGMA freelist_count"));
  return after < before;
}

// Copies the log into the main file, syncs that, and empties the log.
absl::Status EmptyLog(Database& database) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t busy, database.Integer("PRAGMA wal_checkpoint(TRUNCATE)"));
  if (busy == 0) return absl::OkStatus();
  return Error(Reason::kStorageFailed, "cannot use the catalogue: another program is reading it");
}

// SQLite reports some ways to run out of space as failures of the disk.
bool MayBeLackOfSpace(const absl::Status& status) {
  return absl::IsResourceExhausted(status) || ReasonName(status) == "STORAGE_FAILED";
}

}  // namespace

absl::StatusOr<std::unique_ptr<Catalogue>> Catalogue::Open(const DataFolder& folder) {
  if (folder.reserve().DiskIsTight()) folder.reserve().Release();
  SCNPG_ASSIGN_OR_RETURN(Database database, AdmitCatalogue(folder));
  SCNPG_ASSIGN_OR_RETURN(std::unique_ptr<Catalogue> catalogue,
                         Create(std::move(database), &folder));
  // SQLite has made this file at its first read, keeps it for as long as a connection is open, and
  // holds no lock on it.
  SCNPG_ASSIGN_OR_RETURN(OpenFile log,
                         OpenFile::Open(folder.path() / DataFolder::kCatalogueLog, O_RDWR));
  catalogue->log_.emplace(std::move(log));
  // A killed server may have left commits that are not synced. Sync them now, since files are about
  // to be renamed on the strength of them.
  SCNPG_RETURN_IF_ERROR(catalogue->Sync());
  SCNPG_RETURN_IF_ERROR(SyncFolder(folder.path()));
  folder.NoteCatalogue();
  return catalogue;
}

absl::StatusOr<std::unique_ptr<Catalogue>> Catalogue::OpenInMemory(int64_t most_bytes) {
  SCNPG_ASSIGN_OR_RETURN(Database database, Database::Open(":memory:"));
  SCNPG_ASSIGN_OR_RETURN(const int64_t page_bytes, database.Integer("PRAGMA page_size"));
  SCNPG_RETURN_IF_ERROR(database.RunScript(absl::StrFormat(
      "PRAGMA max_page_count = %d", std::max(most_bytes / page_bytes, kPagesPerStep))));
  return Create(std::move(database), nullptr);
}

absl::StatusOr<std::unique_ptr<Catalogue>> Catalogue::Create(Database database,
                                                             const DataFolder* folder) {
  SCNPG_RETURN_IF_ERROR(Upgrade(database));
  SCNPG_ASSIGN_OR_RETURN(
      const int64_t latest,
      database.Integer("SELECT max(time) FROM (SELECT max(used_at) AS time FROM datasets UNION "
                       "SELECT max(ended_at) FROM jobs WHERE ended_at IS NOT NULL)"));
  return absl::WrapUnique(new Catalogue(std::move(database), folder, absl::FromUnixMillis(latest)));
}

absl::StatusOr<bool> Catalogue::Fetch(const char* sql, Database::Arguments arguments, int64_t key,
                                      google::protobuf::MessageLite& message) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> rows, Read([&](Database& database) {
                           return database.Strings(sql, arguments);
                         }));
  if (rows.empty()) return false;
  SCNPG_RETURN_IF_ERROR(Unseal(rows[0], key, message));
  return true;
}

absl::Status Catalogue::Write(Change change) {
  return Read([&](Database& database) { return database.Transact(change); });
}

absl::Status Catalogue::Erase(Change change) {
  const absl::Status status = Write(change);
  if (!status.ok()) {
    return folder_ != nullptr && MayBeLackOfSpace(status) ? EraseFromReserve(change) : status;
  }
  // The rows are gone, whether or not their space can be given back.
  if (!Shrink().ok() && folder_ != nullptr) {
    EraseFromReserve([](Database&) { return absl::OkStatus(); }).IgnoreError();
  }
  return absl::OkStatus();
}

// Gives free pages back to the disk in steps, so that other callers get the lock in between.
absl::Status Catalogue::Shrink() {
  const auto step = [](Database& database) { return ShrinkOneStep(database, kPagesPerStep); };
  SCNPG_ASSIGN_OR_RETURN(bool shrunk, Read(step));
  if (!shrunk) return absl::OkStatus();
  while (shrunk) {
    SCNPG_ASSIGN_OR_RETURN(shrunk, Read(step));
  }
  // The file gets shorter only when the log is copied into it.
  return Read([](Database& database) { return database.Run("PRAGMA wal_checkpoint(PASSIVE)"); });
}

// The lock keeps running jobs from taking the space that the reserve gives up.
absl::Status Catalogue::EraseFromReserve(Change change) {
  const absl::MutexLock lock(&mutex_);
  folder_->reserve().Release();
  EmptyLog(database_).IgnoreError();
  absl::Status status = database_.Transact(change);
  while (EmptyLog(database_).ok() && ShrinkOneStep(database_, 1).value_or(false)) continue;
  folder_->reserve().Refill();
  return status;
}

// A commit is either still in the log, or in the main file, which SQLite has then synced.
absl::Status Catalogue::Sync() {
  if (!log_) return absl::OkStatus();
  const absl::MutexLock lock(&sync_mutex_);
  // After a failed sync the kernel may never write those pages, and yet report the next sync as a
  // success. Every later commit in the log would be lost with them, so all of it is written anew.
  if (log_in_doubt_) SCNPG_RETURN_IF_ERROR(Read([this](Database&) { return log_->Rewrite(); }));
  absl::Status status = log_->Sync();
  log_in_doubt_ = !status.ok();
  return status;
}

void Catalogue::RefillReserve() {
  const absl::MutexLock lock(&mutex_);
  if (folder_ != nullptr) folder_->reserve().Refill();
}

}  // namespace scnpg::server
