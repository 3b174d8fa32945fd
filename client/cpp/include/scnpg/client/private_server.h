#ifndef SCNPG_CLIENT_PRIVATE_SERVER_H_
#define SCNPG_CLIENT_PRIVATE_SERVER_H_

#include <sys/types.h>

#include <filesystem>
#include <memory>
#include <string>

#include "absl/status/statusor.h"

namespace scnpg::client {

// An scnpg-server for this process alone, on a Unix socket in a folder that only this user can
// enter. It ends with this object or with this process, however that ends, because it reads from a
// pipe that only this process holds.
class PrivateServer {
 public:
  // Returns once the server listens, or UNAVAILABLE. Without a `program`, looks for scnpg-server
  // beside the running binary and then on PATH.
  static absl::StatusOr<std::unique_ptr<PrivateServer>> Start(
      const std::filesystem::path& program = {});

  PrivateServer(const PrivateServer&) = delete;
  PrivateServer& operator=(const PrivateServer&) = delete;

  // Waits for the server to end. Destroy its clients first, or it will wait for them to leave.
  // In a forked child it leaves the server to the parent.
  ~PrivateServer();

  // For the constructor of `Client`.
  const std::string& address() const { return address_; }

 private:
  explicit PrivateServer(std::filesystem::path folder);

  absl::Status Launch(const std::filesystem::path& program);

  const std::filesystem::path folder_;
  const std::string address_;
  const pid_t owner_;
  pid_t process_ = -1;
  // The writing end of the server's standard input.
  int lifeline_ = -1;
};

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_PRIVATE_SERVER_H_
