#ifndef SCNPG_SERVER_TASK_PART_JOURNAL_H_
#define SCNPG_SERVER_TASK_PART_JOURNAL_H_

#include <map>
#include <optional>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/status/statusor.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "server/task/report.h"
#include "solver/selection/journal.h"

namespace scnpg::server {

// Records the progress of a task that follows a grid, when it runs on a worker. It keeps everything
// in memory, and produces checkpoints from which a later worker can resume. Thread-safe.
class PartJournal final : public Journal {
 public:
  // `earlier` is empty at the first attempt.
  explicit PartJournal(storage::v1::PathCheckpoint earlier);

  // Returns a checkpoint of all finished work, or nothing if none was finished since the last call.
  std::optional<storage::v1::PathCheckpoint> TakeCheckpoint();

  double earlier_seconds() const { return earlier_seconds_; }
  // Call it before the solver runs. `report` must outlive the solver and Finish.
  void Begin(Report& report);
  // Builds the result from what the solver returned, whose solutions have no coefficients, and from
  // the journal's own.
  absl::StatusOr<v1::Result> Finish(const Result& solved);

  Bookmark Resume(int part) override;
  std::vector<Solution> EarlierSolutions() override;
  void Add(const Solution& solution) override;
  bool WantsBookmark(int part) override;
  void Keep(int part, const Bookmark& bookmark) override;

 private:
  const double earlier_seconds_;

  absl::Mutex mutex_;
  absl::Time began_ ABSL_GUARDED_BY(mutex_);
  Report* report_ ABSL_GUARDED_BY(mutex_) = nullptr;
  // For each part, its newest bookmark, and the time when the next is due.
  std::map<int, storage::v1::Bookmark> bookmarks_ ABSL_GUARDED_BY(mutex_);
  std::map<int, absl::Time> due_ ABSL_GUARDED_BY(mutex_);
  google::protobuf::RepeatedPtrField<v1::Solution> solutions_ ABSL_GUARDED_BY(mutex_);
  bool changed_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PART_JOURNAL_H_
