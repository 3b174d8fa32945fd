#ifndef SCNPG_SERVER_ACCESS_ADDRESS_H_
#define SCNPG_SERVER_ACCESS_ADDRESS_H_

#include <sys/socket.h>

#include <string>

#include "absl/status/statusor.h"

namespace scnpg::server {

// One place to listen on: a Unix socket, or an IP address and a port.
class Address {
 public:
  // Reads "unix:PATH" or "HOST:PORT". A name stands for one of its addresses, IPv4 if it has one.
  static absl::StatusOr<Address> Parse(const std::string& text);

  // Whether only this machine can reach it.
  bool is_local() const { return is_local_; }
  // Empty unless it is a Unix socket.
  const std::string& socket_path() const { return socket_path_; }
  // The address in the form that bind(2) and connect(2) take.
  const sockaddr* native() const { return reinterpret_cast<const sockaddr*>(&native_); }
  socklen_t native_size() const { return native_size_; }

  // Returns a copy that shows `port` in its text. The native form keeps its old port.
  Address WithPort(int port) const;
  std::string ToString() const;
  // The address that other machines should call. A wildcard becomes this machine's name.
  std::string ForOthers() const;

 private:
  Address() = default;

  std::string socket_path_;
  // Numeric, and without brackets.
  std::string host_;
  int port_ = 0;
  bool is_local_ = true;
  sockaddr_storage native_{};
  socklen_t native_size_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_ACCESS_ADDRESS_H_
