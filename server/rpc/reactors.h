// How calls of each shape run on gRPC's callback API. Its few threads serve every call, so nothing
// here blocks them: what can take long is posted to a pool.
//
// A reactor owns itself from the moment that a handler returns it, and deletes itself in OnDone,
// which gRPC calls after Finish and after every other reaction has returned.

#ifndef SCNPG_SERVER_RPC_REACTORS_H_
#define SCNPG_SERVER_RPC_REACTORS_H_

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_callback.h>

#include <memory>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/base/errors.h"
#include "server/base/thread_pool.h"
#include "server/base/ticker.h"
#include "server/jobs/job_manager.h"
#include "server/store/dataset_store.h"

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

// Finishes a unary call at once. `outcome` is what Conclude takes after the context.
template <typename... Outcome>
grpc::ServerUnaryReactor* Reply(Context& context, Outcome&&... outcome) {
  grpc::ServerUnaryReactor* reactor = context.DefaultReactor();
  reactor->Finish(Conclude(context, std::forward<Outcome>(outcome)...));
  return reactor;
}

grpc::ServerReadReactor<v1::UploadDatasetRequest>* StartUpload(Context& context,
                                                               v1::Dataset& response,
                                                               DatasetStore& store,
                                                               ThreadPool& pool);

// `ticker` must tick every JobWatch::kPollInterval and have only watchers as subscribers.
grpc::ServerWriteReactor<v1::WatchJobResponse>* StartWatch(Context& context,
                                                           const v1::WatchJobRequest& request,
                                                           JobManager& jobs, Ticker& ticker,
                                                           const Limits& limits);

// Streams what `Source::Next()` returns until that is empty. It asks for a message only when the
// one before has gone out, so a slow reader costs one message of memory.
template <typename Response, typename Source>
class StreamReactor final : public grpc::ServerWriteReactor<Response> {
 public:
  explicit StreamReactor(Context& context) : context_(context) {}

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
  std::optional<Source> source_;
  std::optional<Response> message_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_REACTORS_H_
