#include "server/access/listener.h"

#include <netinet/in.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <sys/socket.h>
#include <unistd.h>

#include <cerrno>
#include <chrono>
#include <filesystem>
#include <system_error>
#include <utility>

#include "absl/memory/memory.h"
#include "absl/strings/str_format.h"
#include "server/base/log.h"
#include "server/base/machine.h"

namespace scnpg::server {
namespace {

constexpr int kSocketFlags = SOCK_NONBLOCK | SOCK_CLOEXEC;
// Connections leave this many descriptors to the store and to health checks.
constexpr int kSpareDescriptors = 64;
constexpr std::chrono::milliseconds kPauseAfterFailure(50);

void SetOption(int socket, int level, int name, int value) {
  setsockopt(socket, level, name, &value, sizeof value);
}

// A socket that nobody answers was left by a server that was killed.
void RemoveIfAbandoned(const Address& address) {
  std::error_code ignored;
  if (!std::filesystem::is_socket(address.socket_path(), ignored)) return;
  const int probe = socket(AF_UNIX, SOCK_STREAM | kSocketFlags, 0);
  if (connect(probe, address.native(), address.native_size()) != 0 && errno == ECONNREFUSED) {
    unlink(address.socket_path().c_str());
  }
  close(probe);
}

int PortOf(int socket) {
  // The port lies at the same place in the addresses of both versions of IP.
  sockaddr_in6 name{};
  socklen_t size = sizeof name;
  getsockname(socket, reinterpret_cast<sockaddr*>(&name), &size);
  return ntohs(name.sin6_port);
}

}  // namespace

absl::StatusOr<std::unique_ptr<Listener>> Listener::Open(const Address& address) {
  const auto failure = [&] {
    const std::string cause = std::generic_category().message(errno);
    return absl::UnavailableError(
        absl::StrFormat("cannot listen on %s: %s", address.ToString(), cause));
  };
  const int descriptor = socket(address.native()->sa_family, SOCK_STREAM | kSocketFlags, 0);
  if (descriptor < 0) return failure();
  auto listener = absl::WrapUnique(new Listener(address, descriptor));

  const bool is_file = !address.socket_path().empty();
  if (is_file) RemoveIfAbandoned(address);
  // The closed connections of an earlier server do not count, and [::] takes IPv4 too.
  SetOption(descriptor, SOL_SOCKET, SO_REUSEADDR, 1);
  SetOption(descriptor, IPPROTO_IPV6, IPV6_V6ONLY, 0);
  if (bind(descriptor, address.native(), address.native_size()) != 0) return failure();
  listener->owns_file_ = is_file;
  if (listen(descriptor, SOMAXCONN) != 0) return failure();
  if (!is_file) listener->address_ = address.WithPort(PortOf(descriptor));
  return listener;
}

Listener::Listener(Address address, int descriptor)
    : address_(std::move(address)), descriptor_(descriptor) {}

Listener::~Listener() {
  if (owns_file_) unlink(address_.socket_path().c_str());
  thread_.request_stop();
  shutdown(descriptor_, SHUT_RDWR);  // This wakes the thread.
  if (thread_.joinable()) thread_.join();
  close(descriptor_);
}

void Listener::Serve(Handler handler) {
  thread_ = std::jthread(
      [this, handler = std::move(handler)](const std::stop_token& stop) { Accept(stop, handler); });
}

void Listener::Accept(const std::stop_token& stop, const Handler& handler) const {
  const int64_t limit = AvailableDescriptors();
  bool crowded = false;
  for (pollfd source{descriptor_, POLLIN, 0}; !stop.stop_requested(); poll(&source, 1, -1)) {
    const int connection = accept4(descriptor_, nullptr, nullptr, kSocketFlags);
    if (connection < 0) {
      if (errno != EAGAIN) std::this_thread::sleep_for(kPauseAfterFailure);
      continue;
    }
    // A new descriptor is the lowest that is free, so its number says how many are taken.
    const bool was_crowded = std::exchange(crowded, connection >= limit - kSpareDescriptors);
    if (crowded) {
      close(connection);
      if (!was_crowded) Log(Level::kWarn, "too many connections", {{"open_files_limit", limit}});
      continue;
    }
    SetOption(connection, IPPROTO_TCP, TCP_NODELAY, 1);
    handler(connection);
  }
}

}  // namespace scnpg::server
