#include "server/http/routes.h"

#include <arpa/inet.h>

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/text.h"
#include "server/http/body_source.h"
#include "server/http/dashboard_files.h"

namespace scnpg::server {
namespace {

constexpr std::string_view kApiRoot = "/api/v1";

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

HttpResponse MetricsPage(const Caller& caller, Service& service) {
  absl::StatusOr<std::string> text = CatchExceptions([&] { return service.RenderMetrics(caller); });
  if (absl::IsPermissionDenied(text.status())) return ErrorResponse(text.status());
  if (!text.ok()) return Say(500, ErrorText(text.status()));
  return {200, *std::move(text), "text/plain; version=0.0.4; charset=utf-8"};
}

const char* ContentType(std::string_view name) {
  if (name.ends_with(".html")) return "text/html; charset=utf-8";
  if (name.ends_with(".js")) return "text/javascript; charset=utf-8";
  if (name.ends_with(".css")) return "text/css; charset=utf-8";
  return name.ends_with(".svg") ? "image/svg+xml" : "text/plain; charset=utf-8";
}

std::optional<HttpResponse> DashboardPage(const std::string& path) {
  for (const auto& [name, content] : DashboardFiles()) {
    if (path == "/" + std::string(name == "index.html" ? "" : name)) {
      return HttpResponse{200, std::string(content), ContentType(name)};
    }
  }
  return std::nullopt;
}

// If `path` fits `pattern`, the segment that stands for its `*`, or "" if it has none.
std::optional<std::string> Match(std::string_view pattern, std::string_view path) {
  const size_t star = pattern.find('*');
  if (star == std::string_view::npos) return path == pattern ? std::optional("") : std::nullopt;
  if (!path.starts_with(pattern.substr(0, star))) return std::nullopt;
  const std::string_view id = path.substr(star, path.find('/', star) - star);
  if (id.empty() || path.substr(star + id.size()) != pattern.substr(star + 1)) return std::nullopt;
  return std::string(id);
}

// Breaks off a body once its caller's token is withdrawn.
class GuardedBody final : public BodySource {
 public:
  GuardedBody(Caller caller, std::shared_ptr<BodySource> body)
      : caller_(std::move(caller)), body_(std::move(body)) {}

  absl::StatusOr<std::string> Poll() override {
    SCNPG_RETURN_IF_ERROR(caller_.CheckToken());
    return body_->Poll();
  }
  bool done() const override { return body_->done(); }

 private:
  const Caller caller_;
  const std::shared_ptr<BodySource> body_;
};

absl::StatusOr<HttpResponse> AnswerCall(const Api::Route& route, const Api::Call& call) {
  // The token may have been withdrawn while the call waited for a thread.
  SCNPG_RETURN_IF_ERROR(call.caller.CheckToken());
  Log(Level::kDebug, "route called",
      {{"method", route.method}, {"route", route.path}, UserField(call.caller.name())});
  SCNPG_ASSIGN_OR_RETURN(HttpResponse response, route.answer(call));
  if (response.source != nullptr)
    response.source = std::make_shared<GuardedBody>(call.caller, std::move(response.source));
  return response;
}

}  // namespace

void Routes::Answer(HttpRequest request, Reply reply) {
  const std::string page = request.method == "GET" ? request.path : "";
  if (page == "/healthz") {
    reply(Say(200, "ok"));
  } else if (page == "/readyz") {
    reply(Readiness(service_));
  } else if (ComesFromAnotherSite(request)) {
    reply(ErrorResponse(Error(Reason::kCrossSite,
                              "the request comes from another site, or its Host header is not the "
                              "one that the browser sent")));
  } else if (std::optional<HttpResponse> file = DashboardPage(page)) {
    reply(*std::move(file));
  } else if (const absl::StatusOr<Caller> caller = credentials_.Identify(request.authorization);
             !caller.ok()) {
    reply(ErrorResponse(caller.status()));
  } else if (page == "/metrics") {
    light_pool_.Post(
        [this, caller, reply = std::move(reply)] { reply(MetricsPage(*caller, service_)); });
  } else {
    CallApi(*caller, std::move(request), std::move(reply));
  }
}

void Routes::CallApi(const Caller& caller, HttpRequest request, Reply reply) {
  for (const Api::Route& route : api_.routes()) {
    std::optional<std::string> id = Match(std::string(kApiRoot) + route.path, request.path);
    if (!id || request.method != route.method) continue;
    Api::Call call = {caller, std::move(request), *std::move(id), closing_.get_token()};
    ThreadPool& pool = route.heavy ? heavy_pool_ : light_pool_;
    pool.Post([&route, call = std::move(call), reply = std::move(reply)] {
      absl::StatusOr<HttpResponse> response =
          CatchExceptions([&] { return AnswerCall(route, call); });
      reply(response.ok() ? *std::move(response) : ErrorResponse(response.status()));
    });
    return;
  }
  reply(ErrorResponse(Error(Reason::kRouteNotFound, "there is no route %s %s", request.method,
                            Quoted(request.path))));
}

bool Routes::ComesFromAnotherSite(const HttpRequest& request) const {
  return (trusts_loopback_ && !NamesLoopback(request.host)) ||
         (!request.origin.empty() &&
          !absl::EndsWithIgnoreCase(request.origin, "://" + request.host));
}

}  // namespace scnpg::server
