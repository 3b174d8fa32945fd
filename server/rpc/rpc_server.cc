#include "server/rpc/rpc_server.h"

#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/resource_quota.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <algorithm>
#include <chrono>
#include <optional>
#include <utility>
#include <vector>

#include "absl/memory/memory.h"
#include "server/access/listener.h"
#include "server/base/log.h"
#include "server/rpc/library_logs.h"
#include "server/rpc/services.h"
#include "server/rpc/worker_service.h"

namespace scnpg::server {
namespace {

using Acceptor = grpc::experimental::ExternalConnectionAcceptor;

constexpr int kMaxRequestBytes = 64 * kMiB;
constexpr std::chrono::milliseconds kShutdownGrace{250};

std::shared_ptr<grpc::ServerCredentials> Transport(const std::optional<Credentials::Tls>& tls) {
  if (!tls) return grpc::InsecureServerCredentials();
  grpc::SslServerCredentialsOptions options(
      tls->client_authorities.empty() ? GRPC_SSL_DONT_REQUEST_CLIENT_CERTIFICATE
                                      : GRPC_SSL_REQUEST_AND_REQUIRE_CLIENT_CERTIFICATE_AND_VERIFY);
  options.pem_root_certs = tls->client_authorities;
  options.pem_key_cert_pairs.push_back({tls->key, tls->certificate});
  return grpc::SslServerCredentials(options);
}

void Configure(grpc::ServerBuilder& builder, const Limits& limits) {
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  // For the bytes of requests that are still arriving. Near it gRPC slows senders down, and beyond
  // it gRPC cancels calls.
  builder.SetResourceQuota(grpc::ResourceQuota().Resize(
      std::max<int64_t>(limits.process_bytes / 4, 2 * int64_t{kMaxRequestBytes})));
  // Clients may ping every 20 s. Half of that leaves room for jitter.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // Our own pings free the streams of peers that have vanished.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
}

}  // namespace

struct RpcServer::Parts {
  Parts(const Credentials& credentials, Service& service)
      : calls(credentials, service),
        dataset_service(calls, service.datasets()),
        job_service(calls, service.jobs()),
        model_service(calls, service),
        server_service(calls, service) {}

  Calls calls;
  DatasetService dataset_service;
  JobService job_service;
  ModelService model_service;
  ServerService server_service;
  std::optional<WorkerService> worker_service;
  std::unique_ptr<grpc::Server> server;
  std::unique_ptr<Acceptor> acceptor;
  std::unique_ptr<Listener> listener;
};

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const Address& address,
                                                            const Credentials& credentials,
                                                            Service& service) {
  SCNPG_ASSIGN_OR_RETURN(std::unique_ptr<Listener> listener, Listener::Open(address));
  RouteLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  auto parts = std::make_unique<Parts>(credentials, service);
  grpc::ServerBuilder builder;
  Configure(builder, service.limits());
  parts->acceptor = builder.experimental().AddExternalConnectionAcceptor(
      grpc::ServerBuilder::experimental_type::ExternalConnectionType::FROM_FD,
      Transport(credentials.tls()));
  std::vector<decltype(MakeCallAudit(credentials, service.metrics()))> interceptors;
  interceptors.push_back(MakeCallAudit(credentials, service.metrics()));
  builder.experimental().SetInterceptorCreators(std::move(interceptors));
  builder.RegisterService(&parts->dataset_service);
  builder.RegisterService(&parts->job_service);
  builder.RegisterService(&parts->model_service);
  builder.RegisterService(&parts->server_service);
  if (service.slurm() != nullptr)
    builder.RegisterService(
        &parts->worker_service.emplace(*service.slurm(), service.call_memory()));
  parts->server = builder.BuildAndStart();
  if (parts->server == nullptr) return Error(Reason::kInternal, "gRPC cannot start");
  for (const char* name :
       {v1::DatasetService::service_full_name(), v1::JobService::service_full_name(),
        v1::ModelService::service_full_name(), v1::ServerService::service_full_name()}) {
    parts->server->GetHealthCheckService()->SetServingStatus(name, true);
  }
  listener->Serve([&acceptor = *parts->acceptor, origin = listener->descriptor()](int connection) {
    Acceptor::NewConnectionParameters parameters{origin, connection, {}};
    acceptor.HandleNewConnection(&parameters);
  });
  parts->listener = std::move(listener);
  return absl::WrapUnique(new RpcServer(std::move(parts)));
}

RpcServer::RpcServer(std::unique_ptr<Parts> parts) : parts_(std::move(parts)) {}

const Address& RpcServer::address() const { return parts_->listener->address(); }

RpcServer::~RpcServer() {
  parts_->listener.reset();
  parts_->server->GetHealthCheckService()->Shutdown();
  parts_->server->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
}

}  // namespace scnpg::server
