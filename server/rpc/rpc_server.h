#ifndef SCNPG_SERVER_RPC_RPC_SERVER_H_
#define SCNPG_SERVER_RPC_RPC_SERVER_H_

#include <memory>
#include <string>

#include "absl/status/statusor.h"
#include "server/jobs/job_manager.h"
#include "server/rpc/address.h"
#include "server/store/dataset_store.h"

namespace scnpg::server {

// The gRPC door to the store and the jobs, with the standard health and reflection services.
class RpcServer {
 public:
  // Accepts calls once this returns. `store` and `jobs` must outlive the server.
  static absl::StatusOr<std::unique_ptr<RpcServer>> Start(const Address& address,
                                                          DatasetStore& store, JobManager& jobs);
  // Gives open calls a moment to end, cancels the rest, and waits until none is left.
  ~RpcServer();

  // With the port that was chosen, if 0 was asked for.
  const Address& address() const { return address_; }

 private:
  // Keeps gRPC's headers out of this one.
  struct Parts;

  RpcServer(Address address, std::unique_ptr<Parts> parts);

  Address address_;
  std::unique_ptr<Parts> parts_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_RPC_SERVER_H_
