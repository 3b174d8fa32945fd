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

// The journal of a task of paths on a worker. It holds all in memory, and gives checkpoints from
// which a later worker goes on. Thread-safe.
class PartJournal final : public Journal {
 public:
  // `earlier` is empty at the first attempt.
  explicit PartJournal(storage::v1::PathCheckpoint earlier);

  // All that is done, unless nothing has been finished since the last call.
  std::optional<storage::v1::PathCheckpoint> TakeCheckpoint();

  double earlier_seconds() const { return earlier_seconds_; }
  // Call it before the solver runs. `report` must outlive the solver and Finish.
  void Begin(Report& report);
  // Takes what the solver returned, whose solutions have no coefficients.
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
  // By part: the newest, and when the next is due.
  std::map<int, storage::v1::Bookmark> bookmarks_ ABSL_GUARDED_BY(mutex_);
  std::map<int, absl::Time> due_ ABSL_GUARDED_BY(mutex_);
  google::protobuf::RepeatedPtrField<v1::Solution> solutions_ ABSL_GUARDED_BY(mutex_);
  bool has_news_ ABSL_GUARDED_BY(mutex_) = false;
  absl::Status failure_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PART_JOURNAL_H_
