// Checks each HTTP request's caller, and passes the request to its route.

#ifndef SCNPG_SERVER_HTTP_ROUTES_H_
#define SCNPG_SERVER_HTTP_ROUTES_H_

#include <functional>
#include <stop_token>

#include "server/access/credentials.h"
#include "server/base/thread_pool.h"
#include "server/http/api.h"
#include "server/http/exchange.h"
#include "server/operations/service.h"

namespace scnpg::server {

// One guard stands before all routes except health and the dashboard's own files, so a new route
// requires a token by default.
class Routes {
 public:
  using Reply = std::function<void(HttpResponse)>;

  // Both must outlive the routes. `on_loopback` says that only this machine can reach them.
  Routes(const Credentials& credentials, Service& service, bool on_loopback)
      : credentials_(credentials),
        service_(service),
        trusts_loopback_(on_loopback && !credentials.authenticates()),
        api_(service) {}
  // Waits for every reply.
  ~Routes() { closing_.request_stop(); }

  // Does not block. Calls `reply` once, now or from another thread.
  void Answer(HttpRequest request, Reply reply);

 private:
  bool ComesFromAnotherSite(const HttpRequest& request) const;
  void CallApi(const Caller& caller, HttpRequest request, Reply reply);

  const Credentials& credentials_;
  Service& service_;
  // Whether any caller who reaches the port is trusted. A foreign page in a browser on this machine
  // can reach it too, through a name that resolves to loopback, so the Host header is then checked.
  const bool trusts_loopback_;
  Api api_;
  std::stop_source closing_;
  // The pools are declared last, so that they finish their work before the other members go.
  ThreadPool light_pool_{2};
  ThreadPool heavy_pool_{2};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_ROUTES_H_
