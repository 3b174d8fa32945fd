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
#include <memory>
#include <optional>
#include <type_traits>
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
#include "server/rpc/raw_messages.h"

namespace scnpg::server {

using Context = grpc::CallbackServerContext;
using Bytes = grpc::ByteBuffer;
using WriteReactor = grpc::ServerWriteReactor<Bytes>;
using ReadReactor = grpc::ServerReadReactor<Bytes>;

struct UnaryCall {
  Context* context;
  const Bytes* request;
  Bytes* response;
};

// A generated service with the methods that are named in their raw form, which takes bytes.
template <typename Service, template <typename> typename... Methods>
struct Raw : Service {};
template <typename Service, template <typename> typename First,
          template <typename> typename... Rest>
struct Raw<Service, First, Rest...> : First<Raw<Service, Rest...>> {};

// The status with which to finish a call. An error's reason goes into the call's trailer.
grpc::Status Conclude(Context& context, const absl::Status& status);

// Likewise, and writes a successful result into `response`.
template <typename Response>
grpc::Status Conclude(Context& context, const absl::StatusOr<Response>& result, Bytes& response) {
  if (!result.ok()) return Conclude(context, result.status());
  response = ToWire(*result);
  return grpc::Status::OK;
}

// A request that waits for a thread, and holds the memory of its bytes meanwhile.
class RawRequest {
 public:
  RawRequest(const Bytes& wire, CallMemory& memory)
      : wire_(wire),
        memory_(memory),
        held_(At("the request", memory.Reserve(static_cast<int64_t>(wire.Length())))) {}

  const absl::Status& status() const { return held_.status(); }

  // Returns what `work` does with the parsed request, or why there is none. Call it once.
  template <typename Request, typename Work>
  std::invoke_result_t<Work, const Request&> Answer(const Work& work) {
    return CatchExceptions([&]() -> std::invoke_result_t<Work, const Request&> {
      SCNPG_RETURN_IF_ERROR(status());
      Request request;
      SCNPG_ASSIGN_OR_RETURN(const Budget::Claim parsed, ParseRequest(wire_, memory_, request));
      return work(request);
    });
  }

 private:
  Bytes wire_;
  CallMemory& memory_;
  absl::StatusOr<Budget::Claim> held_;
};

// Answers a call on `pool`, unless `admission` refuses it. `work` takes the request and returns a
// StatusOr of the response.
template <typename Request, typename Work>
grpc::ServerUnaryReactor* AnswerOn(ThreadPool& pool, CallMemory& memory, absl::Status admission,
                                   const UnaryCall& call, const Work& work) {
  grpc::ServerUnaryReactor* reactor = call.context->DefaultReactor();
  const auto request = std::make_shared<RawRequest>(*call.request, memory);
  admission.Update(request->status());
  if (admission.ok()) {
    pool.Post([=] {
      reactor->Finish(Conclude(*call.context, request->Answer<Request>(work), *call.response));
    });
  } else {
    reactor->Finish(Conclude(*call.context, admission));
  }
  return reactor;
}

// A streaming call that ends before it begins.
template <typename Reactor>
class Refusal final : public Reactor {
 public:
  Refusal(Context& context, const absl::Status& error) { this->Finish(Conclude(context, error)); }
  void OnDone() override { delete this; }
};

// Streams what `Source::Next()` returns until `Source::done()`. It asks for a message only when the
// one before has gone out, and does so on `pool`.
template <typename Source>
class StreamReactor final : public WriteReactor {
 public:
  StreamReactor(Context& context, Caller caller, Budget::Claim place, ThreadPool& pool)
      : context_(context), caller_(std::move(caller)), place_(std::move(place)), pool_(pool) {}

  // Call once, from a pool. Once the handler has returned, this may delete the reactor.
  void Begin(absl::StatusOr<Source> source) {
    if (!source.ok()) {
      Finish(Conclude(context_, source.status()));
      return;
    }
    source_.emplace(*std::move(source));
    WriteNext(*source_);
  }

  void OnWriteDone(bool ok) override {
    ok&& source_ ? pool_.Post([this, &source = *source_] { WriteNext(source); })
                 : Finish(grpc::Status::CANCELLED);
  }
  void OnDone() override { delete this; }

 private:
  void WriteNext(Source& source) {
    const absl::Status made = CatchExceptions([&] {
      SCNPG_RETURN_IF_ERROR(caller_.CheckToken());
      SCNPG_ASSIGN_OR_RETURN(const auto message, source.Next());
      message_ = ToWire(message);
      return absl::OkStatus();
    });
    if (!made.ok()) {
      Finish(Conclude(context_, made));
    } else if (source.done()) {
      StartWriteAndFinish(&message_, {}, grpc::Status::OK);
    } else {
      StartWrite(&message_);
    }
  }

  Context& context_;
  const Caller caller_;
  Budget::Claim place_;
  ThreadPool& pool_;
  std::optional<Source> source_;
  Bytes message_;
};

// Starts calls. Every handler goes through it, and it runs nothing for a caller without a valid
// token. Thread-safe.
class Calls {
 public:
  // Whether a call may make a pass over a dataset or a result. Such calls have their own threads,
  // so that they cannot hold up the others.
  enum class Cost : uint8_t { kLight, kHeavy, kDownload };

  // Both arguments must outlive this object, which must outlive every call.
  Calls(const Credentials& credentials, Service& service)
      : credentials_(credentials), service_(service) {}

  // `work` takes the caller and the request, and returns a StatusOr of the response.
  template <typename Request, typename Work>
  grpc::ServerUnaryReactor* Unary(const UnaryCall& call, Cost cost, const Work& work) {
    const absl::StatusOr<Caller> caller = credentials_.Identify(Authorization(*call.context));
    return AnswerOn<Request>(Pool(cost), service_.call_memory(), caller.status(), call,
                             OnBehalfOf<Request>(caller, work));
  }

  // `open` takes the same, and returns a StatusOr of a StreamReactor's source.
  template <typename Request, typename Open>
  WriteReactor* Stream(Context& context, const Bytes& wire, Cost cost, Open open) {
    const absl::StatusOr<Caller> caller = credentials_.Identify(Authorization(context));
    absl::StatusOr<Budget::Claim> place = AdmitStream(caller);
    const auto request = std::make_shared<RawRequest>(wire, service_.call_memory());
    if (!place.ok() || !request->status().ok()) {
      return new Refusal<WriteReactor>(context, place.ok() ? request->status() : place.status());
    }
    using Source = std::invoke_result_t<Open, const Caller&, const Request&>::value_type;
    auto* reactor = new StreamReactor<Source>(context, *caller, *std::move(place), download_pool_);
    Pool(cost).Post(
        [=] { reactor->Begin(request->Answer<Request>(OnBehalfOf<Request>(caller, open))); });
    return reactor;
  }

  ReadReactor* Upload(Context& context, Bytes& response);
  WriteReactor* Watch(Context& context, const Bytes& request);

 private:
  // A token may be withdrawn while its call waits for a thread.
  template <typename Request, typename Work>
  static auto OnBehalfOf(const absl::StatusOr<Caller>& caller, const Work& work) {
    return
        [=](const Request& request) -> std::invoke_result_t<Work, const Caller&, const Request&> {
          SCNPG_RETURN_IF_ERROR(caller.ok() ? caller->CheckToken() : caller.status());
          return work(*caller, request);
        };
  }

  absl::StatusOr<Budget::Claim> AdmitStream(const absl::StatusOr<Caller>& caller);
  ThreadPool& Pool(Cost cost);

  const Credentials& credentials_;
  Service& service_;
  Ticker ticker_{absl::FromChrono(JobWatch::kPollInterval)};
  ThreadPool light_pool_{4};
  ThreadPool heavy_pool_{4};
  ThreadPool download_pool_{2};
  // Uploads have their own pool, so that parsing large files does not hold up submissions.
  ThreadPool upload_pool_{2};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_REACTORS_H_
