// What the HTTP door answers, apart from how bytes reach it.

#ifndef SCNPG_SERVER_HTTP_ROUTES_H_
#define SCNPG_SERVER_HTTP_ROUTES_H_

#include <string>
#include <string_view>

#include "server/access/credentials.h"
#include "server/operations/service.h"

namespace scnpg::server {

// A header that was not sent is empty.
struct HttpRequest {
  std::string_view path;
  std::string_view host;
  std::string_view origin;
  std::string_view authorization;
};

struct HttpResponse {
  int status = 200;
  std::string body;
  const char* content_type = "text/plain; charset=utf-8";
};

// One guard stands before all routes but health, so a new one needs a token without saying so.
class Routes {
 public:
  // Both must outlive the routes. `on_loopback` says that only this machine can reach them.
  Routes(const Credentials& credentials, Service& service, bool on_loopback)
      : credentials_(credentials),
        service_(service),
        trusts_loopback_(on_loopback && !credentials.authenticates()) {}

  HttpResponse Get(const HttpRequest& request) const;

 private:
  bool ComesFromAnotherSite(const HttpRequest& request) const;

  const Credentials& credentials_;
  Service& service_;
  // Reaching the port is then all the proof that a caller needs. A page in a browser on this
  // machine can do that too, through a name of its own site that resolves to loopback.
  const bool trusts_loopback_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_ROUTES_H_
