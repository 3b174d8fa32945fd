#include "server/worker/attempt.h"

#include <algorithm>
#include <chrono>
#include <future>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/synchronization/mutex.h"
#include "client/cpp/connection.h"
#include "scnpg/worker/v1/worker.grpc.pb.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/jobs/progress_log.h"
#include "server/task/part_journal.h"
#include "server/task/parts.h"
#include "server/task/to_proto.h"

namespace scnpg::server {
namespace {

using Stub = worker::v1::WorkerService::Stub;
using storage::v1::Outcome;

// While the server is away. Beyond it the oldest are dropped.
constexpr int64_t kKeptIterations = 1'000'000;
constexpr int64_t kIterationsPerReport = 2000;
// A report without news tells the worker whether it is still wanted.
constexpr absl::Duration kHeartbeat = absl::Seconds(30);
constexpr size_t kChunkBytes = 2 * kMiB;
// It travels in one message, and comes back in one beside the task.
constexpr size_t kLargestCheckpoint = 32 * kMiB;
// A solve keeps a checkpoint at hand that is no older, to send when it is stopped.
constexpr double kMostLostSeconds = 1;

class Attempt {
 public:
  Attempt(const WorkerOptions& options, std::stop_source stop)
      : options_(options), stop_(std::move(stop)), connection_(options.server, options.connection) {
    connection_.ExpectServer();
  }

  absl::Status Run() {
    worker::v1::GetTaskRequest request;
    request.set_node(options_.node);
    connection_.set_patience(options_.first_patience);
    SCNPG_ASSIGN_OR_RETURN(const worker::v1::Task given, Ask(&Stub::GetTask, request));
    connection_.set_patience(options_.connection.patience);
    const absl::StatusOr<Task> task = Load(given);
    if (!lost_server_.ok()) return lost_server_;
    Outcome outcome;
    if (task.ok()) {
      SCNPG_ASSIGN_OR_RETURN(outcome, Solve(*task, given));
    } else {
      outcome.set_error(ErrorText(task.status()));
    }
    return Send(outcome);
  }

 private:
  template <typename Request, typename Response>
  absl::StatusOr<Response> Ask(client::Connection::UnaryMethod<Stub, Request, Response> method,
                               const Request& request) {
    Response response;
    const auto call = [&] {
      const absl::Status status = connection_.Call(stub_, method, request, response);
      // A full disk on the server is worth waiting out, too. gRPC gives the same code, but no
      // reason, to a message that is too large.
      const bool full = absl::IsResourceExhausted(status) && status.GetPayload(client::kReasonKey);
      return full ? absl::UnavailableError(status.message()) : status;
    };
    SCNPG_RETURN_IF_ERROR(connection_.Retry(call, stop_.get_token()));
    return response;
  }

  absl::Status Download(const std::string& id, const OpenFile& file) {
    worker::v1::ReadDatasetRequest request;
    request.set_id(id);
    while (!stop_.stop_requested()) {
      const absl::StatusOr<worker::v1::ReadDatasetResponse> piece =
          Ask(&Stub::ReadDataset, request);
      if (!piece.ok()) return lost_server_ = piece.status();
      if (piece->data().empty()) return absl::OkStatus();
      SCNPG_RETURN_IF_ERROR(file.Write(std::as_bytes(std::span(piece->data()))));
      request.set_offset(request.offset() + std::ssize(piece->data()));
    }
    return lost_server_ = absl::CancelledError("it was stopped before it had its data");
  }

  absl::StatusOr<Task> Load(const worker::v1::Task& given) {
    SCNPG_RETURN_IF_ERROR(
        At("the worker is older than the server", CheckUnderstood(given.order().spec(), "spec")));
    Task task;
    task.spec = given.order().spec();
    if (given.order().has_start()) task.start = given.order().start();
    if (given.has_checkpoint()) task.checkpoint = given.checkpoint();
    for (const v1::Dataset& info : given.datasets()) {
      const auto download = [&](const OpenFile& file) { return Download(info.id(), file); };
      SCNPG_ASSIGN_OR_RETURN(
          task.datasets[info.id()],
          At("--cache-dir " + options_.cache.folder.string(), options_.cache.Load(info, download)));
    }
    return task;
  }

  // `earlier` is the one that this attempt began from.
  void KeepCheckpoint(const Coefficients& point, const storage::v1::Checkpoint& earlier) {
    v1::Iteration last = ToProto(progress_.last().value_or(Iteration()));
    last.set_iteration(earlier.iteration().iteration() + last.iteration());
    last.set_seconds(earlier.iteration().seconds() + last.seconds());
    storage::v1::Checkpoint checkpoint =
        ToCheckpoint(point, last, earlier.search_moves() + progress_.search_moves());
    if (checkpoint.ByteSizeLong() > kLargestCheckpoint) return;
    const absl::MutexLock lock(&mutex_);
    checkpoint_ = std::move(checkpoint);
  }

  // The solver has a thread of its own, and never waits for the server.
  absl::StatusOr<Outcome> Solve(const Task& task, const worker::v1::Task& given) {
    Monitor monitor{[this](const Iteration& iteration) { progress_.Append(iteration); },
                    stop_.get_token()};
    if (given.part_count() == 1) {
      monitor.checkpoint_seconds = std::min(given.checkpoint_seconds(), kMostLostSeconds);
      monitor.on_checkpoint = [&](const Coefficients& point) {
        KeepCheckpoint(point, given.checkpoint());
      };
    }
    PartJournal journal(given.path_checkpoint());
    std::future<Outcome> outcome = std::async(std::launch::async, [&] {
      return RunPart(task, given.part(), given.part_count(), monitor, journal);
    });
    const absl::Duration interval = absl::Seconds(given.checkpoint_seconds());
    absl::Time next_checkpoint = SteadyNow() + interval;
    for (bool done = false; !done;) {
      done = outcome.wait_for(pause_) == std::future_status::ready;
      worker::v1::ReportProgressRequest request;
      // Slurm gives a task that it stops some seconds before it kills it.
      const bool due = stop_.stop_requested() || (!done && SteadyNow() >= next_checkpoint);
      if (due && AddCheckpoint(journal, request)) next_checkpoint = SteadyNow() + interval;
      if (absl::Status status = Report(std::move(request)); !status.ok()) {
        stop_.request_stop();
        return status;
      }
    }
    return outcome.get();
  }

  // Returns whether there was a new one.
  bool AddCheckpoint(PartJournal& journal, worker::v1::ReportProgressRequest& request) {
    if (std::optional<storage::v1::PathCheckpoint> paths = journal.TakeCheckpoint()) {
      if (paths->ByteSizeLong() <= kLargestCheckpoint)
        *request.mutable_path_checkpoint() = *std::move(paths);
      return true;
    }
    const absl::MutexLock lock(&mutex_);
    if (checkpoint_) *request.mutable_checkpoint() = *std::exchange(checkpoint_, std::nullopt);
    return request.has_checkpoint();
  }

  // Sends `request` with the iterations that there are now.
  absl::Status Report(worker::v1::ReportProgressRequest request) {
    const int64_t newest = progress_.last().value_or(Iteration()).iteration;
    while (reported_ < newest || request.ByteSizeLong() > 0 || SteadyNow() > next_heartbeat_) {
      for (const Iteration& iteration : progress_.Read(reported_, kIterationsPerReport)) {
        *request.add_iterations() = ToProto(iteration);
        reported_ = iteration.iteration;
      }
      SCNPG_ASSIGN_OR_RETURN(const auto response, Ask(&Stub::ReportProgress, request));
      if (response.stop()) stop_.request_stop();
      pause_ = std::chrono::duration<double>(response.pause_seconds());
      next_heartbeat_ = SteadyNow() + kHeartbeat;
      request.Clear();
    }
    return absl::OkStatus();
  }

  absl::Status Send(const Outcome& outcome) {
    const std::string bytes = outcome.SerializeAsString();
    for (int64_t offset = 0; offset < std::ssize(bytes);) {
      worker::v1::SendOutcomeRequest piece;
      piece.set_offset(offset);
      piece.set_data(bytes.substr(offset, kChunkBytes));
      piece.set_last(offset + piece.data().size() == bytes.size());
      SCNPG_ASSIGN_OR_RETURN(const auto response, Ask(&Stub::SendOutcome, piece));
      offset = std::max<int64_t>(response.offset(), 0);
    }
    return absl::OkStatus();
  }

  const WorkerOptions& options_;
  std::stop_source stop_;
  client::Connection connection_;
  Stub stub_{connection_.channel()};
  // Why a download broke off, if that is no fault of the task or the node.
  absl::Status lost_server_;

  ProgressLog progress_{kKeptIterations};
  int64_t reported_ = 0;
  std::chrono::duration<double> pause_{0.1};
  absl::Time next_heartbeat_ = SteadyNow() + kHeartbeat;
  absl::Mutex mutex_;
  // One that is yet to be reported.
  std::optional<storage::v1::Checkpoint> checkpoint_ ABSL_GUARDED_BY(mutex_);
};

}  // namespace

absl::Status RunAttempt(const WorkerOptions& options, std::stop_source stop) {
  return Attempt(options, std::move(stop)).Run();
}

}  // namespace scnpg::server
