#ifndef SCNPG_SERVER_RPC_CALL_AUDIT_H_
#define SCNPG_SERVER_RPC_CALL_AUDIT_H_

#include <grpcpp/server_context.h>
#include <grpcpp/support/server_interceptor.h>

#include <memory>
#include <string_view>

#include "absl/status/status.h"
#include "server/access/credentials.h"
#include "server/operations/metrics.h"

namespace scnpg::server {

// The value of that header, or "".
std::string_view Authorization(const grpc::ServerContextBase& context);

// Sees every call. It times and logs each one under its user, and breaks off those without a token
// to the services that gRPC itself provides, such as reflection, except for health. An interceptor
// cannot keep a handler from running, so our own handlers check for themselves. Both arguments must
// outlive the server.
std::unique_ptr<grpc::experimental::ServerInterceptorFactoryInterface> MakeCallAudit(
    const Credentials& credentials, Metrics& metrics);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_CALL_AUDIT_H_
