#include "server/slurm/remote_job.h"

#include <algorithm>
#include <span>
#include <utility>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/log.h"
#include "server/base/random_text.h"
#include "server/base/text.h"
#include "server/slurm/refusal.h"
#include "server/store/dataset_id.h"
#include "server/task/parts.h"

namespace scnpg::server {
namespace {

// The program and its libraries, iterations that wait for the server, and the result.
constexpr int64_t kWorkerBytes = 256 * kMiB;
constexpr size_t kLongestCause = 200;

bool Waits(const storage::v1::Part& part) { return !part.has_attempt() && !part.has_outcome(); }

std::string DelayWords(const absl::Status& cause) {
  return absl::StrCat("WAITING (", Printable(std::string(cause.message()), kLongestCause), ")");
}

// Takes sbatch's answer for a part whose worker has not called yet.
void ShowAnswer(const absl::Status& answer, bool final, storage::v1::Part& part) {
  v1::Placement& placement = *part.mutable_placement();
  if (answer.ok()) {
    placement.set_state("PENDING");
  } else if (ClassifyRefusal(answer) == SlurmRefusal::kNoAnswer) {
    placement.set_state("SUBMITTING (Slurm does not answer)");
  } else {
    placement.set_state(final ? "REFUSED" : DelayWords(answer));
    if (!final) placement.set_attempt(placement.attempt() - 1);
    part.clear_attempt();
  }
}

// Such as "Slurm task 4711_2 on node3".
std::string Describe(const v1::Placement& placement) {
  return absl::StrCat("Slurm task ", placement.id(), placement.node().empty() ? "" : " on ",
                      placement.node());
}

}  // namespace

std::string JobOfSubmission(const std::string& name) {
  const std::vector<absl::string_view> words = absl::StrSplit(name, '-');
  return words.size() == 4 && words[0] == "scnpg" ? absl::StrCat(words[1], "-", words[2]) : "";
}

absl::Status RemoteJob::Prepare(Task task) {
  SCNPG_ASSIGN_OR_RETURN(const Division division, Divide(task, Slurm::kLargestArray));
  int64_t memory_bytes = kWorkerBytes + division.memory_bytes;
  for (const auto& [id, dataset] : task.datasets) memory_bytes += dataset->info.size_bytes();

  const absl::MutexLock lock(&mutex_);
  task_ = std::move(task);
  if (!parts_.empty()) return absl::OkStatus();
  // They are stored with their first attempts.
  for (int number = 0; number < division.parts; ++number) {
    Part& part = parts_.emplace_back();
    part.mutable_placement()->set_part(number);
    part.set_threads(division.threads);
    part.set_memory_bytes(memory_bytes);
  }
  return absl::OkStatus();
}

absl::StatusOr<std::optional<Submission>> RemoteJob::BeginAttempts(int64_t most,
                                                                   int longest_array) {
  const absl::MutexLock lock(&mutex_);
  const auto first = std::ranges::find_if(parts_, Waits);
  if (stopping() || first == parts_.end()) return std::nullopt;

  // Where arrays are long enough, a task's index is the number of its part.
  Submission submission{
      .name = absl::StrCat("scnpg-", job_->id(), "-", RandomHex(6)),
      .tokens = {},
      .array = parts_.size() > 1 && longest_array > 1,
      .first_part = std::ssize(parts_) <= longest_array ? 0 : first->placement().part(),
      .threads = first->threads(),
      .memory_bytes = first->memory_bytes()};
  PartUpdates updates;
  for (const Part& waiting : parts_) {
    const int index = waiting.placement().part() - submission.first_part;
    if (index >= longest_array || std::ssize(updates.parts) >= most) break;
    if (!Waits(waiting)) continue;
    Part& part = updates.parts.emplace_back(waiting);
    v1::Placement& placement = *part.mutable_placement();
    const std::string token =
        absl::StrCat(job_->sequence(), ".", placement.part(), ".", RandomHex(64));
    submission.tokens[placement.part()] = token;
    part.mutable_attempt()->set_name(submission.name);
    part.mutable_attempt()->set_first_part(submission.first_part);
    part.mutable_attempt()->set_token_sha256(Sha256(token));
    placement.set_attempt(placement.attempt() + 1);
    placement.set_state("SUBMITTING");
    placement.clear_id();
    placement.clear_node();
  }
  SCNPG_RETURN_IF_ERROR(Commit(std::move(updates)));
  return submission;
}

absl::Status RemoteJob::NoteDelay(const absl::Status& cause) {
  const std::string state = DelayWords(cause);
  const absl::MutexLock lock(&mutex_);
  PartUpdates updates;
  for (const Part& part : parts_) {
    if (!Waits(part) || part.placement().state() == state) continue;
    updates.parts.emplace_back(part).mutable_placement()->set_state(state);
  }
  return stopping() || updates.parts.empty() ? absl::OkStatus() : Commit(std::move(updates));
}

absl::Status RemoteJob::NoteSubmitted(const Submission& submission,
                                      const absl::StatusOr<SlurmReceipt>& receipt) {
  const absl::MutexLock lock(&mutex_);
  const SlurmRefusal refusal = ClassifyRefusal(receipt.status());
  // Without an array of ours, the fault lies in the operator's options.
  const bool final =
      !receipt.ok() && (refusal == SlurmRefusal::kFinal ||
                        (refusal == SlurmRefusal::kArrayTooLong && !submission.array));
  if (final) failure_.Update(At("Slurm refused the job", receipt.status()));
  PartUpdates updates;
  for (const auto& [number, token] : submission.tokens) {
    Part& part = updates.parts.emplace_back(parts_[number]);
    v1::Placement& placement = *part.mutable_placement();
    if (receipt.ok()) {
      const int index = number - submission.first_part;
      placement.set_id(submission.array ? absl::StrCat(receipt->id, "_", index) : receipt->id);
      if (part.has_attempt()) part.mutable_attempt()->set_cluster(receipt->cluster);
    }
    if (part.has_outcome() || part.attempt().started()) continue;  // Its worker was quicker.
    ShowAnswer(receipt.status(), final, part);
  }
  return Commit(std::move(updates));
}

absl::Status RemoteJob::Observe(const SlurmTasks& tasks, const std::set<std::string>& settled) {
  const absl::MutexLock lock(&mutex_);
  PartUpdates updates;
  for (const Part& before : parts_) {
    const Part::Attempt& attempt = before.attempt();
    if (!settled.contains(attempt.name())) continue;
    const auto found =
        tasks.find({attempt.name(), before.placement().part() - attempt.first_part()});
    Part part = before;
    Follow(found == tasks.end() ? nullptr : &found->second, part);
    if (part.SerializeAsString() != before.SerializeAsString()) updates.parts.push_back(part);
  }
  return updates.parts.empty() ? absl::OkStatus() : Commit(std::move(updates));
}

void RemoteJob::Follow(const SlurmTask* task, Part& part) {
  using Phase = SlurmTask::Phase;
  v1::Placement& placement = *part.mutable_placement();
  if (task == nullptr && placement.id().empty() && !part.attempt().started()) {
    // The submission never arrived.
    placement.set_attempt(placement.attempt() - 1);
    part.clear_attempt();
    return;
  }
  const SlurmTask vanished{placement.id(), "", "UNKNOWN (Slurm has forgotten it)", Phase::kEnded};
  const SlurmTask& seen = task == nullptr ? vanished : *task;
  placement.set_id(seen.id);
  // The list can be older than the worker's first call.
  if (seen.phase == Phase::kWaiting && part.attempt().started()) return;
  placement.set_state(seen.state);
  if (!seen.node.empty()) placement.set_node(seen.node);
  if (seen.phase != Phase::kWaiting && seen.phase != Phase::kRunning) NoteLoss(seen, part);
}

void RemoteJob::NoteLoss(const SlurmTask& task, Part& part) {
  using Phase = SlurmTask::Phase;
  const bool advanced = part.attempt().advanced();
  part.clear_attempt();
  arriving_.erase(part.placement().part());
  if (cancelled_) return;
  // On a shared cluster these are routine, and say nothing against the job.
  if (task.phase == Phase::kPreempted || (task.phase == Phase::kOutOfTime && advanced)) {
    Log(Level::kInfo, "task interrupted",
        {{"job", job_->id()}, {"slurm_id", task.id}, {"state", task.state}});
    return;
  }
  part.set_losses(part.losses() + 1);
  Log(Level::kWarn, "task lost",
      {{"job", job_->id()},
       {"slurm_id", task.id},
       {"state", task.state},
       {"error", task.complaint}});
  std::string ending = absl::StrCat(Describe(part.placement()), " ended as ", task.state);
  if (task.phase == Phase::kOutOfTime) {
    ending += " before it reached a new checkpoint, so it needs a longer --slurm-time";
  } else if (task.phase != Phase::kOverLimit) {
    if (part.losses() < settings_.max_losses) return;
    absl::StrAppend(&ending, ", and ", Counted(part.losses(), "attempt"),
                    " gave no result (--max-crashes)");
  }
  if (!task.complaint.empty()) absl::StrAppend(&ending, "; its last words were: ", task.complaint);
  failure_.Update(MakeError(Reason::kInternal, ending));
}

void RemoteJob::Cancel() {
  const absl::MutexLock lock(&mutex_);
  cancelled_ = true;
}

void RemoteJob::Fail(const absl::Status& error) {
  const absl::MutexLock lock(&mutex_);
  failure_.Update(error);
}

std::set<std::string> RemoteJob::TakeUnwanted() {
  if (const absl::MutexLock lock(&mutex_); !stopping() || std::exchange(unwanted_taken_, true)) {
    return {};
  }
  return Submissions();
}

std::set<std::string> RemoteJob::Submissions() const {
  const absl::MutexLock lock(&mutex_);
  std::set<std::string> names;
  for (const Part& part : parts_) {
    if (part.has_attempt()) names.insert(part.attempt().name());
  }
  return names;
}

int RemoteJob::started_parts() const {
  const absl::MutexLock lock(&mutex_);
  return static_cast<int>(
      std::ranges::count_if(parts_, [](const Part& part) { return part.attempt().started(); }));
}

int RemoteJob::submitted_parts() const {
  const absl::MutexLock lock(&mutex_);
  return static_cast<int>(std::ranges::count_if(parts_, &Part::has_attempt));
}

bool RemoteJob::AwaitsNodes(const std::vector<Part>& parts) {
  return std::ranges::any_of(
      parts, [](const Part& part) { return !part.has_outcome() && !part.attempt().started(); });
}

std::optional<absl::StatusOr<WholeResult>> RemoteJob::Conclude() {
  const absl::MutexLock lock(&mutex_);
  for (const Part& part : parts_) {
    if (!part.outcome().has_error()) continue;
    failure_.Update(
        Error(Reason::kInternal, "%s: %s", Describe(part.placement()), part.outcome().error()));
  }
  // A cancelled job waits for the best points of those that have started.
  const auto awaited = [cancelled = cancelled_](const Part& part) {
    return cancelled ? part.attempt().started() : !part.has_outcome();
  };
  if (failure_.ok() && std::ranges::any_of(parts_, awaited)) return std::nullopt;

  PartUpdates updates;
  for (const Part& part : parts_) {
    if (part.has_attempt())
      updates.parts.emplace_back(part).mutable_placement()->set_state("CANCELLED");
  }
  // This only tidies the placements that are shown, so a failure does not matter.
  if (!updates.parts.empty()) Commit(std::move(updates)).IgnoreError();
  if (!failure_.ok()) return failure_;
  const Task& task = *task_;
  const std::span<const Part> parts = parts_;
  return CatchExceptions([&] { return MergeParts(task, parts); });
}

absl::Status RemoteJob::Commit(PartUpdates updates) {
  SCNPG_RETURN_IF_ERROR(job_->Receive(updates));
  for (Part& part : updates.parts) {
    const int number = part.placement().part();
    parts_[number] = std::move(part);
  }
  job_->SetAwaitsNodes(AwaitsNodes(parts_));
  if (updates.checkpoint) task_->checkpoint = std::move(updates.checkpoint);
  return absl::OkStatus();
}

}  // namespace scnpg::server
