#include "server/rpc/rpc_server.h"

#include <grpc/support/log.h>
#include <grpcpp/ext/proto_server_reflection_plugin.h>
#include <grpcpp/health_check_service_interface.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>

#include <chrono>
#include <utility>

#include "absl/strings/str_replace.h"
#include "server/base/text.h"
#include "server/rpc/services.h"
#include "spdlog/spdlog.h"

namespace scnpg::server {
namespace {

constexpr int kMaxRequestBytes = 64 * kMiB;
constexpr std::chrono::milliseconds kShutdownGrace{250};

// The libraries' messages can quote a peer, and must obey the log level.
void RouteLibraryLogs() {
  static constexpr size_t kMaxBytes = 1000;
  gpr_set_log_function([](gpr_log_func_args* entry) {
    spdlog::log(
        entry->severity == GPR_LOG_SEVERITY_ERROR ? spdlog::level::warn : spdlog::level::debug,
        "gRPC: {}", Printable(entry->message, kMaxBytes));
  });
  google::protobuf::SetLogHandler(
      [](google::protobuf::LogLevel, const char*, int, const std::string& message) {
        spdlog::warn("protobuf: {}", Printable(message, kMaxBytes));
      });
}

void Configure(grpc::ServerBuilder& builder) {
  builder.SetMaxReceiveMessageSize(kMaxRequestBytes);
  // By default a second server on the port would silently take half of the connections.
  builder.AddChannelArgument(GRPC_ARG_ALLOW_REUSEPORT, 0);
  // Clients may ping every 20 s. Half of that leaves room for jitter.
  builder.AddChannelArgument(GRPC_ARG_HTTP2_MIN_RECV_PING_INTERVAL_WITHOUT_DATA_MS, 10'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_PERMIT_WITHOUT_CALLS, 1);
  // Our own pings free the streams of peers that have vanished.
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIME_MS, 60'000);
  builder.AddChannelArgument(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 60'000);
}

}  // namespace

struct RpcServer::Parts {
  Parts(DatasetStore& store, JobManager& jobs)
      : dataset_service(store, upload_pool),
        job_service(jobs, store.limits(), request_pool),
        model_service(jobs, store, request_pool) {}

  // Two pools, so that parsing large files does not hold up submissions. Both are small, since
  // each thread can hold a dataset in the making.
  ThreadPool upload_pool{2};
  ThreadPool request_pool{4};
  DatasetService dataset_service;
  JobService job_service;
  ModelService model_service;
  std::unique_ptr<grpc::Server> server;
};

absl::StatusOr<std::unique_ptr<RpcServer>> RpcServer::Start(const Address& address,
                                                            DatasetStore& store, JobManager& jobs) {
  SCNPG_RETURN_IF_ERROR(address.CheckFree());
  RouteLibraryLogs();
  grpc::EnableDefaultHealthCheckService(true);
  grpc::reflection::InitProtoReflectionServerBuilderPlugin();

  auto parts = std::make_unique<Parts>(store, jobs);
  grpc::ServerBuilder builder;
  Configure(builder);
  int port = 0;
  // gRPC reads the address as a URI.
  builder.AddListeningPort(absl::StrReplaceAll(address.ToString(), {{"%", "%25"}}),
                           grpc::InsecureServerCredentials(), &port);
  builder.RegisterService(&parts->dataset_service);
  builder.RegisterService(&parts->job_service);
  builder.RegisterService(&parts->model_service);
  parts->server = builder.BuildAndStart();
  if (parts->server == nullptr) {
    return absl::UnavailableError("cannot listen on " + address.ToString());
  }
  for (const char* service :
       {v1::DatasetService::service_full_name(), v1::JobService::service_full_name(),
        v1::ModelService::service_full_name()}) {
    parts->server->GetHealthCheckService()->SetServingStatus(service, true);
  }
  return std::unique_ptr<RpcServer>(new RpcServer(address.WithPort(port), std::move(parts)));
}

RpcServer::RpcServer(Address address, std::unique_ptr<Parts> parts)
    : address_(std::move(address)), parts_(std::move(parts)) {}

RpcServer::~RpcServer() {
  parts_->server->GetHealthCheckService()->Shutdown();
  parts_->server->Shutdown(std::chrono::system_clock::now() + kShutdownGrace);
}

}  // namespace scnpg::server
