// How calls of each shape run on gRPC's callback API. Its few threads serve every call, so nothing
// here blocks them: what can take long is posted to a pool.
//
// A reactor owns itself from the moment that a handler returns it, and deletes itself in OnDone,
// which gRPC calls after Finish and after every other reaction has returned.

#ifndef SCNPG_SERVER_RPC_REACTORS_H_
#define SCNPG_SERVER_RPC_REACTORS_H_

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <cstdint>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/access/credentials.h"
#include "server/base/budget.h"
#include "server/base/errors.h"
#include "server/base/thread_pool.h"
#include "server/base/ticker.h"
#include "server/jobs/job_watch.h"
#include "server/operations/service.h"
#include "server/rpc/call_audit.h"

namespace scnpg::server {

using Context = grpc::CallbackServerContext;

// The status with which to finish a call. An error's reason goes into the call's trailer.
grpc::Status Conclude(Context& context, const absl::Status& status);

// Likewise, and moves a successful result into `response`.
template <typename Response>
grpc::Status Conclude(Context& context, absl::StatusOr<Response> result, Response& response) {
  if (!result.ok()) return Conclude(context, result.status());
  response = *std::move(result);
  return grpc::Status::OK;
}

// A streaming call that ends before it begins.
template <typename Reactor>
class Refusal final : public Reactor {
 public:
  Refusal(Context& context, const absl::Status& error) { this->Finish(Conclude(context, error)); }
  void OnDone() override { delete this; }
};

// Streams what `Source::Next()` returns until that is empty. It asks for a message only when the
// one before has gone out.
template <typename Response, typename Source>
class StreamReactor final : public grpc::ServerWriteReactor<Response> {
 public:
  StreamReactor(Context& context, Budget::Claim place)
      : context_(context), place_(std::move(place)) {}

  // Call once, from any thread. Once the handler has returned, this may delete the reactor.
  void Begin(absl::StatusOr<Source> source) {
    if (!source.ok()) {
      this->Finish(Conclude(context_, source.status()));
      return;
    }
    source_.emplace(*std::move(source));
    WriteNext();
  }

  void OnWriteDone(bool ok) override { ok ? WriteNext() : this->Finish(grpc::Status::CANCELLED); }
  void OnDone() override { delete this; }

 private:
  void WriteNext() {
    message_ = source_->Next();
    message_ ? this->StartWrite(&*message_) : this->Finish(grpc::Status::OK);
  }

  Context& context_;
  Budget::Claim place_;
  std::optional<Source> source_;
  std::optional<Response> message_;
};

// Starts calls. Every handler goes through it, and it runs nothing for a caller without a valid
// token. Thread-safe.
class Calls {
 public:
  // Whether a call may make a pass over a dataset. Those that do cannot hold up the others.
  enum class Cost : uint8_t { kLight, kHeavy };

  // Both must outlive this, and this every call.
  Calls(const Credentials& credentials, Service& service)
      : credentials_(credentials), service_(service) {}

  // `work` returns a StatusOr of the response.
  template <typename Response, typename Work>
  grpc::ServerUnaryReactor* Unary(Context* context, Cost cost, Response* response, Work work) {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    if (const absl::Status caller = CheckCaller(*context, credentials_); !caller.ok()) {
      reactor->Finish(Conclude(*context, caller));
    } else {
      Pool(cost).Post(
          [=] { reactor->Finish(Conclude(*context, CatchExceptions(work), *response)); });
    }
    return reactor;
  }

  // `open` returns a StatusOr of a StreamReactor's source.
  template <typename Response, typename Open>
  grpc::ServerWriteReactor<Response>* Stream(Context* context, Cost cost, Open open) {
    absl::StatusOr<Budget::Claim> place = AdmitStream(*context);
    if (!place.ok())
      return new Refusal<grpc::ServerWriteReactor<Response>>(*context, place.status());
    using Source = decltype(open())::value_type;
    auto* reactor = new StreamReactor<Response, Source>(*context, *std::move(place));
    Pool(cost).Post([=] { reactor->Begin(CatchExceptions(open)); });
    return reactor;
  }

  grpc::ServerReadReactor<v1::UploadDatasetRequest>* Upload(Context& context,
                                                            v1::Dataset& response);
  grpc::ServerWriteReactor<v1::WatchJobResponse>* Watch(Context& context,
                                                        const v1::WatchJobRequest& request);

 private:
  absl::StatusOr<Budget::Claim> AdmitStream(const Context& context);
  ThreadPool& Pool(Cost cost) { return cost == Cost::kLight ? light_pool_ : heavy_pool_; }

  const Credentials& credentials_;
  Service& service_;
  Ticker ticker_{absl::FromChrono(JobWatch::kPollInterval)};
  ThreadPool light_pool_{4};
  ThreadPool heavy_pool_{4};
  // Of its own, so that parsing large files does not hold up submissions.
  ThreadPool upload_pool_{2};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_REACTORS_H_
