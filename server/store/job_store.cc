#include "server/store/job_store.h"

#include <utility>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/job_search.h"
#include "server/store/page.h"
#include "server/store/result_store.h"
#include "server/store/seal.h"

namespace scnpg::server {
namespace {

using Row = Database::Row;

constexpr int64_t kQueued = v1::JOB_STATE_QUEUED;
constexpr int64_t kRunning = v1::JOB_STATE_RUNNING;

absl::Status NoSuchJob(const std::string& id) {
  return Error(Reason::kJobNotFound, "there is no job %s", Quoted(id));
}

// Reads a record from a row with the columns id, record, state, whether the job is pinned, and
// owner. A damaged record is replaced by that of a failed job.
absl::Status ReadRecord(const Row& row, v1::Job& record) {
  const std::string id(row.Bytes(0));
  absl::Status status = Unseal(row.Bytes(1), kOwnId, record);
  if (status.ok() && record.id() != id) {
    status = Error(Reason::kDamaged, "the catalogue is damaged, and has another job in its place");
  }
  if (!status.ok()) {
    record.Clear();
    record.set_id(id);
    record.set_state(v1::JOB_STATE_FAILED);
    record.set_error(ErrorText(status));
  } else if (!record.has_end_time()) {
    record.set_state(row.Integer(2) == kRunning ? v1::JOB_STATE_RUNNING : v1::JOB_STATE_QUEUED);
  }
  record.set_pinned(row.Integer(3) != 0);
  record.set_owner(std::string(row.Bytes(4)));
  return At(record.id(), status);
}

// Reads a job from a row with the columns of ReadRecord, and then sequence, memory_bytes, crashes,
// cancelling and attempt.
absl::Status ReadJob(const Row& row, JobRow& job) {
  job.sequence = row.Integer(5);
  job.memory_bytes = row.Integer(6);
  job.crashes = row.Integer(7);
  job.cancelling = row.Integer(8) != 0;
  absl::Status status = ReadRecord(row, job.record);
  if (!status.ok()) job.record.set_attempt(static_cast<int32_t>(row.Integer(9)));
  return status;
}

// Each user has request ids of their own. The key is unambiguous, since no user's name has a space.
std::string RequestKey(const std::string& owner, const std::string& request_id) {
  return owner.empty() || request_id.empty() ? request_id : owner + " " + request_id;
}

absl::Status NoteCheckpoint(Database& database, int64_t job, const v1::Job& record) {
  return database.Run("UPDATE jobs SET crashes = 0, record = ? WHERE sequence = ?",
                      {Seal(record, kOwnId), job});
}

absl::Status Append(Database& database, int64_t job, const storage::v1::Iterations& iterations,
                    int64_t kept) {
  if (iterations.iterations().empty()) return absl::OkStatus();
  const int64_t last = iterations.iterations().rbegin()->iteration();
  SCNPG_RETURN_IF_ERROR(database.Run("DELETE FROM progress WHERE job = ? AND last_iteration <= ?",
                                     {job, last - kept}));
  return database.Run("REPLACE INTO progress VALUES (?, ?, ?)", {job, last, Seal(iterations, job)});
}

}  // namespace

absl::StatusOr<int64_t> JobStore::Add(const JobRow& row, const std::string& request_id,
                                      const storage::v1::Order& order,
                                      std::span<const std::string> datasets) {
  int64_t job = 0;
  SCNPG_RETURN_IF_ERROR(catalogue_.Write([&](Database& database) {
    SCNPG_ASSIGN_OR_RETURN(
        job, database.Integer(
                 "INSERT INTO jobs (id, request_id, words, traits, state, memory_bytes, record, "
                 "owner) VALUES (?, nullif(?, ''), ?, ?, ?, ?, ?, ?) RETURNING sequence",
                 {row.record.id(), RequestKey(row.record.owner(), request_id), WordsOf(row.record),
                  TraitsOf(row.record), kQueued, row.memory_bytes, Seal(row.record, kOwnId),
                  row.record.owner()}));
    for (const std::string& id : datasets) {
      SCNPG_ASSIGN_OR_RETURN(
          const int64_t found,
          database.Integer(
              "INSERT INTO needs SELECT ?, sequence FROM datasets WHERE id = ? RETURNING 1",
              {job, id}));
      if (found == 0) return Error(Reason::kDatasetNotFound, "dataset %s has been deleted", id);
    }
    return database.Run("INSERT INTO orders VALUES (?, ?)", {job, Seal(order, job)});
  }));
  return job;
}

absl::Status JobStore::WriteFor(Attempt attempt, Catalogue::Change change) {
  return catalogue_.Write([&](Database& database) {
    // The stored attempt is behind if a full disk kept its start from being written.
    SCNPG_ASSIGN_OR_RETURN(
        const int64_t current,
        database.Integer(
            "SELECT 1 FROM jobs WHERE sequence = ? AND attempt <= ? AND ended_at IS NULL",
            {attempt.job, attempt.number}));
    return current == 0 ? absl::OkStatus() : change(database);
  });
}

absl::Status JobStore::Start(int64_t job, const v1::Job& record) {
  return WriteFor({job, record.attempt()}, [&](Database& database) {
    // A new attempt discards the parts that an earlier one left on Slurm.
    SCNPG_RETURN_IF_ERROR(database.Run(
        "DELETE FROM parts WHERE job = ?1 AND ?2 > (SELECT attempt FROM jobs WHERE sequence = ?1)",
        {job, record.attempt()}));
    return database.Run("UPDATE jobs SET state = ?, attempt = ?, record = ? WHERE sequence = ?",
                        {kRunning, record.attempt(), Seal(record, kOwnId), job});
  });
}

absl::Status JobStore::AppendProgress(Attempt attempt, const storage::v1::Iterations& iterations,
                                      int64_t kept) {
  return WriteFor(
      attempt, [&](Database& database) { return Append(database, attempt.job, iterations, kept); });
}

absl::Status JobStore::SaveCheckpoint(int64_t job, v1::Job record,
                                      const storage::v1::Checkpoint& checkpoint) {
  *record.mutable_last_iteration() = checkpoint.iteration();
  return WriteFor({job, record.attempt()}, [&](Database& database) {
    SCNPG_RETURN_IF_ERROR(NoteCheckpoint(database, job, record));
    return database.Run("REPLACE INTO checkpoints VALUES (?, ?)", {job, Seal(checkpoint, job)});
  });
}

absl::Status JobStore::SavePieces(int64_t job, const v1::Job& record, const Pieces& pieces,
                                  std::span<const storage::v1::Bookmark> bookmarks) {
  return WriteFor({job, record.attempt()}, [&](Database& database) {
    SCNPG_RETURN_IF_ERROR(WritePieces(database, job, pieces));
    for (const storage::v1::Bookmark& bookmark : bookmarks) {
      SCNPG_RETURN_IF_ERROR(database.Run("REPLACE INTO bookmarks VALUES (?, ?, ?)",
                                         {job, bookmark.part(), Seal(bookmark, job)}));
    }
    return bookmarks.empty() ? absl::OkStatus() : NoteCheckpoint(database, job, record);
  });
}

absl::Status JobStore::SaveParts(int64_t job, const v1::Job& record, const PartUpdates& updates,
                                 int64_t kept) {
  return WriteFor({job, record.attempt()}, [&](Database& database) {
    for (const storage::v1::Part& part : updates.parts) {
      // A REPLACE would delete the old row, and the part's checkpoint with it.
      SCNPG_RETURN_IF_ERROR(database.Run(
          "INSERT INTO parts VALUES (?, ?, ?) ON CONFLICT DO UPDATE SET content = excluded.content",
          {job, part.placement().part(), Seal(part, job)}));
    }
    if (updates.path_checkpoint) {
      SCNPG_RETURN_IF_ERROR(database.Run(
          "REPLACE INTO path_checkpoints VALUES (?, ?, ?)",
          {job, updates.parts.at(0).placement().part(), Seal(*updates.path_checkpoint, job)}));
    }
    if (updates.checkpoint) {
      SCNPG_RETURN_IF_ERROR(database.Run("REPLACE INTO checkpoints VALUES (?, ?)",
                                         {job, Seal(*updates.checkpoint, job)}));
    }
    SCNPG_RETURN_IF_ERROR(Append(database, job, updates.iterations, kept));
    // Store the attempt too, in case its start was not stored. Otherwise the next Start would drop
    // the parts.
    return database.Run("UPDATE jobs SET attempt = ?, record = ? WHERE sequence = ?",
                        {record.attempt(), Seal(record, kOwnId), job});
  });
}

absl::Status JobStore::NoteCancelling(int64_t job) {
  return catalogue_.Write([&](Database& database) {
    return database.Run("UPDATE jobs SET cancelling = 1 WHERE sequence = ?", {job});
  });
}

absl::Status JobStore::End(int64_t job, const v1::Job& record, const JobResult* result) {
  const int64_t now = absl::ToUnixMillis(catalogue_.Now());
  return WriteFor({job, record.attempt()}, [&](Database& database) {
    SCNPG_RETURN_IF_ERROR(result != nullptr ? WriteResult(database, job, *result)
                                            : WritePieces(database, job, Pieces()));
    SCNPG_RETURN_IF_ERROR(
        database.Run("UPDATE datasets SET used_at = ? WHERE sequence IN (SELECT dataset FROM needs "
                     "WHERE job = ?)",
                     {now, job}));
    SCNPG_RETURN_IF_ERROR(database.Run("DELETE FROM needs WHERE job = ?", {job}));
    SCNPG_RETURN_IF_ERROR(database.Run("DELETE FROM checkpoints WHERE job = ?", {job}));
    SCNPG_RETURN_IF_ERROR(database.Run("DELETE FROM parts WHERE job = ?", {job}));
    SCNPG_RETURN_IF_ERROR(database.Run("DELETE FROM bookmarks WHERE job = ?", {job}));
    SCNPG_RETURN_IF_ERROR(database.Run(
        "UPDATE jobs SET state = ?, converged = ?, ended_at = ?, record = ? WHERE sequence = ?",
        {int64_t{record.state()}, ConvergedOf(record), now, Seal(record, kOwnId), job}));
    return CountBytes(database, job);
  });
}

absl::Status JobStore::Delete(const std::string& id) {
  return catalogue_.Erase([&](Database& database) {
    SCNPG_ASSIGN_OR_RETURN(const int64_t deleted,
                           database.Integer("DELETE FROM jobs WHERE id = ? RETURNING 1", {id}));
    return deleted == 0 ? NoSuchJob(id) : absl::OkStatus();
  });
}

absl::Status JobStore::Pin(const std::string& id, std::span<const std::string> datasets) {
  return catalogue_.Write([&](Database& database) {
    SCNPG_ASSIGN_OR_RETURN(const int64_t job,
                           database.Integer("SELECT sequence FROM jobs WHERE id = ?", {id}));
    if (job == 0) return NoSuchJob(id);
    SCNPG_RETURN_IF_ERROR(database.Run("INSERT OR IGNORE INTO pins VALUES (?)", {job}));
    for (const std::string& dataset : datasets) {
      SCNPG_RETURN_IF_ERROR(
          database.Run("INSERT OR IGNORE INTO pinned_datasets VALUES (?, ?)", {job, dataset}));
    }
    return absl::OkStatus();
  });
}

absl::Status JobStore::Unpin(const std::string& id) {
  return catalogue_.Erase([&](Database& database) {
    return database.Run("DELETE FROM pins WHERE job = (SELECT sequence FROM jobs WHERE id = ?)",
                        {id});
  });
}

absl::Status JobStore::Requeue() {
  return catalogue_.Write([&](Database& database) {
    return database.Run("UPDATE jobs SET state = ? WHERE state = ?", {kQueued, kRunning});
  });
}

absl::StatusOr<std::vector<JobRow>> JobStore::Recover() {
  std::vector<JobRow> jobs;
  SCNPG_RETURN_IF_ERROR(catalogue_.Write([&](Database& database) {
    SCNPG_RETURN_IF_ERROR(database.Run(
        "UPDATE jobs SET state = ?, crashes = crashes + (sequence NOT IN (SELECT job FROM parts)) "
        "WHERE state = ?",
        {kQueued, kRunning}));
    SCNPG_RETURN_IF_ERROR(database.Run(
        "SELECT id, record, state, sequence IN pins, owner, sequence, memory_bytes, crashes, "
        "cancelling, attempt FROM jobs WHERE state = ? ORDER BY sequence",
        {kQueued}, [&](const Row& row) {
          ReadJob(row, jobs.emplace_back()).IgnoreError();
          return absl::OkStatus();
        }));
    for (JobRow& job : jobs) {
      SCNPG_ASSIGN_OR_RETURN(
          job.data_bytes,
          database.Integer(
              "SELECT sum(bytes) FROM needs JOIN datasets ON dataset = sequence WHERE job = ?",
              {job.sequence}));
      SCNPG_RETURN_IF_ERROR(
          database.Run("DELETE FROM progress WHERE job = ? AND last_iteration > ?",
                       {job.sequence, job.record.last_iteration().iteration()}));
    }
    return absl::OkStatus();
  }));
  return jobs;
}

absl::StatusOr<int64_t> JobStore::Expire(absl::Duration retention, int64_t max_bytes) {
  const absl::Time cutoff = catalogue_.Now() - retention;
  std::vector<int64_t> expired;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    SCNPG_ASSIGN_OR_RETURN(
        int64_t bytes, database.Integer("SELECT sum(bytes) FROM jobs WHERE ended_at IS NOT NULL "
                                        "AND sequence NOT IN pins"));
    return database.Run(
        "SELECT sequence, ended_at, bytes FROM jobs WHERE ended_at IS NOT NULL "
        "AND sequence NOT IN pins ORDER BY ended_at LIMIT ?",
        {kMostExpired}, [&](const Row& row) {
          if (bytes > max_bytes || absl::FromUnixMillis(row.Integer(1)) < cutoff) {
            expired.push_back(row.Integer(0));
            bytes -= row.Integer(2);
          }
          return absl::OkStatus();
        });
  }));
  // Delete the jobs one at a time, so that other callers get the lock in between.
  for (const int64_t job : expired) {
    SCNPG_RETURN_IF_ERROR(catalogue_.Erase([&](Database& database) {
      return database.Run("DELETE FROM jobs WHERE sequence = ? AND sequence NOT IN pins", {job});
    }));
  }
  return std::ssize(expired);
}

absl::StatusOr<JobRow> JobStore::Get(const Caller& caller, const std::string& id) {
  JobRow job;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run(
        "SELECT id, record, state, sequence IN pins, owner, sequence, memory_bytes, crashes, "
        "cancelling, attempt FROM jobs WHERE id = ?",
        {id}, [&](const Row& row) {
          return caller.MaySee(row.Bytes(4)) ? ReadJob(row, job) : absl::OkStatus();
        });
  }));
  if (job.sequence == 0) return NoSuchJob(id);
  return job;
}

absl::StatusOr<std::string> JobStore::OwnerOf(const Caller& caller, const std::string& id) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<std::string> owners,
                         catalogue_.Read([&](Database& database) {
                           return database.Strings("SELECT owner FROM jobs WHERE id = ?", {id});
                         }));
  if (owners.empty() || !caller.MaySee(owners[0])) return NoSuchJob(id);
  return owners[0];
}

absl::StatusOr<std::string> JobStore::Submitted(const std::string& owner,
                                                const std::string& request_id) {
  std::string id;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run("SELECT id FROM jobs WHERE request_id = ?", {RequestKey(owner, request_id)},
                        [&](const Row& row) {
                          id = row.Bytes(0);
                          return absl::OkStatus();
                        });
  }));
  return id;
}

absl::StatusOr<v1::ListJobsResponse> JobStore::List(const Caller& caller,
                                                    const v1::ListJobsRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(Page page, Page::Parse(request.page_size(), request.page_token()));
  v1::ListJobsResponse list;
  const auto take = [&](const Row& row) {
    if (page.Admit(row.Integer(5))) ReadRecord(row, *list.add_jobs()).IgnoreError();
    return absl::OkStatus();
  };
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    SCNPG_RETURN_IF_ERROR(
        FindJobs(database, caller.scope(), request, page.first(), page.limit(), take));
    return request.count() ? CountJobs(database, caller.scope(), request, list) : absl::OkStatus();
  }));
  list.set_next_page_token(page.next_token());
  return list;
}

absl::StatusOr<storage::v1::Order> JobStore::OrderOf(int64_t job) {
  storage::v1::Order order;
  SCNPG_ASSIGN_OR_RETURN(
      const bool found,
      catalogue_.Fetch("SELECT content FROM orders WHERE job = ?", {job}, job, order));
  if (!found) return Error(Reason::kJobNotFound, "the job has been deleted");
  return order;
}

absl::StatusOr<std::optional<storage::v1::Checkpoint>> JobStore::CheckpointOf(int64_t job) {
  storage::v1::Checkpoint checkpoint;
  SCNPG_ASSIGN_OR_RETURN(
      const bool found,
      catalogue_.Fetch("SELECT content FROM checkpoints WHERE job = ?", {job}, job, checkpoint));
  return found ? std::optional(std::move(checkpoint)) : std::nullopt;
}

absl::StatusOr<storage::v1::PathCheckpoint> JobStore::PathCheckpointOf(int64_t job, int part) {
  storage::v1::PathCheckpoint checkpoint;
  SCNPG_RETURN_IF_ERROR(
      catalogue_
          .Fetch("SELECT content FROM path_checkpoints WHERE job = ? AND part = ?", {job, part},
                 job, checkpoint)
          .status());
  return checkpoint;
}

absl::StatusOr<std::vector<storage::v1::Part>> JobStore::PartsOf(int64_t job) {
  return catalogue_.FetchAll<storage::v1::Part>(
      "SELECT content FROM parts WHERE job = ? ORDER BY part", job);
}

absl::StatusOr<storage::v1::Iterations> JobStore::ProgressOf(int64_t job, int64_t after) {
  storage::v1::Iterations piece;
  SCNPG_ASSIGN_OR_RETURN(
      const bool found,
      catalogue_.Fetch("SELECT content FROM progress WHERE job = ? AND last_iteration > ? "
                       "ORDER BY last_iteration LIMIT 1",
                       {job, after}, job, piece));
  if (found && (piece.iterations().empty() || piece.iterations().rbegin()->iteration() <= after)) {
    return Error(Reason::kDamaged, "the job's progress log is damaged");
  }
  return piece;
}

}  // namespace scnpg::server
