#ifndef SCNPG_SERVER_RPC_RPC_SERVER_H_
#define SCNPG_SERVER_RPC_RPC_SERVER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/access/address.h"
#include "server/access/credentials.h"
#include "server/operations/service.h"

namespace scnpg::server {

// The gRPC server, with the standard health and reflection services.
class RpcServer {
 public:
  // Accepts calls once this returns. `credentials` and `service` must outlive the server.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const Address& address,
                                                          const Credentials& credentials,
                                                          Service& service);
  // Gives open calls a moment to end, cancels the rest, and waits until none is left.
  ~RpcServer();

  // With the port that was chosen, if 0 was asked for.
  const Address& address() const;

 private:
  // Keeps gRPC's headers out of this one.
  struct Parts;

  explicit RpcServer(std::unique_ptr<Parts> parts);

  std::unique_ptr<Parts> parts_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_RPC_SERVER_H_
