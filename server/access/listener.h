#ifndef SCNPG_SERVER_ACCESS_LISTENER_H_
#define SCNPG_SERVER_ACCESS_LISTENER_H_

#include <functional>
#include <memory>
#include <stop_token>
#include <thread>

#include "absl/status/statusor.h"
#include "server/access/address.h"

namespace scnpg::server {

// A listening socket. gRPC's own gives no cause when it cannot bind, replaces the Unix socket of a
// running server without a word, and never accepts again once the process has run out of
// descriptors.
class Listener {
 public:
  // Receives each new connection as a non-blocking descriptor, and must close it.
  using Handler = std::function<void(int connection)>;

  // Fails if anything else listens there.
  static absl::StatusOr<std::unique_ptr<Listener>> Open(const Address& address);
  // Waits for a call of the handler that is in progress, and removes a Unix socket's file.
  ~Listener();

  // With the port that was chosen, if 0 was asked for.
  const Address& address() const { return address_; }
  // The non-blocking socket, for a library that accepts connections by itself.
  int descriptor() const { return descriptor_; }

  // Accepts on a thread of its own. Call it at most once.
  void Serve(Handler handler);

 private:
  Listener(Address address, int descriptor);

  void Accept(const std::stop_token& stop, const Handler& handler) const;

  Address address_;
  const int descriptor_;
  bool owns_file_ = false;
  std::jthread thread_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_ACCESS_LISTENER_H_
