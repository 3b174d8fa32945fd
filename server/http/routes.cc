#include "server/http/routes.h"

#include <arpa/inet.h>

#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

HttpResponse Say(int status, const std::string& text) { return {status, text + "\n"}; }

// Takes the value of a Host header. It looks nothing up, since a lookup is what can be forged.
bool NamesLoopback(const std::string& host) {
  if (host.starts_with("[::1]")) return true;
  const std::string name = absl::AsciiStrToLower(host.substr(0, host.find(':')));
  in_addr ignored{};
  return name == "localhost" ||
         (name.starts_with("127.") && inet_pton(AF_INET, name.c_str(), &ignored) == 1);
}

// Anyone may ask, so the answer is one word.
HttpResponse Readiness(Service& service) {
  const absl::Status ready = service.CheckReady();
  return ready.ok() ? Say(200, "ok") : Say(503, ReasonName(ready));
}

HttpResponse MetricsPage(Service& service) {
  absl::StatusOr<std::string> text = CatchExceptions([&] { return service.RenderMetrics(); });
  if (!text.ok()) return Say(500, ErrorText(text.status()));
  return {200, *std::move(text), "text/plain; version=0.0.4; charset=utf-8"};
}

}  // namespace

HttpResponse Routes::Get(const HttpRequest& request) const {
  if (request.path == "/healthz") return Say(200, "ok");
  if (request.path == "/readyz") return Readiness(service_);

  if (ComesFromAnotherSite(request)) return Say(403, "the request comes from another site");
  if (const absl::Status caller = credentials_.Check(request.authorization); !caller.ok()) {
    return Say(401, ErrorText(caller));
  }
  if (request.path == "/metrics") return MetricsPage(service_);
  return Say(404, "there is no such page; try /healthz, /readyz or /metrics");
}

bool Routes::ComesFromAnotherSite(const HttpRequest& request) const {
  const std::string host(request.host);
  const std::string origin(request.origin);
  return (trusts_loopback_ && !NamesLoopback(host)) ||
         (!origin.empty() && !absl::EndsWithIgnoreCase(origin, "://" + host));
}

}  // namespace scnpg::server
