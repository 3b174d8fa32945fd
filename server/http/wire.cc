#include "server/http/wire.h"

#include <event2/buffer.h>

#include <cstdlib>
#include <string>
#include <utility>

#include "absl/strings/str_split.h"

namespace scnpg::server {
namespace {

// A page may load and call only this server, has no inline script or style, cannot turn text into
// markup, and cannot be framed.
constexpr const char* kContentSecurityPolicy =
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'";

std::string OrEmpty(const char* text) { return text == nullptr ? "" : text; }

std::string Unescaped(const std::string& text) {
  size_t size = 0;
  const std::unique_ptr<char, void (*)(void*)> plain(
      evhttp_uridecode(text.c_str(), /*decode_plus=*/1, &size), std::free);
  return plain == nullptr ? "" : std::string(plain.get(), size);
}

const char* MethodOf(const evhttp_request& request) {
  const evhttp_cmd_type command = evhttp_request_get_command(&request);
  if (command == EVHTTP_REQ_POST) return "POST";
  return command == EVHTTP_REQ_DELETE ? "DELETE" : "GET";
}

}  // namespace

HttpRequest ReadRequest(evhttp_request& request) {
  const auto header = [&request](const char* name) {
    return OrEmpty(evhttp_find_header(evhttp_request_get_input_headers(&request), name));
  };
  const evhttp_uri* const uri = evhttp_request_get_evhttp_uri(&request);
  HttpRequest read;
  read.method = MethodOf(request);
  read.path = OrEmpty(evhttp_uri_get_path(uri));
  for (const absl::string_view part : absl::StrSplit(OrEmpty(evhttp_uri_get_query(uri)), '&')) {
    const std::pair<std::string, std::string> pair = absl::StrSplit(part, absl::MaxSplits('=', 1));
    read.query[Unescaped(pair.first)] = Unescaped(pair.second);
  }
  // A browser's EventSource resumes with this header, and with the query that it began with.
  if (std::string last = header("Last-Event-ID"); !last.empty()) {
    read.query["after_iteration"] = std::move(last);
  }
  read.host = header("Host");
  read.origin = header("Origin");
  read.authorization = header("Authorization");
  evbuffer* const body = evhttp_request_get_input_buffer(&request);
  read.body.resize(evbuffer_get_length(body));
  evbuffer_remove(body, read.body.data(), read.body.size());
  return read;
}

void AddHeaders(evhttp_request& request, const HttpResponse& response) {
  evkeyvalq* const headers = evhttp_request_get_output_headers(&request);
  evhttp_add_header(headers, "Content-Type", response.content_type);
  evhttp_add_header(headers, "Cache-Control", "no-store");
  evhttp_add_header(headers, "Content-Security-Policy", kContentSecurityPolicy);
  evhttp_add_header(headers, "Cross-Origin-Resource-Policy", "same-origin");
  evhttp_add_header(headers, "X-Content-Type-Options", "nosniff");
  for (const auto& [name, value] : response.headers)
    evhttp_add_header(headers, name.c_str(), value.c_str());
  if (response.status == 401) evhttp_add_header(headers, "WWW-Authenticate", "Bearer");
  // Tells nginx to pass each event on at once.
  if (response.source != nullptr) evhttp_add_header(headers, "X-Accel-Buffering", "no");
}

void SendWhole(evhttp_request& request, int status, std::string_view body) {
  evbuffer_add(evhttp_request_get_output_buffer(&request), body.data(), body.size());
  evhttp_send_reply(&request, status, nullptr, nullptr);
}

}  // namespace scnpg::server
