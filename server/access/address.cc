#include "server/access/address.h"

#include <netdb.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <sys/utsname.h>

#include <array>
#include <cstring>
#include <memory>

#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/strip.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

constexpr int kMaxPort = 65535;

using AddressInfo = std::unique_ptr<addrinfo, void (*)(addrinfo*)>;

absl::StatusOr<AddressInfo> Resolve(const std::string& host, int port) {
  int error = 0;
  for (const int family : {AF_INET, AF_INET6}) {
    addrinfo hints{};
    hints.ai_family = family;
    hints.ai_socktype = SOCK_STREAM;
    addrinfo* found = nullptr;
    error = getaddrinfo(host.c_str(), std::to_string(port).c_str(), &hints, &found);
    if (error == 0) return AddressInfo(found, freeaddrinfo);
  }
  return Error(Reason::kInvalidRequest, "the host %s is unknown: %s", Quoted(host),
               gai_strerror(error));
}

}  // namespace

absl::StatusOr<Address> Address::Parse(const std::string& text) {
  Address address;
  if (absl::string_view path = text;
      absl::ConsumePrefix(&path, "unix://") || absl::ConsumePrefix(&path, "unix:")) {
    if (path.empty() || path.size() >= sizeof sockaddr_un::sun_path) {
      return Error(Reason::kInvalidRequest, "a socket's path must have 1 to %d bytes, not %d",
                   sizeof sockaddr_un::sun_path - 1, path.size());
    }
    address.socket_path_ = std::string(path);
    sockaddr_un name{.sun_family = AF_UNIX, .sun_path = {}};
    path.copy(name.sun_path, path.size());
    std::memcpy(&address.native_, &name, sizeof name);
    address.native_size_ = sizeof name;
    return address;
  }

  const size_t colon = text.rfind(':');
  if (colon == 0 || colon == std::string::npos ||
      !absl::SimpleAtoi(text.substr(colon + 1), &address.port_) || address.port_ < 0 ||
      address.port_ > kMaxPort) {
    return Error(Reason::kInvalidRequest,
                 "%s is neither HOST:PORT, with a port from 0 to %d, nor unix:PATH", Quoted(text),
                 kMaxPort);
  }
  const absl::string_view host =
      absl::StripSuffix(absl::StripPrefix(absl::string_view(text).substr(0, colon), "["), "]");
  SCNPG_ASSIGN_OR_RETURN(const AddressInfo info, Resolve(std::string(host), address.port_));
  std::array<char, NI_MAXHOST> numeric{};
  getnameinfo(info->ai_addr, info->ai_addrlen, numeric.data(), numeric.size(), nullptr, 0,
              NI_NUMERICHOST);
  address.host_ = numeric.data();
  std::memcpy(&address.native_, info->ai_addr, info->ai_addrlen);
  address.native_size_ = info->ai_addrlen;
  address.is_local_ = address.host_.starts_with("127.") || address.host_ == "::1";
  return address;
}

Address Address::WithPort(int port) const {
  Address address = *this;
  address.port_ = port;
  return address;
}

std::string Address::ForOthers() const {
  utsname machine{};
  if ((host_ != "0.0.0.0" && host_ != "::") || uname(&machine) != 0) return ToString();
  return absl::StrFormat("%s:%d", machine.nodename, port_);
}

std::string Address::ToString() const {
  if (!socket_path_.empty()) return "unix:" + socket_path_;
  const std::string host = absl::StrContains(host_, ':') ? "[" + host_ + "]" : host_;
  return absl::StrFormat("%s:%d", host, port_);
}

}  // namespace scnpg::server
