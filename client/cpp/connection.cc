#include "client/cpp/connection.h"

#include <grpcpp/create_channel.h>
#include <grpcpp/security/credentials.h>

#include <algorithm>
#include <array>
#include <utility>

#include "absl/random/random.h"
#include "absl/strings/cord.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "absl/time/clock.h"

namespace scnpg::client {
namespace {

// The pause between attempts doubles, and is drawn at random so that the clients of a server that
// has restarted do not all return at once.
constexpr absl::Duration kFirstPause = absl::Milliseconds(25);
constexpr absl::Duration kLongestPause = absl::Seconds(1);

// This is long enough for a server that a script has only just started.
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

std::shared_ptr<grpc::ChannelCredentials> Credentials(const std::optional<TlsOptions>& tls) {
  if (!tls) return grpc::InsecureChannelCredentials();
  return grpc::SslCredentials({tls->authorities, tls->key, tls->certificate});
}

std::shared_ptr<grpc::ChannelInterface> OpenChannel(const std::string& address,
                                                    const ClientOptions& options) {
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
  // A connection of its own, so that a new client does not inherit the backoff of an old one.
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  arguments.SetMaxReceiveMessageSize(64 * 1024 * 1024);
  return grpc::CreateCustomChannel(address, Credentials(options.tls), arguments);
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

Connection::Connection(std::string address, const ClientOptions& options)
    : address_(std::move(address)),
      patience_(options.patience),
      token_(options.token),
      channel_(OpenChannel(address_, options)),
      datasets_(channel_),
      jobs_(channel_),
      models_(channel_),
      server_(channel_) {}

void Connection::Authorize(grpc::ClientContext& context) const {
  // gRPC ends the process over a header that is not ASCII. Without one, the server refuses the
  // call.
  if (!token_.empty() && IsToken(token_)) context.AddMetadata("authorization", "Bearer " + token_);
}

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
  for (const auto& [key, value] : metadata) {
    const absl::string_view name(key.data(), key.size());
    if (name != kReasonKey && name != kErrorKey) continue;
    status.SetPayload(name, absl::Cord(absl::string_view(value.data(), value.size())));
  }
  return status;
}

absl::Status Connection::Retry(absl::FunctionRef<absl::Status()> attempt,
                               const std::stop_token& stop) {
  int64_t answers_seen = 0;
  absl::Time give_up = absl::Now() + std::min(patience_, kTimeToStart);
  absl::Duration pause = kFirstPause;
  while (true) {
    absl::Status status = attempt();
    if (!absl::IsUnavailable(status)) return status;
    if (stop.stop_requested()) return absl::CancelledError("the caller stopped the call");

    if (const int64_t answers = answers_; answers != answers_seen) {
      answers_seen = answers;
      give_up = absl::Now() + patience_;
      pause = kFirstPause;
    }
    if (absl::Now() >= give_up) return status;
    absl::SleepFor(pause * absl::Uniform(absl::BitGen(), 0.25, 0.75));
    // A channel only goes on connecting while a thread waits on it.
    channel_->WaitForConnected(absl::ToChronoTime(absl::Now() + pause / 2));
    pause = std::min(2 * pause, kLongestPause);
  }
}

}  // namespace scnpg::client
