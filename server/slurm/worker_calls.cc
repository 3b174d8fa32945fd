// How a RemoteJob answers its workers.

#include <openssl/crypto.h>

#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_split.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/text.h"
#include "server/slurm/remote_job.h"
#include "server/store/dataset_id.h"
#include "server/store/whole_results.h"

namespace scnpg::server {
namespace {

constexpr size_t kLongestNode = 100;

const char* StateOf(const storage::v1::Outcome& outcome) {
  if (outcome.has_error()) return "FAILED";
  return outcome.stopped() ? "CANCELLED" : "COMPLETED";
}

// Whether merging can take it.
bool IsWhole(const storage::v1::Outcome& outcome) {
  if (!outcome.has_result())
    return outcome.has_fold() || outcome.has_picks() || outcome.has_error();
  return IsComplete(outcome.result());
}

}  // namespace

absl::Status NoSuchAttempt() {
  return Error(Reason::kUnauthenticated, "no attempt that is under way has this token");
}

std::optional<WorkerToken> WorkerToken::Parse(const std::string& text) {
  const std::vector<absl::string_view> fields = absl::StrSplit(text, '.');
  WorkerToken token{.sha256 = Sha256(text)};
  const bool valid = fields.size() == 3 && absl::SimpleAtoi(fields[0], &token.job) &&
                     absl::SimpleAtoi(fields[1], &token.part);
  return valid ? std::optional(token) : std::nullopt;
}

absl::StatusOr<RemoteJob::Part> RemoteJob::Admit(const WorkerToken& token) const {
  if (token.part < 0 || token.part >= std::ssize(parts_) || !failure_.ok()) return NoSuchAttempt();
  const std::string& digest = parts_[token.part].attempt().token_sha256();
  if (digest.size() != kSha256Bytes ||
      CRYPTO_memcmp(digest.data(), token.sha256.data(), kSha256Bytes) != 0) {
    return NoSuchAttempt();
  }
  if (!task_) return absl::UnavailableError("the server is still picking up the job");
  return parts_[token.part];
}

absl::StatusOr<worker::v1::Task> RemoteJob::GetTask(const WorkerToken& token,
                                                    const std::string& node) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(Part part, Admit(token));
  if (cancelled_) return NoSuchAttempt();
  // If Slurm has requeued the task, a new worker comes with the same token and counts from 1.
  part.mutable_attempt()->set_reported(0);
  arriving_.erase(token.part);
  part.mutable_attempt()->set_started(true);
  part.mutable_attempt()->set_start_seconds(job_->Describe().last_iteration().seconds());
  part.mutable_placement()->set_node(Printable(node, kLongestNode));
  part.mutable_placement()->set_state("RUNNING");
  SCNPG_RETURN_IF_ERROR(Commit({{part}}));

  worker::v1::Task task;
  storage::v1::Order& order = *task.mutable_order();
  *order.mutable_spec() = task_->spec;
  order.mutable_spec()->mutable_options()->set_threads(part.threads());
  if (task_->start) *order.mutable_start() = *task_->start;
  for (const auto& [id, dataset] : task_->datasets) {
    v1::Dataset& outline = *task.add_datasets();
    outline.set_id(id);
    outline.set_name(dataset->info.name());
    outline.set_size_bytes(dataset->info.size_bytes());
    outline.set_response(dataset->info.response());
    *outline.mutable_notes() = dataset->info.notes();
  }
  if (task_->checkpoint) *task.mutable_checkpoint() = *task_->checkpoint;
  // If it is damaged, the part starts again.
  if (auto earlier = job_->PathCheckpointOf(token.part);
      earlier.ok() && !earlier->bookmarks().empty()) {
    *task.mutable_path_checkpoint() = *std::move(earlier);
  }
  task.set_part(token.part);
  task.set_part_count(static_cast<int>(parts_.size()));
  task.set_checkpoint_seconds(settings_.checkpoint_seconds);
  return task;
}

absl::Status RemoteJob::CheckDataset(const WorkerToken& token, const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_RETURN_IF_ERROR(Admit(token).status());
  if (task_->datasets.contains(id)) return absl::OkStatus();
  return Error(Reason::kDatasetNotFound, "the task has no dataset %s", Quoted(id));
}

absl::StatusOr<bool> RemoteJob::Report(const WorkerToken& token,
                                       const worker::v1::ReportProgressRequest& request) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(Part part, Admit(token));
  Part::Attempt& attempt = *part.mutable_attempt();
  PartUpdates updates;
  for (const v1::Iteration& iteration : request.iterations()) {
    if (iteration.iteration() <= attempt.reported()) continue;  // The request is a repeat.
    attempt.set_reported(iteration.iteration());
    v1::Iteration& added = *updates.iterations.add_iterations() = iteration;
    added.set_seconds(attempt.start_seconds() + iteration.seconds());
  }
  if (request.has_checkpoint()) updates.checkpoint = request.checkpoint();
  if (request.has_path_checkpoint()) updates.path_checkpoint = request.path_checkpoint();
  if (updates.checkpoint || updates.path_checkpoint) {
    attempt.set_advanced(true);
    part.set_losses(0);
  } else if (updates.iterations.iterations().empty()) {
    return cancelled_;
  }
  updates.parts.push_back(std::move(part));
  SCNPG_RETURN_IF_ERROR(Commit(std::move(updates)));
  return cancelled_;
}

int64_t RemoteJob::HeldBytes() const {
  size_t bytes = 0;
  for (const Part& part : parts_) bytes += part.outcome().ByteSizeLong();
  for (const auto& [part, pieces] : arriving_) bytes += pieces.size();
  return static_cast<int64_t>(bytes);
}

absl::StatusOr<int64_t> RemoteJob::AddOutcome(const WorkerToken& token,
                                              const worker::v1::SendOutcomeRequest& request) {
  const absl::MutexLock lock(&mutex_);
  SCNPG_ASSIGN_OR_RETURN(Part part, Admit(token));
  std::string& bytes = arriving_[token.part];
  if (request.offset() < 0 || request.offset() > std::ssize(bytes)) return std::ssize(bytes);
  bytes.resize(request.offset());
  bytes += request.data();
  const int64_t size = std::ssize(bytes);
  const bool fits = HeldBytes() <= settings_.outcome_bytes;
  if (!request.last() && fits) return size;

  storage::v1::Outcome& outcome = *part.mutable_outcome();
  if (!fits) {
    outcome.set_error(absl::StrCat("the results of the job's tasks take more than the ",
                                   FormatBytes(settings_.outcome_bytes),
                                   " that the server has for them (--memory)"));
  } else if (!outcome.ParseFromString(bytes) || !IsWhole(outcome)) {
    outcome.set_error("its worker sent an outcome that this server cannot read");
  }
  if (!outcome.stopped() || cancelled_) {
    part.mutable_placement()->set_state(StateOf(outcome));
    part.clear_attempt();
  } else {
    // It was not we who stopped it. Slurm will say why it did, or start it again.
    part.clear_outcome();
    part.mutable_attempt()->set_started(false);
  }
  SCNPG_RETURN_IF_ERROR(Commit({{std::move(part)}}));
  arriving_.erase(token.part);
  return size;
}

}  // namespace scnpg::server
