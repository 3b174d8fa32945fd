#include "server/rpc/reactors.h"

#include <atomic>
#include <functional>
#include <stop_token>
#include <string>

#include "absl/synchronization/mutex.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/store/upload.h"

namespace scnpg::server {
namespace {

using Clock = JobWatch::Clock;

constexpr size_t kMostTrailerBytes = 7000;

// The message is percent-encoded, and the rest is sent in base 64.
size_t TrailerBytes(const v1::Error& error) {
  const std::string& text = error.message();
  const size_t escaped =
      std::ranges::count_if(text, [](char c) { return c < ' ' || c > '~' || c == '%'; });
  return text.size() + 2 * escaped + (error.ByteSizeLong() - text.size()) * 4 / 3;
}

class UploadReactor final : public ReadReactor {
 public:
  struct Pools {
    ThreadPool& receiving;
    ThreadPool& parsing;
  };

  UploadReactor(Context& context, Bytes& response, const Caller& caller, Budget::Claim place,
                Service& service, Pools pools, Ticker& ticker)
      : context_(context),
        response_(response),
        place_(std::move(place)),
        pools_(pools),
        memory_(service.call_memory()),
        patience_(service.limits().upload_idle_time),
        upload_(service.BeginUpload(caller)),
        on_tick_(ticker, [this] { EndIfUnwanted(); }) {
    Read();
  }

  void OnReadDone(bool ok) override {
    if (waiting_since_.exchange(kNotWaiting) == kNotWaiting) return;  // It has timed out.
    if (!ok) {
      // Reading also ends when the call breaks, and half a file must not become a dataset. After a
      // message that is too large, IsCancelled can still be false here; but sending then fails.
      StartSendInitialMetadata();
      return;
    }
    pools_.receiving.Post([this] {
      const absl::Status status = CatchExceptions([this] {
        v1::UploadDatasetRequest request;
        SCNPG_ASSIGN_OR_RETURN(const Budget::Claim parsed,
                               ParseRequest(request_, memory_, request));
        return upload_.Accept(request);
      });
      status.ok() ? Read() : Finish(Conclude(context_, status));
    });
  }

  void OnSendInitialMetadataDone(bool ok) override {
    if (!ok || context_.IsCancelled()) {
      Finish(grpc::Status::CANCELLED);
      return;
    }
    pools_.parsing.Post([this] {
      const auto store = [this] { return upload_.Finish(stop_.get_token()); };
      Finish(Conclude(context_, CatchExceptions(store), response_));
    });
  }

  void OnCancel() override { stop_.request_stop(); }
  void OnDone() override { delete this; }

 private:
  static constexpr Clock::time_point kNotWaiting = Clock::time_point::max();

  void Read() {
    waiting_since_ = Clock::now();
    StartRead(&request_);
  }

  void EndIfUnwanted() {
    Clock::time_point since = waiting_since_;
    if (since == kNotWaiting) return;
    absl::Status status = upload_.caller().CheckToken();
    if (absl::FromChrono(Clock::now() - since) >= patience_) {
      status.Update(Error(Reason::kIdle, "the upload sent nothing for %s (--upload-timeout)",
                          absl::FormatDuration(patience_)));
    }
    if (!status.ok() && waiting_since_.compare_exchange_strong(since, kNotWaiting)) {
      Finish(Conclude(context_, status));
    }
  }

  Context& context_;
  Bytes& response_;
  Budget::Claim place_;
  Pools pools_;
  CallMemory& memory_;
  const absl::Duration patience_;
  Upload upload_;
  Bytes request_;
  std::stop_source stop_;
  // During a read, whoever resets this decides how the call goes on.
  std::atomic<Clock::time_point> waiting_since_ = kNotWaiting;
  Ticker::Subscription on_tick_;  // Last, since it calls as soon as it exists.
};

// Polls a watch from the ticker's thread, from the thread that ends the job, and after each write.
// Whichever finds a message takes the stream, and holds it until that write is done.
class WatchReactor final : public WriteReactor {
 public:
  WatchReactor(Context& context, Caller caller, JobWatch watch, Budget::Claim place, Ticker& ticker)
      : context_(context),
        caller_(std::move(caller)),
        place_(std::move(place)),
        watch_(std::move(watch)),
        on_end_(watch_.job().ended(), [this] { Advance(); }),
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
    const absl::Status token = caller_.CheckToken();
    const bool goes_on = !abandoned && token.ok();
    const std::optional<JobNews> news = goes_on ? watch_.Poll(Clock::now()) : std::nullopt;
    if (!news && goes_on) return;
    stream_taken_ = true;
    lock.Release();
    if (news) message_ = ToWire(*news);

    if (abandoned) {
      Finish(grpc::Status::CANCELLED);
    } else if (!token.ok()) {
      Finish(Conclude(context_, token));
    } else if (watch_.done()) {
      StartWriteAndFinish(&message_, {}, Conclude(context_, watch_.status()));
    } else {
      StartWrite(&message_);
    }
  }

  Context& context_;
  const Caller caller_;
  Budget::Claim place_;
  absl::Mutex mutex_;
  // Set during a write, and for good once the call is finished.
  bool stream_taken_ ABSL_GUARDED_BY(mutex_) = false;
  bool abandoned_ ABSL_GUARDED_BY(mutex_) = false;
  // These two belong to whoever has taken the stream, and otherwise to the holder of the mutex.
  JobWatch watch_;
  Bytes message_;
  // Last, since they call Advance as soon as they exist. Their destructors wait for such a call.
  std::stop_callback<std::function<void()>> on_end_;
  Ticker::Subscription on_tick_;
};

}  // namespace

grpc::Status Conclude(Context& context, const absl::Status& status) {
  if (status.ok()) return grpc::Status::OK;
  // Clients drop trailers of more than 8 KiB in all.
  constexpr size_t kLongestCause = 500;
  v1::Error error = Describe(status);
  if (TrailerBytes(error) > kMostTrailerBytes) error = Describe(status, kLongestCause);
  const std::string reason = error.reason();
  const std::string text = std::move(*error.mutable_message());
  error.clear_message();
  Log(Level::kDebug, "call refused",
      {{"reason", reason}, {"error", text}, {"peer", context.peer()}});
  context.AddTrailingMetadata("scnpg-reason", reason);
  context.AddTrailingMetadata("scnpg-error-bin", error.SerializeAsString());
  // Abseil's codes are gRPC's.
  return {static_cast<grpc::StatusCode>(status.code()), text};
}

ReadReactor* Calls::Upload(Context& context, Bytes& response) {
  const absl::StatusOr<Caller> caller = credentials_.Identify(Authorization(context));
  absl::StatusOr<Budget::Claim> place = AdmitStream(caller);
  if (!place.ok()) {
    return new Refusal<ReadReactor>(context, place.status());
  }
  return new UploadReactor(context, response, *caller, *std::move(place), service_,
                           {light_pool_, upload_pool_}, ticker_);
}

WriteReactor* Calls::Watch(Context& context, const Bytes& request) {
  const absl::StatusOr<Caller> caller = credentials_.Identify(Authorization(context));
  absl::StatusOr<Budget::Claim> place = AdmitStream(caller);
  const auto open = [&](const v1::WatchJobRequest& parsed) {
    return JobWatch::Open(*caller, service_.jobs(), parsed);
  };
  absl::StatusOr<JobWatch> watch =
      place.ok() ? RawRequest(request, service_.call_memory()).Answer<v1::WatchJobRequest>(open)
                 : place.status();
  if (!watch.ok()) {
    return new Refusal<WriteReactor>(context, watch.status());
  }
  return new WatchReactor(context, *caller, *std::move(watch), *std::move(place), ticker_);
}

ThreadPool& Calls::Pool(Cost cost) {
  if (cost == Cost::kDownload) return download_pool_;
  return cost == Cost::kLight ? light_pool_ : heavy_pool_;
}

absl::StatusOr<Budget::Claim> Calls::AdmitStream(const absl::StatusOr<Caller>& caller) {
  SCNPG_RETURN_IF_ERROR(caller.status());
  return service_.OpenStream();
}

}  // namespace scnpg::server
