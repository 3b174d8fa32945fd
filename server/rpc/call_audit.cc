#include "server/rpc/call_audit.h"

#include <grpc/grpc.h>

#include <string>
#include <string_view>

#include "absl/strings/str_replace.h"
#include "google/protobuf/descriptor.h"
#include "server/base/clock.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

using grpc::experimental::InterceptionHookPoints;
using grpc::experimental::InterceptorBatchMethods;
using grpc::experimental::ServerRpcInfo;

// Null unless `path`, which a caller chooses, names a method of our API.
const google::protobuf::MethodDescriptor* OwnMethod(std::string_view path) {
  if (!path.starts_with("/scnpg.")) return nullptr;
  return google::protobuf::DescriptorPool::generated_pool()->FindMethodByName(
      absl::StrReplaceAll(std::string(path.substr(1)), {{"/", "."}}));
}

class Audit final : public grpc::experimental::Interceptor {
 public:
  Audit(ServerRpcInfo& call, const Credentials& credentials, Metrics& metrics)
      : context_(*call.server_context()), credentials_(credentials), metrics_(metrics) {
    const std::string_view path = call.method() == nullptr ? "" : call.method();
    method_ = OwnMethod(path);
    guarded_ = method_ == nullptr && !path.starts_with("/grpc.health.v1.Health/");
  }
  Audit(const Audit&) = delete;
  Audit& operator=(const Audit&) = delete;
  ~Audit() override {
    const std::string method = method_ == nullptr ? "other" : std::string(method_->name());
    metrics_.RecordCall(method, user_, code_, absl::ToDoubleSeconds(SteadyNow() - began_));
    Log(Level::kDebug, "call ended",
        {{"method", method}, UserField(user_), {"code", absl::StatusCodeToString(code_)}});
  }

  void Intercept(InterceptorBatchMethods* batch) override {
    if (batch->QueryInterceptionHookPoint(InterceptionHookPoints::POST_RECV_INITIAL_METADATA) ||
        (guarded_ &&
         batch->QueryInterceptionHookPoint(InterceptionHookPoints::POST_RECV_MESSAGE))) {
      const absl::StatusOr<Caller> caller = credentials_.Identify(Authorization(context_));
      if (caller.ok()) {
        user_ = caller->name();
      } else if (guarded_) {
        grpc_call_cancel_with_status(context_.c_call(), GRPC_STATUS_UNAUTHENTICATED,
                                     ErrorText(caller.status()).c_str(), nullptr);
      }
    }
    if (batch->QueryInterceptionHookPoint(InterceptionHookPoints::PRE_SEND_STATUS)) {
      code_ = static_cast<absl::StatusCode>(batch->GetSendStatus().error_code());
    }
    batch->Proceed();
  }

 private:
  grpc::ServerContextBase& context_;
  const Credentials& credentials_;
  Metrics& metrics_;
  const google::protobuf::MethodDescriptor* method_;
  bool guarded_;
  std::string user_;
  const absl::Time began_ = SteadyNow();
  absl::StatusCode code_ = absl::StatusCode::kCancelled;
};

class AuditFactory final : public grpc::experimental::ServerInterceptorFactoryInterface {
 public:
  AuditFactory(const Credentials& credentials, Metrics& metrics)
      : credentials_(credentials), metrics_(metrics) {}

  // gRPC owns what this returns.
  grpc::experimental::Interceptor* CreateServerInterceptor(ServerRpcInfo* call) override {
    return new Audit(*call, credentials_, metrics_);
  }

 private:
  const Credentials& credentials_;
  Metrics& metrics_;
};

}  // namespace

std::string_view Authorization(const grpc::ServerContextBase& context) {
  const auto header = context.client_metadata().find("authorization");
  if (header == context.client_metadata().end()) return "";
  return {header->second.data(), header->second.size()};
}

std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> MakeCallAudit(
    const Credentials& credentials, Metrics& metrics) {
  return std::make_unique<AuditFactory>(credentials, metrics);
}

}  // namespace scnpg::server
