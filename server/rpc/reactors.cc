#include "server/rpc/reactors.h"

#include <functional>
#include <stop_token>
#include <string>

#include "absl/synchronization/mutex.h"
#include "server/base/text.h"
#include "server/jobs/job_watch.h"
#include "server/store/upload.h"
#include "spdlog/spdlog.h"

namespace scnpg::server {
namespace {

class UploadReactor final : public grpc::ServerReadReactor<v1::UploadDatasetRequest> {
 public:
  UploadReactor(Context& context, v1::Dataset& response, DatasetStore& store, ThreadPool& pool)
      : context_(context), response_(response), pool_(pool), upload_(store) {
    StartRead(&request_);
  }

  void OnReadDone(bool ok) override {
    if (!ok) {
      // Reading also ends when the call breaks, and half a file must not become a dataset. After a
      // message that is too large, IsCancelled can still be false here; but sending then fails.
      StartSendInitialMetadata();
      return;
    }
    const absl::Status status = CatchExceptions([this] { return upload_.Accept(request_); });
    status.ok() ? StartRead(&request_) : Finish(Conclude(context_, status));
  }

  void OnSendInitialMetadataDone(bool ok) override {
    if (!ok || context_.IsCancelled()) {
      Finish(grpc::Status::CANCELLED);
      return;
    }
    pool_.Post([this] {
      const auto store = [this] { return upload_.Finish(stop_.get_token()); };
      Finish(Conclude(context_, CatchExceptions(store), response_));
    });
  }

  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override { delete this; }

 private:
  Context& context_;
  v1::Dataset& response_;
  ThreadPool& pool_;
  Upload upload_;
  v1::UploadDatasetRequest request_;
  std::stop_source stop_;
};

// Polls a watch from the ticker's thread, from the thread that ends the job, and after each write.
// Whichever finds a message takes the stream, and holds it until that write is done.
class WatchReactor final : public grpc::ServerWriteReactor<v1::WatchJobResponse> {
 public:
  WatchReactor(JobWatch watch, Ticker& ticker)
      : watch_(std::move(watch)),
        on_end_(watch_.job_ended(), [this] { Advance(); }),
        on_tick_(ticker, [this] { Advance(); }) {
    Advance();
  }

  void OnWriteDone(bool ok) override {
    {
      const absl::MutexLock lock(&mutex_);
      stream_taken_ = false;
      abandoned_ |= !ok;
    }
    Advance();
  }

  void OnCancel() override {
    {
      const absl::MutexLock lock(&mutex_);
      abandoned_ = true;
    }
    Advance();
  }

  void OnDone() override { delete this; }

 private:
  void Advance() {
    absl::ReleasableMutexLock lock(&mutex_);
    if (stream_taken_) return;
    const bool abandoned = abandoned_;
    message_ = abandoned ? std::nullopt : watch_.Poll(JobWatch::Clock::now());
    if (!message_ && !abandoned) return;
    stream_taken_ = true;
    lock.Release();

    if (abandoned) {
      Finish(grpc::Status::CANCELLED);
    } else if (watch_.done()) {
      StartWriteAndFinish(&*message_, {}, grpc::Status::OK);
    } else {
      StartWrite(&*message_);
    }
  }

  absl::Mutex mutex_;
  // Set during a write, and for good once the call is finished.
  bool stream_taken_ ABSL_GUARDED_BY(mutex_) = false;
  bool abandoned_ ABSL_GUARDED_BY(mutex_) = false;
  // These two belong to whoever has taken the stream, and otherwise to the holder of the mutex.
  JobWatch watch_;
  std::optional<v1::WatchJobResponse> message_;
  // Last, since they call Advance as soon as they exist. Their destructors wait for such a call.
  std::stop_callback<std::function<void()>> on_end_;
  Ticker::Subscription on_tick_;
};

template <typename Response>
class RefusalReactor final : public grpc::ServerWriteReactor<Response> {
 public:
  explicit RefusalReactor(const grpc::Status& status) { this->Finish(status); }
  void OnDone() override { delete this; }
};

}  // namespace

grpc::Status Conclude(Context& context, const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  const std::string reason = ReasonName(status);
  const std::string text = ErrorText(status);
  spdlog::debug("refused a call: {}: {}", reason, text);
  context.AddTrailingMetadata("scnpg-reason", reason);
  // Abseil's codes are gRPC's.
  return {static_cast<grpc::StatusCode>(status.code()), text};
}

grpc::ServerReadReactor<v1::UploadDatasetRequest>* StartUpload(Context& context,
                                                               v1::Dataset& response,
                                                               DatasetStore& store,
                                                               ThreadPool& pool) {
  return new UploadReactor(context, response, store, pool);
}

grpc::ServerWriteReactor<v1::WatchJobResponse>* StartWatch(Context& context,
                                                           const v1::WatchJobRequest& request,
                                                           JobManager& jobs, Ticker& ticker,
                                                           const Limits& limits) {
  absl::StatusOr<JobWatch> watch = JobWatch::Open(jobs, request);
  if (ticker.subscribers() >= limits.watchers) {
    watch = Error(Reason::kServerFull, "the server is at its limit of %d watchers; try again later",
                  limits.watchers);
  }
  if (!watch.ok()) {
    return new RefusalReactor<v1::WatchJobResponse>(Conclude(context, watch.status()));
  }
  return new WatchReactor(*std::move(watch), ticker);
}

}  // namespace scnpg::server
