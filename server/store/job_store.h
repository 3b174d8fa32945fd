// Stores jobs in the catalogue, with their specs, checkpoints and progress logs.

#ifndef SCNPG_SERVER_STORE_JOB_STORE_H_
#define SCNPG_SERVER_STORE_JOB_STORE_H_

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/time/time.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "scnpg/v1/service.pb.h"
#include "server/access/caller.h"
#include "server/store/catalogue.h"
#include "server/store/job_result.h"

namespace scnpg::server {

// A job as the catalogue has it.
struct JobRow {
  // The job's number, in the order of arrival. No number is used twice, even after a deletion.
  int64_t sequence = 0;
  // The record has no lists of numbers in its spec. Until the job ends, `last_iteration` is that of
  // its checkpoint.
  v1::Job record;
  // The memory that a run is estimated to need.
  int64_t memory_bytes = 0;
  // The size of its datasets. It is not stored, and only Recover fills it in.
  int64_t data_bytes = 0;
  // How often a server has died while running it, since its last checkpoint.
  int64_t crashes = 0;
  // Whether it was asked to stop while it ran.
  bool cancelling = false;
};

// The changes that workers have reported for a job that runs on Slurm.
struct PartUpdates {
  // The parts that have changed.
  std::vector<storage::v1::Part> parts;
  storage::v1::Iterations iterations = {};
  std::optional<storage::v1::Checkpoint> checkpoint = std::nullopt;
  // The path checkpoint of the first of `parts`.
  std::optional<storage::v1::PathCheckpoint> path_checkpoint = std::nullopt;
};

// Reads and writes the jobs in the catalogue. It makes no decisions about scheduling. Thread-safe.
//
// Each change is one transaction, so a failure leaves nothing; none is synced. A change that names
// an attempt is ignored if the job has been deleted, has ended or has started again since.
class JobStore {
 public:
  static constexpr int64_t kMostExpired = 5000;

  struct Attempt {
    int64_t job = 0;
    int32_t number = 0;
  };

  // `catalogue` must outlive the store.
  explicit JobStore(Catalogue& catalogue) : catalogue_(catalogue) {}

  // Returns the job's sequence number. Its datasets cannot be deleted until it ends.
  absl::StatusOr<int64_t> Add(const JobRow& row, const std::string& request_id,
                              const storage::v1::Order& order,
                              std::span<const std::string> datasets);

  // Marks a job as running, under the attempt that `record` names.
  absl::Status Start(int64_t job, const v1::Job& record);
  // Appends to the job's progress log, and drops the iterations that then lie more than `kept`
  // behind.
  absl::Status AppendProgress(Attempt attempt, const storage::v1::Iterations& iterations,
                              int64_t kept);
  absl::Status SaveCheckpoint(int64_t job, v1::Job record,
                              const storage::v1::Checkpoint& checkpoint);
  // Stores further solutions of a path. If there are bookmarks, this is also a checkpoint at the
  // last iteration of `record`.
  absl::Status SavePieces(int64_t job, const v1::Job& record, const Pieces& pieces,
                          std::span<const storage::v1::Bookmark> bookmarks);
  // Stores what workers have reported. If there are iterations, the last must be that of `record`.
  // `kept` is as in AppendProgress.
  absl::Status SaveParts(int64_t job, const v1::Job& record, const PartUpdates& updates,
                         int64_t kept);
  absl::Status NoteCancelling(int64_t job);
  // Records the end of a job, with its result unless `result` is null.
  absl::Status End(int64_t job, const v1::Job& record, const JobResult* result);
  absl::Status Delete(const std::string& id);
  // Keeps a job from Expire, and the datasets with those ids from expiry and eviction.
  absl::Status Pin(const std::string& id, std::span<const std::string> datasets);
  absl::Status Unpin(const std::string& id);

  // Puts the running jobs back into the queue, before an orderly stop.
  absl::Status Requeue();
  // Call this when the server starts. It counts a crash against each job that was still running in
  // the server, and drops progress that lies past a checkpoint. It returns all jobs that have not
  // ended, as queued and in the order of arrival. A job whose record is damaged is returned as
  // failed.
  absl::StatusOr<std::vector<JobRow>> Recover();
  // Deletes jobs that ended longer ago than `retention`, and the oldest ended ones beyond
  // `max_bytes` in all, up to kMostExpired in a call. Returns their number. Pinned jobs stay,
  // and their bytes do not count.
  absl::StatusOr<int64_t> Expire(absl::Duration retention, int64_t max_bytes);

  absl::StatusOr<JobRow> Get(const Caller& caller, const std::string& id);
  // Returns a job's owner, even if its record is damaged.
  absl::StatusOr<std::string> OwnerOf(const Caller& caller, const std::string& id);
  // The id of the job that `owner` submitted under `request_id`, or "".
  absl::StatusOr<std::string> Submitted(const std::string& owner, const std::string& request_id);
  // A job whose record is damaged is listed as failed, so that it can be found and deleted.
  absl::StatusOr<v1::ListJobsResponse> List(const Caller& caller,
                                            const v1::ListJobsRequest& request);

  absl::StatusOr<storage::v1::Order> OrderOf(int64_t job);
  absl::StatusOr<std::optional<storage::v1::Checkpoint>> CheckpointOf(int64_t job);
  // Returns the checkpoint of one part of a path, which is empty if the part has none.
  absl::StatusOr<storage::v1::PathCheckpoint> PathCheckpointOf(int64_t job, int part);
  // Returns the job's parts in order. There are none unless the job is on Slurm.
  absl::StatusOr<std::vector<storage::v1::Part>> PartsOf(int64_t job);
  // The first stored piece of the log that has an iteration above `after`. Empty if there is none.
  absl::StatusOr<storage::v1::Iterations> ProgressOf(int64_t job, int64_t after);

 private:
  // Makes `change` if `attempt` is the job's current one.
  absl::Status WriteFor(Attempt attempt, Catalogue::Change change);

  Catalogue& catalogue_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_JOB_STORE_H_
