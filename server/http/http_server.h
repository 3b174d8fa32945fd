#ifndef SCNPG_SERVER_HTTP_HTTP_SERVER_H_
#define SCNPG_SERVER_HTTP_HTTP_SERVER_H_

#include <memory>

#include "absl/status/statusor.h"
#include "server/access/address.h"
#include "server/access/credentials.h"
#include "server/operations/service.h"

namespace scnpg::server {

// The HTTP server. One thread serves all connections and waits for nothing else, so neither slow
// peers nor slow requests hold up the others.
class HttpServer {
 public:
  // Accepts requests once this returns. `credentials` and `service` must outlive the server.
  static absl::StatusOr<std::unique_ptr<HttpServer>> Start(const Address& address,
                                                           const Credentials& credentials,
                                                           Service& service);
  // Closes all connections.
  ~HttpServer();

  // With the port that was chosen, if 0 was asked for.
  const Address& address() const;

 private:
  // Keeps libevent's headers out of this one.
  class Loop;

  explicit HttpServer(std::unique_ptr<Loop> loop);

  std::unique_ptr<Loop> loop_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_HTTP_SERVER_H_
