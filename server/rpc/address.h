#ifndef SCNPG_SERVER_RPC_ADDRESS_H_
#define SCNPG_SERVER_RPC_ADDRESS_H_

#include <string>

#include "absl/status/statusor.h"

namespace scnpg::server {

// One place to listen on: a Unix socket, or an IP address and a port.
class Address {
 public:
  // Reads "unix:PATH" or "HOST:PORT". A name stands for one of its addresses, IPv4 if it has one.
  // Given several, gRPC would settle for any that is free, and two servers could share the name.
  static absl::StatusOr<Address> Parse(const std::string& text);

  // Whether only this machine can reach it.
  bool is_local() const { return is_local_; }
  // Empty unless it is a Unix socket.
  const std::string& socket_path() const { return socket_path_; }

  Address WithPort(int port) const;
  std::string ToString() const;

  // Says why a server could not listen here. gRPC gives no cause, and it would replace the Unix
  // socket of a running server without a word.
  absl::Status CheckFree() const;

 private:
  Address() = default;

  std::string socket_path_;
  std::string host_;  // Numeric, and without brackets.
  int port_ = 0;
  bool is_local_ = true;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_ADDRESS_H_
