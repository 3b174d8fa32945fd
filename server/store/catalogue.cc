#include "server/store/catalogue.h"

#include <fcntl.h>

#include <algorithm>
#include <array>
#include <limits>

#include "absl/cleanup/cleanup.h"
#include "absl/memory/memory.h"
#include "absl/strings/numbers.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr int64_t kApplicationId = 0x53434E50;  // "SCNP".

// Entry n takes a catalogue from version n to version n + 1. Add to the end and never edit: there
// are folders at every version. Times are milliseconds since 1970.
constexpr std::array kUpgrades = {R"(
  CREATE TABLE datasets (
    sequence    INTEGER PRIMARY KEY AUTOINCREMENT,
    id          TEXT NOT NULL UNIQUE,
    bytes       INTEGER NOT NULL,
    used_at     INTEGER NOT NULL,
    description BLOB NOT NULL  -- scnpg.v1.Dataset
  ) STRICT;

  CREATE TABLE jobs (
    sequence     INTEGER PRIMARY KEY AUTOINCREMENT,
    id           TEXT NOT NULL UNIQUE,
    request_id   TEXT UNIQUE,
    words        TEXT NOT NULL,               -- What a search looks at, in lower case.
    state        INTEGER NOT NULL,            -- scnpg.v1.JobState
    attempt      INTEGER NOT NULL DEFAULT 0,
    crashes      INTEGER NOT NULL DEFAULT 0,  -- Since its last checkpoint.
    cancelling   INTEGER NOT NULL DEFAULT 0,
    memory_bytes INTEGER NOT NULL,
    ended_at     INTEGER,
    bytes        INTEGER,                     -- Of all its rows, once it has ended.
    record       BLOB NOT NULL                -- scnpg.v1.Job. The column `state` overrides its own.
  ) STRICT;
  CREATE INDEX jobs_by_state ON jobs (state);
  CREATE INDEX jobs_by_end ON jobs (ended_at, bytes) WHERE ended_at IS NOT NULL;

  -- The datasets that jobs need until they end.
  CREATE TABLE needs (
    job     INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    dataset INTEGER NOT NULL REFERENCES datasets,
    PRIMARY KEY (job, dataset)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX needs_by_dataset ON needs (dataset);

  CREATE TABLE orders (
    job     INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    content BLOB NOT NULL  -- scnpg.storage.v1.Order
  ) STRICT;

  CREATE TABLE checkpoints (
    job     INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    content BLOB NOT NULL  -- scnpg.storage.v1.Checkpoint
  ) STRICT;

  -- Of jobs that are on Slurm, until they end.
  CREATE TABLE parts (
    job     INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    part    INTEGER NOT NULL,
    content BLOB NOT NULL,  -- scnpg.storage.v1.Part
    PRIMARY KEY (job, part)
  ) STRICT;

  CREATE TABLE results (
    job     INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE,
    content BLOB NOT NULL  -- scnpg.v1.Result
  ) STRICT;

  CREATE TABLE progress (
    job            INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    last_iteration INTEGER NOT NULL,
    content        BLOB NOT NULL,  -- scnpg.storage.v1.Iterations
    PRIMARY KEY (job, last_iteration)
  ) STRICT;
)",
                                  R"(
  -- From here on a result names each feature only once, which an earlier release cannot read.
)"};

// Deleting gives space back to the disk. SQLite itself syncs only when it empties its log.
constexpr const char* kSettings = R"(
  PRAGMA auto_vacuum = FULL;
  PRAGMA journal_mode = WAL;
  PRAGMA journal_size_limit = 16777216;
  PRAGMA synchronous = NORMAL;
  PRAGMA foreign_keys = ON;
  PRAGMA secure_delete = OFF;
  PRAGMA temp_store = MEMORY;
)";

// Changes nothing in a file that it refuses.
absl::Status Prepare(Database& database) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t application, database.Integer("PRAGMA application_id"));
  SCNPG_ASSIGN_OR_RETURN(int64_t version, database.Integer("PRAGMA user_version"));
  SCNPG_ASSIGN_OR_RETURN(const int64_t tables,
                         database.Integer("SELECT count(*) FROM sqlite_schema"));
  if (version < 0 || (application != kApplicationId && (tables > 0 || version > 0))) {
    return Error(Reason::kDamaged, "catalogue.db is a database of some other program");
  }
  if (version > std::ssize(kUpgrades)) {
    return Error(Reason::kNewerFormat,
                 "the catalogue has format version %d, and this server reads up to version %d; use "
                 "a later release",
                 version, kUpgrades.size());
  }
  SCNPG_RETURN_IF_ERROR(database.RunScript(kSettings));
  for (; version < std::ssize(kUpgrades); ++version) {
    SCNPG_RETURN_IF_ERROR(database.RunScript(
        absl::StrFormat("BEGIN; %s PRAGMA application_id = %d; PRAGMA user_version = %d; COMMIT",
                        kUpgrades.at(version), kApplicationId, version + 1)));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<std::unique_ptr<Catalogue>> Catalogue::Open(const DataFolder* folder) {
  const std::filesystem::path path = folder == nullptr ? ":memory:" : folder->catalogue();
  SCNPG_ASSIGN_OR_RETURN(Database database, Database::Open(path));
  SCNPG_RETURN_IF_ERROR(Prepare(database));
  auto catalogue = absl::WrapUnique(new Catalogue(std::move(database)));
  if (folder == nullptr) return catalogue;

  // SQLite makes this file at its first read, keeps it for as long as a connection is open, and
  // holds no lock on it.
  SCNPG_RETURN_IF_ERROR(
      catalogue->Read([](Database& opened) { return opened.Run("PRAGMA user_version"); }));
  SCNPG_ASSIGN_OR_RETURN(OpenFile log, OpenFile::Open(path.string() + "-wal", O_RDONLY));
  catalogue->write_ahead_log_.emplace(std::move(log));
  SCNPG_RETURN_IF_ERROR(SyncFolder(path.parent_path()));
  return catalogue;
}

absl::Status Catalogue::Write(absl::FunctionRef<absl::Status(Database&)> change) {
  return Read([&](Database& database) {
    SCNPG_RETURN_IF_ERROR(database.Run("BEGIN IMMEDIATE"));
    // After some errors SQLite has rolled back already.
    absl::Cleanup roll_back = [&] { database.Run("ROLLBACK").IgnoreError(); };
    SCNPG_RETURN_IF_ERROR(change(database));
    SCNPG_RETURN_IF_ERROR(database.Run("COMMIT"));
    std::move(roll_back).Cancel();
    return absl::OkStatus();
  });
}

// A commit is either still in the log, or in the main file, which SQLite has then synced.
absl::Status Catalogue::Sync() const {
  return write_ahead_log_ ? write_ahead_log_->Sync() : absl::OkStatus();
}

absl::StatusOr<Page> Page::Parse(int page_size, const std::string& page_token) {
  constexpr int kDefaultSize = 100;
  constexpr int kMaxSize = 1000;
  if (page_size < 0) {
    return Error(Reason::kInvalidRequest, "page_size is %d, but must not be negative", page_size);
  }
  int64_t first = std::numeric_limits<int64_t>::max();
  if (!page_token.empty() && (!absl::SimpleAtoi(page_token, &first) || first < 0)) {
    return Error(Reason::kInvalidRequest, "page_token is %s, which no page has given",
                 Quoted(page_token));
  }
  return Page(first, page_size == 0 ? kDefaultSize : std::min(page_size, kMaxSize));
}

bool Page::Admit(int64_t sequence) {
  if (++seen_ <= size_) return true;
  next_token_ = std::to_string(sequence);
  return false;
}

}  // namespace scnpg::server
