// Converts between libevent's requests and those of exchange.h.

#ifndef SCNPG_SERVER_HTTP_WIRE_H_
#define SCNPG_SERVER_HTTP_WIRE_H_

#include <event2/http.h>

#include <memory>
#include <string_view>

#include "server/http/exchange.h"

namespace scnpg::server {

template <typename T>
using Owned = std::unique_ptr<T, void (*)(T*)>;

HttpRequest ReadRequest(evhttp_request& request);

void AddHeaders(evhttp_request& request, const HttpResponse& response);

// libevent then frees the request.
void SendWhole(evhttp_request& request, int status, std::string_view body);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_WIRE_H_
