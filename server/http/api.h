#ifndef SCNPG_SERVER_HTTP_API_H_
#define SCNPG_SERVER_HTTP_API_H_

#include <functional>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "server/http/exchange.h"
#include "server/http/open_uploads.h"
#include "server/operations/service.h"

namespace scnpg::server {

// The routes under /api/v1, which docs/http.md describes. Each passes its request on to the service
// as the gRPC call of the same purpose does. Thread-safe.
class Api {
 public:
  struct Call {
    Caller caller;
    HttpRequest request;
    // The segment of the request's path that matched the `*` in the route's pattern.
    std::string id;
    // Requested when the server shuts down.
    std::stop_token stop;
  };
  struct Route {
    const char* method;
    const char* path;
    // It may wait for the disk.
    std::function<absl::StatusOr<HttpResponse>(const Call&)> answer;
    // Whether it may make a pass over a dataset.
    bool heavy = false;
  };

  // `service` must outlive this.
  explicit Api(Service& service);

  const std::vector<Route>& routes() const { return routes_; }

 private:
  std::vector<Route> JobRoutes();
  std::vector<Route> DatasetRoutes();

  Service& service_;
  OpenUploads uploads_;
  std::vector<Route> routes_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_API_H_
