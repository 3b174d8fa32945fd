#include "server/task/part_journal.h"

#include <algorithm>
#include <utility>

#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/task/partial_work.h"

namespace scnpg::server {
namespace {

// A worker that Slurm stops loses up to this much work, in addition to its work on the current
// lambda.
constexpr absl::Duration kBookmarkInterval = absl::Milliseconds(250);

}  // namespace

PartJournal::PartJournal(storage::v1::PathCheckpoint earlier)
    : earlier_seconds_(earlier.seconds()) {
  for (storage::v1::Bookmark& bookmark : *earlier.mutable_bookmarks()) {
    bookmarks_[bookmark.part()].Swap(&bookmark);
  }
  solutions_.Swap(earlier.mutable_solutions());
}

std::optional<storage::v1::PathCheckpoint> PartJournal::TakeCheckpoint() {
  const absl::MutexLock lock(&mutex_);
  if (!std::exchange(changed_, false) || !failure_.ok()) return std::nullopt;
  storage::v1::PathCheckpoint checkpoint;
  for (const auto& [part, bookmark] : bookmarks_) *checkpoint.add_bookmarks() = bookmark;
  const int solved = bookmarks_.contains(0) ? bookmarks_[0].steps() : 0;
  checkpoint.mutable_solutions()->Add(solutions_.begin(),
                                      solutions_.begin() + std::min(solved, solutions_.size()));
  checkpoint.set_seconds(earlier_seconds_ + absl::ToDoubleSeconds(SteadyNow() - began_));
  return checkpoint;
}

void PartJournal::Begin(Report& report) {
  const absl::MutexLock lock(&mutex_);
  began_ = SteadyNow();
  report_ = &report;
  for (const v1::Solution& solution : solutions_) report.AddAgain(solution);
}

absl::StatusOr<v1::Result> PartJournal::Finish(const Result& solved) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_RETURN_IF_ERROR(failure_);
  v1::Result result = report_->Rest(solved);
  // The solutions are copied, since a worker that was stopped has yet to take its last checkpoint.
  *result.mutable_solutions() = solutions_;
  return result;
}

Bookmark PartJournal::Resume(int part) {
  const absl::MutexLock lock(&mutex_);
  const auto found = bookmarks_.find(part);
  return found == bookmarks_.end() ? Bookmark() : FromProto(found->second);
}

std::vector<Solution> PartJournal::EarlierSolutions() {
  const absl::MutexLock lock(&mutex_);
  std::vector<Solution> outlines(solutions_.size());
  std::ranges::transform(solutions_, outlines.begin(), OutlineOf);
  return outlines;
}

void PartJournal::Add(const Solution& solution) {
  const absl::MutexLock lock(&mutex_);
  absl::StatusOr<v1::Solution> message = report_->AddWithNames(solution);
  failure_.Update(message.status());
  if (message.ok()) solutions_.Add(*std::move(message));
}

bool PartJournal::WantsBookmark(int part) {
  const absl::MutexLock lock(&mutex_);
  return SteadyNow() >= due_.try_emplace(part, absl::InfinitePast()).first->second;
}

void PartJournal::Keep(int part, const Bookmark& bookmark) {
  const absl::MutexLock lock(&mutex_);
  bookmarks_[part] = ToProto(part, bookmark);
  due_[part] = SteadyNow() + kBookmarkInterval;
  changed_ = true;
}

}  // namespace scnpg::server
