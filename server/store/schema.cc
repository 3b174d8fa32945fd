#include "server/store/schema.h"

#include <array>

#include "absl/strings/str_format.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/store/job_search.h"
#include "server/store/seal.h"
#include "server/store/whole_results.h"

namespace scnpg::server {
namespace {

constexpr int64_t kApplicationId = 0x53434E50;  // "SCNP".

// Times are milliseconds since 1970. `PRAGMA user_version` is the catalogue's version. Since
// version 3 each blob is a message followed by its 64-bit XXH3 in little-endian order, whose seed
// is the number of the job that owns it, or 0 for the record of a job or a dataset.
constexpr const char* kVersion1 = R"(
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
)";

// In version 2 a result names each feature only once, in the same tables.
constexpr const char* kVersion2 = "";

// Each blob is sealed. A row of `results` becomes a scnpg.storage.v1.ResultHead.
constexpr const char* kVersion3 = R"(
  UPDATE datasets SET description = sealed(description, 0);
  UPDATE jobs SET record = sealed(record, 0);
  UPDATE orders SET content = sealed(content, job);
  UPDATE checkpoints SET content = sealed(content, job);
  UPDATE parts SET content = sealed(content, job);
  UPDATE progress SET content = sealed(content, job);

  -- scnpg.v1.Purpose. It overrides that of the description.
  ALTER TABLE datasets ADD COLUMN purpose INTEGER NOT NULL DEFAULT 0;
  -- Like jobs_by_end, it is also a second copy of the numbers that decide what is deleted.
  CREATE INDEX datasets_by_use ON datasets (purpose, used_at, bytes);

  -- Those of a job that has not ended are its own so far.
  CREATE TABLE solutions (
    job     INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    first   INTEGER NOT NULL,
    content BLOB NOT NULL,  -- scnpg.storage.v1.Solutions
    PRIMARY KEY (job, first)
  ) STRICT;

  -- Of paths and cross-validations, until they end.
  CREATE TABLE bookmarks (
    job     INTEGER NOT NULL REFERENCES jobs ON DELETE CASCADE,
    part    INTEGER NOT NULL,
    content BLOB NOT NULL,  -- scnpg.storage.v1.Bookmark
    PRIMARY KEY (job, part)
  ) STRICT;
)";

constexpr const char* kVersion4 = R"(
  -- The jobs that retention leaves alone. It overrides `pinned` in their records.
  CREATE TABLE pins (
    job INTEGER PRIMARY KEY REFERENCES jobs ON DELETE CASCADE
  ) STRICT;

  -- The ids of their datasets, which a user may still delete and upload again.
  CREATE TABLE pinned_datasets (
    job     INTEGER NOT NULL REFERENCES pins ON DELETE CASCADE,
    dataset TEXT NOT NULL,
    PRIMARY KEY (job, dataset)
  ) STRICT, WITHOUT ROWID;

  -- What keywords are looked for in beside `words`, and whether the job has converged.
  ALTER TABLE jobs ADD COLUMN traits TEXT NOT NULL DEFAULT '';
  ALTER TABLE jobs ADD COLUMN converged INTEGER NOT NULL DEFAULT 0;
  CREATE INDEX jobs_by_outcome ON jobs (state, converged);
)";

constexpr const char* kVersion5 = R"(
  -- A user's name, or '' for work from before there were users. It overrides that of the record.
  ALTER TABLE jobs ADD COLUMN owner TEXT NOT NULL DEFAULT '';
  CREATE INDEX jobs_by_owner ON jobs (owner);
  CREATE INDEX jobs_by_owner_and_outcome ON jobs (owner, state, converged, bytes);
  ALTER TABLE datasets ADD COLUMN owner TEXT NOT NULL DEFAULT '';
  CREATE INDEX datasets_by_owner ON datasets (owner, bytes);

  -- Of the parts of paths on Slurm, until they end.
  CREATE TABLE path_checkpoints (
    job     INTEGER NOT NULL,
    part    INTEGER NOT NULL,
    content BLOB NOT NULL,  -- scnpg.storage.v1.PathCheckpoint
    PRIMARY KEY (job, part),
    FOREIGN KEY (job, part) REFERENCES parts ON DELETE CASCADE
  ) STRICT;
)";

struct Step {
  const char* script;
  // What SQL cannot do, after the script.
  absl::Status (*finish)(Database&) = nullptr;
};

// Entry n takes a catalogue from version n to version n + 1. Add to the end and never edit: there
// are folders at every version.
constexpr std::array<Step, kCatalogueVersion> kSteps = {{{kVersion1},
                                                         {kVersion2},
                                                         {kVersion3, CutWholeResults},
                                                         {kVersion4, IndexOldJobs},
                                                         {kVersion5}}};

// A deletion only marks pages as free, so that it needs little room on a full disk. SQLite itself
// syncs only when it empties its log.
constexpr const char* kSettings = R"(
  PRAGMA journal_mode = WAL;
  PRAGMA journal_size_limit = 16777216;
  PRAGMA synchronous = NORMAL;
  PRAGMA foreign_keys = ON;
  PRAGMA secure_delete = OFF;
  PRAGMA temp_store = MEMORY;
  PRAGMA cell_size_check = ON;
)";
constexpr int64_t kIncrementalVacuum = 2;

}  // namespace

absl::StatusOr<int> VersionOf(Database& database) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t application, database.Integer("PRAGMA application_id"));
  SCNPG_ASSIGN_OR_RETURN(const int64_t version, database.Integer("PRAGMA user_version"));
  SCNPG_ASSIGN_OR_RETURN(const int64_t tables,
                         database.Integer("SELECT count(*) FROM sqlite_schema"));
  if (version < 0 || (application != kApplicationId && (tables > 0 || version > 0))) {
    return Error(Reason::kDamaged, "catalogue.db is a database of some other program");
  }
  if (version > kCatalogueVersion) {
    return Error(Reason::kNewerFormat,
                 "the catalogue has format version %d, and this server reads up to version %d; use "
                 "a later release",
                 version, kCatalogueVersion);
  }
  return static_cast<int>(version);
}

absl::Status Upgrade(Database& database) {
  SCNPG_ASSIGN_OR_RETURN(const int from, VersionOf(database));
  // Read auto_vacuum first, since setting it is a write even where it changes nothing.
  SCNPG_ASSIGN_OR_RETURN(const int64_t vacuum, database.Integer("PRAGMA auto_vacuum"));
  if (vacuum != kIncrementalVacuum) {
    SCNPG_RETURN_IF_ERROR(database.RunScript("PRAGMA auto_vacuum = INCREMENTAL"));
  }
  SCNPG_RETURN_IF_ERROR(database.RunScript(kSettings));
  if (from == kCatalogueVersion) return absl::OkStatus();

  if (from > 0) {
    Log(Level::kInfo, "upgrading the catalogue", {{"from", from}, {"to", kCatalogueVersion}});
  }
  SCNPG_RETURN_IF_ERROR(database.Define("sealed", SealBytes));
  absl::Status status = database.Transact([from](Database& opened) {
    for (const Step& step : std::span(kSteps).subspan(from)) {
      SCNPG_RETURN_IF_ERROR(opened.RunScript(step.script));
      if (step.finish != nullptr) SCNPG_RETURN_IF_ERROR(step.finish(opened));
    }
    return opened.RunScript(absl::StrFormat("PRAGMA application_id = %d; PRAGMA user_version = %d",
                                            kApplicationId, kCatalogueVersion));
  });
  if (from == 0 || !absl::IsResourceExhausted(status)) return status;
  return Error(Reason::kDiskFull,
               "the disk is too full to upgrade the catalogue, which is unchanged; the upgrade "
               "needs free space of twice the size of catalogue.db");
}

}  // namespace scnpg::server
