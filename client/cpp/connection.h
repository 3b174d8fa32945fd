#ifndef SCNPG_CLIENT_CPP_CONNECTION_H_
#define SCNPG_CLIENT_CPP_CONNECTION_H_

#include <grpcpp/client_context.h>

#include <atomic>
#include <cstdint>
#include <memory>
#include <stop_token>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"
#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "scnpg/client/client.h"
#include "scnpg/v1/service.grpc.pb.h"

namespace scnpg::client {

// The key under which the server's stable reason is kept, both in a status's payload and in the
// call's metadata.
inline constexpr absl::string_view kReasonKey = "scnpg-reason";
// The same key for the server's v1::Error.
inline constexpr absl::string_view kErrorKey = "scnpg-error-bin";

// A channel to one server, with the rules for reporting and repeating calls. Thread-safe.
class Connection {
 public:
  template <typename Stub, typename Request, typename Response>
  using UnaryMethod = grpc::Status (Stub::*)(grpc::ClientContext*, const Request&, Response*);

  template <typename Stub, typename Request, typename Response>
  using StreamMethod = std::unique_ptr<grpc::ClientReader<Response>> (Stub::*)(grpc::ClientContext*,
                                                                               const Request&);

  Connection(std::string address, const ClientOptions& options);

  v1::DatasetService::Stub& datasets() { return datasets_; }
  v1::JobService::Stub& jobs() { return jobs_; }
  v1::ModelService::Stub& models() { return models_; }
  v1::ServerService::Stub& server() { return server_; }

  const std::shared_ptr<grpc::ChannelInterface>& channel() const { return channel_; }

  // Has Retry treat the server as one that has answered before.
  void ExpectServer() { ++answers_; }

  // This may be called only while no call is under way.
  void set_patience(absl::Duration patience) { patience_ = patience; }

  // Adds the token to a call.
  void Authorize(grpc::ClientContext& context) const;

  // Makes a call once.
  template <typename Stub, typename Request, typename Response>
  absl::Status Call(Stub& stub, UnaryMethod<Stub, Request, Response> method, const Request& request,
                    Response& response) {
    grpc::ClientContext context;
    Authorize(context);
    return Conclude((stub.*method)(&context, request, &response), context);
  }

  // Makes a call that is safe to repeat.
  template <typename Stub, typename Request, typename Response>
  absl::StatusOr<Response> Ask(Stub& stub, UnaryMethod<Stub, Request, Response> method,
                               const Request& request) {
    Response response;
    absl::Status status = Retry([&] { return Call(stub, method, request, response); });
    if (!status.ok()) return status;
    return response;
  }

  // Makes a streaming call once, and passes each message to `receive`.
  template <typename Stub, typename Request, typename Response, typename Receiver>
  absl::Status Read(Stub& stub, StreamMethod<Stub, Request, Response> method,
                    const Request& request, const Receiver& receive,
                    const std::stop_token& stop = {}) {
    grpc::ClientContext context;
    Authorize(context);
    const std::stop_callback cancel(stop, [&context] { context.TryCancel(); });
    const auto stream = (stub.*method)(&context, request);
    for (Response response; stream->Read(&response);) {
      ++answers_;
      receive(response);
    }
    return Conclude(stream->Finish(), context);
  }

  // Translates the outcome of a call. One that the network broke off is UNAVAILABLE.
  absl::Status Conclude(const grpc::Status& outcome, const grpc::ClientContext& context);

  // Repeats `attempt` while it is UNAVAILABLE, until the server has been silent for the whole of
  // the patience. A server that has never answered gets only a moment, since a wrong address is
  // likelier than a passing fault. Returns CANCELLED once `stop` is requested.
  absl::Status Retry(absl::FunctionRef<absl::Status()> attempt, const std::stop_token& stop = {});

 private:
  const std::string address_;
  absl::Duration patience_;
  const std::string token_;
  const std::shared_ptr<grpc::ChannelInterface> channel_;
  v1::DatasetService::Stub datasets_;
  v1::JobService::Stub jobs_;
  v1::ModelService::Stub models_;
  v1::ServerService::Stub server_;
  // Counts what has come from the server.
  std::atomic<int64_t> answers_ = 0;
};

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_CPP_CONNECTION_H_
