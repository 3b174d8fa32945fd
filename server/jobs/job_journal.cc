#include "server/jobs/job_journal.h"

#include <algorithm>
#include <memory>
#include <utility>

#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/task/partial_work.h"

namespace scnpg::server {
namespace {

// A job that ends sooner makes no checkpoint, and one that crashes repeats about this much work.
constexpr absl::Duration kLeastGap = absl::Milliseconds(250);
// After a checkpoint the job works this many times as long as that took, so they cost it 2%.
constexpr int kWorkPerCheckpoint = 50;

absl::Duration GapAfter(absl::Duration cost, absl::Duration interval) {
  if (interval == absl::InfiniteDuration()) return interval;
  return std::min(interval, std::max(kLeastGap, kWorkPerCheckpoint * cost));
}

v1::Solution WithoutCoefficients(v1::Solution& solution) {
  std::unique_ptr<v1::Coefficients> coefficients(solution.release_coefficients());
  v1::Solution outline = solution;
  solution.set_allocated_coefficients(coefficients.release());
  return outline;
}

}  // namespace

JobJournal::JobJournal(Job& job, Report& report, absl::Duration interval)
    : job_(job),
      interval_(interval),
      report_(report),
      next_checkpoint_(SteadyNow() + GapAfter({}, interval)),
      gap_(GapAfter({}, interval)) {}

absl::Status JobJournal::ReadEarlierWork(ResultStore& results) {
  SCNPG_ASSIGN_OR_RETURN(std::vector<storage::v1::Bookmark> bookmarks,
                         results.BookmarksOf(job_.sequence()));
  const absl::MutexLock lock(&mutex_);
  for (storage::v1::Bookmark& bookmark : bookmarks) earlier_[bookmark.part()].Swap(&bookmark);
  const int solved = earlier_.contains(0) ? earlier_[0].steps() : 0;
  // A checkpoint always ends a piece.
  while (std::ssize(outlines_) < solved) {
    SCNPG_ASSIGN_OR_RETURN(storage::v1::Solutions piece,
                           results.PieceOf(job_.sequence(), static_cast<int>(outlines_.size())));
    for (v1::Solution& solution : *piece.mutable_solutions()) {
      report_.AddAgain(solution);
      outlines_.push_back(WithoutCoefficients(solution));
    }
  }
  pieces_ = Pieces(solved);
  return absl::OkStatus();
}

Bookmark JobJournal::Resume(int part) {
  const absl::MutexLock lock(&mutex_);
  due_[part] = SteadyNow() + gap_;
  const auto found = earlier_.extract(part);
  return found.empty() ? Bookmark() : FromProto(found.mapped());
}

std::vector<Solution> JobJournal::EarlierSolutions() {
  const absl::MutexLock lock(&mutex_);
  std::vector<Solution> solutions(outlines_.size());
  std::ranges::transform(outlines_, solutions.begin(), OutlineOf);
  return solutions;
}

void JobJournal::Add(const Solution& solution) {
  const absl::MutexLock lock(&mutex_);
  absl::StatusOr<v1::Solution> message = report_.Add(solution);
  if (!message.ok()) {
    Fail(message.status());
    return;
  }
  if (pieces_.bytes() >= kPieceBytes) {
    const absl::Status saved = job_.SavePieces(pieces_, {});
    if (saved.ok()) pieces_.Clear();
    if (pieces_.bytes() > kMostUnsavedBytes) Fail(At("cannot store the result", saved));
  }
  outlines_.push_back(WithoutCoefficients(*message));
  pieces_.Add(*std::move(message));
}

bool JobJournal::WantsBookmark(int part) {
  const absl::MutexLock lock(&mutex_);
  return SteadyNow() >= due_[part];
}

void JobJournal::Keep(int part, const Bookmark& bookmark) {
  if (interval_ == absl::InfiniteDuration()) return;
  const absl::MutexLock lock(&mutex_);
  if (!failure_.ok()) return;
  const absl::Time began = SteadyNow();
  unsaved_[part] = ToProto(part, bookmark);
  // Folds that end quickly are stored several at a time.
  if (began < std::min(due_[part], next_checkpoint_)) return;
  SaveCheckpoint();
  const absl::Time ended = SteadyNow();
  gap_ = GapAfter(ended - began, interval_);
  next_checkpoint_ = due_[part] = ended + gap_;
}

void JobJournal::SaveCheckpoint() {
  std::vector<storage::v1::Bookmark> bookmarks;
  for (auto& [part, bookmark] : std::exchange(unsaved_, {})) {
    bookmarks.push_back(std::move(bookmark));
  }
  const absl::Status saved = job_.SavePieces(pieces_, bookmarks);
  if (saved.ok()) {
    pieces_.Clear();
    return;
  }
  // The parts that go on will make newer ones.
  for (storage::v1::Bookmark& bookmark : bookmarks) {
    if (bookmark.complete()) unsaved_[bookmark.part()].Swap(&bookmark);
  }
  if (!std::exchange(warned_, true)) {
    Log(Level::kWarn, "checkpoint not stored", {{"job", job_.id()}, {"error", ErrorText(saved)}});
  }
}

void JobJournal::Fail(const absl::Status& error) {
  failure_.Update(error);
  stop_.request_stop();
}

absl::StatusOr<JobResult> JobJournal::Finish(const Result& solved) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_RETURN_IF_ERROR(failure_);
  JobResult result;
  *result.head.mutable_result() = report_.Rest(solved);
  *result.head.mutable_names() = report_.Names();
  const std::vector<double> predictors = report_.HeldOutPredictors(solved);
  result.head.mutable_held_out_predictors()->Add(predictors.begin(), predictors.end());
  result.head.set_solution_count(pieces_.end());
  result.answer = AnswerOf(outlines_.at(solved.selected), result.head.result());
  result.unsaved = std::move(pieces_);
  return result;
}

}  // namespace scnpg::server
