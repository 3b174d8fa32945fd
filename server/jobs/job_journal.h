#ifndef SCNPG_SERVER_JOBS_JOB_JOURNAL_H_
#define SCNPG_SERVER_JOBS_JOB_JOURNAL_H_

#include <map>
#include <stop_token>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/jobs/job.h"
#include "server/store/job_result.h"
#include "server/store/result_store.h"
#include "server/task/report.h"
#include "solver/selection/journal.h"

namespace scnpg::server {

// Stores a running task of paths as it goes, and hands a later attempt what is stored.
// Thread-safe.
//
// Solutions are stored whenever they fill a piece. A checkpoint also stores the bookmarks and the
// progress log, and a later attempt drops the solutions that lie past it.
class JobJournal final : public Journal {
 public:
  // Checkpoints are at most `interval` apart, as far as the lambdas allow, and there are none if it
  // is infinite. `job` and `report` must outlive the journal.
  JobJournal(Job& job, Report& report, absl::Duration interval);

  // Call it before the solver runs.
  absl::Status ReadEarlierWork(ResultStore& results);
  // Asks the solver to stop once solutions can be neither stored nor held.
  std::stop_source& stop() { return stop_; }
  // Completes the job's result from what the solver returned.
  absl::StatusOr<JobResult> Finish(const Result& solved);

  Bookmark Resume(int part) override;
  std::vector<Solution> EarlierSolutions() override;
  void Add(const Solution& solution) override;
  bool WantsBookmark(int part) override;
  void Keep(int part, const Bookmark& bookmark) override;

 private:
  void Fail(const absl::Status& error) ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);
  void SaveCheckpoint() ABSL_EXCLUSIVE_LOCKS_REQUIRED(mutex_);

  Job& job_;
  const absl::Duration interval_;
  std::stop_source stop_;

  absl::Mutex mutex_;
  Report& report_ ABSL_GUARDED_BY(mutex_);
  // The bookmarks by part: those of the previous attempt, and those that are not stored yet.
  std::map<int, storage::v1::Bookmark> earlier_ ABSL_GUARDED_BY(mutex_);
  std::map<int, storage::v1::Bookmark> unsaved_ ABSL_GUARDED_BY(mutex_);
  // All solutions so far, without their coefficients.
  std::vector<v1::Solution> outlines_ ABSL_GUARDED_BY(mutex_);
  Pieces pieces_ ABSL_GUARDED_BY(mutex_);
  // When the next checkpoint is due for each part that runs, and for the job as a whole.
  std::map<int, absl::Time> due_ ABSL_GUARDED_BY(mutex_);
  absl::Time next_checkpoint_ ABSL_GUARDED_BY(mutex_);
  // The time between two checkpoints.
  absl::Duration gap_ ABSL_GUARDED_BY(mutex_);
  bool warned_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_JOURNAL_H_
