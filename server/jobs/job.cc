#include "server/jobs/job.h"

#include <algorithm>
#include <optional>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/task/defaults.h"
#include "server/task/to_proto.h"

namespace scnpg::server {
namespace {

constexpr int64_t kIterationsPerPiece = 2000;

void NoteFailure(const absl::Status& error, v1::Job& record) {
  record.set_state(v1::JOB_STATE_FAILED);
  record.clear_termination();
  record.clear_answer();
  record.clear_held_out();
  record.clear_no_model();
  record.clear_warning_count();
  record.set_error(ErrorText(error));
}

}  // namespace

bool HasEnded(v1::JobState state) {
  return state != v1::JOB_STATE_QUEUED && state != v1::JOB_STATE_RUNNING;
}

Job::Job(JobStore& store, const JobRow& row, int64_t kept_iterations)
    : store_(store),
      id_(row.record.id()),
      owner_(row.record.owner()),
      sequence_(row.sequence),
      kept_iterations_(kept_iterations),
      inherited_(row.record.last_iteration()),
      stored_only_(inherited_.iteration()),
      progress_(kept_iterations),
      clock_(std::max(ToTime(row.record.create_time()), ToTime(row.record.start_time()))),
      saved_iterations_(inherited_.iteration()),
      pinned_(row.record.pinned()),
      record_(row.record),
      placements_(row.record.placements().begin(), row.record.placements().end()) {
  record_.clear_placements();
  ResolveIfOld(record_);
  if (HasEnded(row.record.state())) AnnounceEnd();
}

v1::JobState Job::state() const {
  const absl::MutexLock lock(&mutex_);
  return record_.state();
}

v1::Job Job::Describe() const {
  v1::Job job = WithoutPlacements();
  const absl::MutexLock lock(&mutex_);
  job.mutable_placements()->Add(placements_.begin(), placements_.end());
  return job;
}

v1::Job Job::WithoutPlacements() const {
  v1::Job job;
  {
    const absl::MutexLock lock(&mutex_);
    job = record_;
  }
  job.set_pinned(pinned_);
  if (const std::optional<Iteration> last = progress_.last()) {
    *job.mutable_last_iteration() = ToProto(*last);
  }
  return job;
}

absl::StatusOr<std::shared_ptr<const JobResult>> Job::UnsavedResult() const {
  const absl::MutexLock lock(&mutex_);
  if (record_.termination() != v1::TERMINATION_UNSPECIFIED) return unsaved_result_;
  std::string cause = "it has not ended yet";
  if (record_.state() == v1::JOB_STATE_FAILED) cause = "it failed: " + record_.error();
  if (record_.state() == v1::JOB_STATE_CANCELLED) cause = "it was cancelled in the queue";
  return Error(Reason::kNoResult, "%s has no result, as %s", id_, cause);
}

int64_t Job::iterations() const {
  const std::optional<Iteration> last = progress_.last();
  return last ? last->iteration : stored_only_.load();
}

absl::Status Job::ReadProgress(int64_t after, int limit, v1::WatchJobResponse& message) const {
  while (after < stored_only_ && limit > 0) {
    SCNPG_ASSIGN_OR_RETURN(storage::v1::Iterations piece, store_.ProgressOf(sequence_, after));
    if (piece.iterations().empty()) {
      // A job that ran to its end has stored its last iteration, which only a deletion removes.
      if (!UnsavedResult().ok() ||
          absl::IsNotFound(store_.Get(Caller::Unrestricted(), id_).status()))
        break;
      return Error(Reason::kDamaged, "the job's progress log is damaged, as its end is missing");
    }
    for (v1::Iteration& iteration : *piece.mutable_iterations()) {
      if (iteration.iteration() <= after || limit == 0) continue;
      after = iteration.iteration();
      *message.add_iterations() = std::move(iteration);
      --limit;
    }
  }
  for (const Iteration& iteration : progress_.Read(after, limit)) {
    *message.add_iterations() = ToProto(iteration);
  }
  return absl::OkStatus();
}

absl::Status Job::MarkRunning(bool picked_up) {
  {
    const absl::MutexLock lock(&mutex_);
    record_.set_state(v1::JOB_STATE_RUNNING);
    if (!picked_up) {
      record_.set_attempt(record_.attempt() + 1);
      *record_.mutable_start_time() = ToTimestamp(clock_.Now());
      placements_.clear();
    }
  }
  return store_.Start(sequence_, Describe());
}

void Job::Report(Iteration iteration) {
  iteration.iteration += inherited_.iteration();
  iteration.seconds += inherited_.seconds();
  progress_.Append(iteration);
}

absl::Status Job::SaveProgress(const v1::Job& record) {
  while (true) {
    std::vector<Iteration> unsaved = progress_.Read(saved_iterations_, kIterationsPerPiece);
    // Other folds go on meanwhile.
    std::erase_if(unsaved, [&](const Iteration& iteration) {
      return iteration.iteration > record.last_iteration().iteration();
    });
    if (unsaved.empty()) return absl::OkStatus();
    storage::v1::Iterations piece;
    for (const Iteration& iteration : unsaved) *piece.add_iterations() = ToProto(iteration);
    SCNPG_RETURN_IF_ERROR(
        store_.AppendProgress({sequence_, record.attempt()}, piece, kept_iterations_));
    saved_iterations_ = unsaved.back().iteration;
  }
}

absl::Status Job::SaveCheckpoint(const Coefficients& point) {
  if (!inherited_moves_) {
    SCNPG_ASSIGN_OR_RETURN(const auto earlier, store_.CheckpointOf(sequence_));
    inherited_moves_ = earlier ? earlier->search_moves() : 0;
  }
  const v1::Job record = Describe();
  SCNPG_RETURN_IF_ERROR(SaveProgress(record));
  const int64_t moves = *inherited_moves_ + progress_.search_moves();
  return store_.SaveCheckpoint(sequence_, record,
                               ToCheckpoint(point, record.last_iteration(), moves));
}

absl::Status Job::SavePieces(const Pieces& pieces,
                             std::span<const storage::v1::Bookmark> bookmarks) {
  const v1::Job record = Describe();
  if (!bookmarks.empty()) SCNPG_RETURN_IF_ERROR(SaveProgress(record));
  return store_.SavePieces(sequence_, record, pieces, bookmarks);
}

void Job::Place(std::span<const storage::v1::Part> parts) {
  const absl::MutexLock lock(&mutex_);
  for (const storage::v1::Part& part : parts) {
    const size_t number = part.placement().part();
    placements_.resize(std::max(placements_.size(), number + 1));
    if (placements_[number].SerializeAsString() == part.placement().SerializeAsString()) continue;
    placements_[number] = part.placement();
    ++placements_version_;
  }
}

absl::Status Job::Receive(PartUpdates& updates) {
  v1::Job record = WithoutPlacements();
  for (v1::Iteration& iteration : *updates.iterations.mutable_iterations()) {
    iteration.set_iteration(record.last_iteration().iteration() + 1);
    // Parts that run side by side report in turns.
    iteration.set_seconds(std::max(record.last_iteration().seconds(), iteration.seconds()));
    *record.mutable_last_iteration() = iteration;
  }
  SCNPG_RETURN_IF_ERROR(store_.SaveParts(sequence_, record, updates, kept_iterations_));
  Place(updates.parts);
  const absl::MutexLock lock(&mutex_);
  record_ = std::move(record);
  stored_only_ = record_.last_iteration().iteration();
  return absl::OkStatus();
}

absl::Status Job::Save(const v1::Job& record, const JobResult* result) {
  return CatchExceptions([&] {
    SCNPG_RETURN_IF_ERROR(SaveProgress(record));
    return store_.End(sequence_, record, result);
  });
}

absl::Status Job::End(absl::StatusOr<JobResult> outcome) {
  v1::Job record = Describe();
  *record.mutable_end_time() = ToTimestamp(clock_.Now());
  std::shared_ptr<const JobResult> result;
  if (outcome.ok()) {
    const v1::Termination termination = outcome->head.result().termination();
    // A solve that finished before it saw a request to stop has succeeded.
    const bool cancelled = termination == v1::TERMINATION_CANCELLED;
    record.set_state(cancelled ? v1::JOB_STATE_CANCELLED : v1::JOB_STATE_SUCCEEDED);
    record.set_termination(termination);
    *record.mutable_answer() = outcome->answer;
    record.set_no_model(LacksModel(outcome->head.result()));
    record.set_warning_count(outcome->head.result().warnings_size());
    if (const auto& choice = outcome->head.result().cross_validation(); choice.has_held_out()) {
      *record.mutable_held_out() = choice.held_out();
      record.mutable_held_out()->mutable_score()->clear_confusion();
    }
    result = std::make_shared<const JobResult>(*std::move(outcome));
  } else if (absl::IsCancelled(outcome.status())) {
    record.set_state(v1::JOB_STATE_CANCELLED);
  } else {
    NoteFailure(outcome.status(), record);
  }
  absl::Status saved = Save(record, result.get());
  if (absl::IsInvalidArgument(saved)) {  // Trying again would not help.
    NoteFailure(At("cannot store the result", saved), record);
    result = nullptr;
    saved = Save(record, nullptr);
  }
  record.clear_placements();
  const absl::MutexLock lock(&mutex_);
  record_ = std::move(record);
  if (!saved.ok()) unsaved_result_ = std::move(result);
  return saved;
}

absl::Status Job::SaveEnd() {
  SCNPG_RETURN_IF_ERROR(Save(Describe(), UnsavedResult().value_or(nullptr).get()));
  const absl::MutexLock lock(&mutex_);
  unsaved_result_ = nullptr;
  return absl::OkStatus();
}

absl::Status Job::Withdraw() {
  v1::Job record = Describe();
  *record.mutable_end_time() = ToTimestamp(clock_.Now());
  record.set_state(v1::JOB_STATE_CANCELLED);
  SCNPG_RETURN_IF_ERROR(Save(record, nullptr));
  record.clear_placements();
  const absl::MutexLock lock(&mutex_);
  record_ = std::move(record);
  return absl::OkStatus();
}

}  // namespace scnpg::server
