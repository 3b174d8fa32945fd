// What the HTTP server answers, apart from how bytes reach it.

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

// One guard stands before all routes but health and the dashboard's own files, so a new one needs a
// token without saying so.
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
  // Reaching the port is then all the proof that a caller needs. A page in a browser on this
  // machine can do that too, through a name of its own site that resolves to loopback.
  const bool trusts_loopback_;
  Api api_;
  std::stop_source closing_;
  // Last, so that they are drained first.
  ThreadPool light_pool_{2};
  ThreadPool heavy_pool_{2};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_ROUTES_H_
