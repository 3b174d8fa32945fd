#include "client/cpp/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"

namespace scnpg::client {
namespace {

// Attempts between two of the channel's own, which back off, fail without touching the network.
constexpr absl::Duration kPauseBetweenAttempts = absl::Milliseconds(50);

// Enough for a server that a script has started on the line before.
constexpr absl::Duration kTimeToStart = absl::Milliseconds(500);

bool IsOnThisMachine(absl::string_view address) {
  for (const absl::string_view scheme : {"dns:///", "dns:", "ipv4:", "ipv6:"}) {
    absl::ConsumePrefix(&address, scheme);
  }
  constexpr std::array kPrefixes = {"unix:",    "unix-abstract:", "localhost:", "127.",
                                    "0.0.0.0:", "[::1]:",         "[::]:"};
  return std::ranges::any_of(
      kPrefixes, [&](const char* prefix) { return absl::StartsWithIgnoreCase(address, prefix); });
}

std::shared_ptr<grpc::ChannelInterface> OpenChannel(const std::string& address) {
  grpc::ChannelArguments arguments;
  if (IsOnThisMachine(address)) arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);

  // Calls have no deadline, since a job or a large file may take any time. Instead the time to
  // connect is bounded, which despite its name is what MIN_RECONNECT_BACKOFF does, and pings find
  // a server that has vanished.
  arguments.SetInt(GRPC_ARG_DNS_ARES_QUERY_TIMEOUT_MS, 5'000);
  arguments.SetInt(GRPC_ARG_MIN_RECONNECT_BACKOFF_MS, 5'000);
  arguments.SetInt(GRPC_ARG_INITIAL_RECONNECT_BACKOFF_MS, 100);
  arguments.SetInt(GRPC_ARG_MAX_RECONNECT_BACKOFF_MS, 2'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIME_MS, 40'000);
  arguments.SetInt(GRPC_ARG_KEEPALIVE_TIMEOUT_MS, 20'000);
  arguments.SetInt(GRPC_ARG_HTTP2_MAX_PINGS_WITHOUT_DATA, 0);
  arguments.SetMaxReceiveMessageSize(64 * 1024 * 1024);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

// The codes that gRPC itself gives to a lost connection or a stream that a proxy has reset.
bool MeansBroken(grpc::StatusCode code) {
  return code == grpc::UNAVAILABLE || code == grpc::CANCELLED || code == grpc::INTERNAL;
}

// gRPC's messages end with the cause, after much that concerns only gRPC.
absl::string_view Cause(absl::string_view message) {
  const size_t last = message.rfind(": ");
  return last == absl::string_view::npos ? message : message.substr(last + 2);
}

}  // namespace

Connection::Connection(std::string address, absl::Duration patience)
    : address_(std::move(address)),
      patience_(patience),
      channel_(OpenChannel(address_)),
      datasets_(channel_),
      jobs_(channel_),
      models_(channel_) {}

absl::Status Connection::Conclude(const grpc::Status& outcome, const grpc::ClientContext& context) {
  const auto& metadata = context.GetServerTrailingMetadata();
  const auto reason = metadata.find(grpc::string_ref(kReasonKey.data(), kReasonKey.size()));
  if (reason == metadata.end() && MeansBroken(outcome.error_code())) {
    return absl::UnavailableError(
        absl::StrCat(answers_ == 0 ? "cannot reach a server at " : "lost the server at ", address_,
                     " (", Cause(outcome.error_message()), ")"));
  }

  absl::Status status(static_cast<absl::StatusCode>(outcome.error_code()), outcome.error_message());
  if (!absl::IsUnavailable(status)) ++answers_;
  if (reason != metadata.end()) {
    status.SetPayload(kReasonKey,
                      absl::Cord(absl::string_view(reason->second.data(), reason->second.size())));
  }
  return status;
}

absl::Status Connection::Retry(absl::FunctionRef<absl::Status()> attempt,
                               const std::stop_token& stop) {
  int64_t answers_seen = 0;
  absl::Time give_up = absl::Now() + std::min(patience_, kTimeToStart);
  while (true) {
    absl::Status status = attempt();
    if (!absl::IsUnavailable(status)) return status;
    if (stop.stop_requested()) return absl::CancelledError("the caller stopped the call");

    if (const int64_t answers = answers_; answers != answers_seen) {
      answers_seen = answers;
      give_up = absl::Now() + patience_;
    }
    if (absl::Now() >= give_up) return status;
    absl::SleepFor(kPauseBetweenAttempts);
  }
}

}  // namespace scnpg::client
