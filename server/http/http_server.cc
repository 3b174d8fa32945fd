#include "server/http/http_server.h"

#include <event2/bufferevent_ssl.h>
#include <event2/event.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <event2/thread.h>
#include <openssl/ssl.h>

#include <optional>
#include <thread>
#include <utility>

#include "absl/memory/memory.h"
#include "server/access/listener.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/http/body_streams.h"
#include "server/http/mailbox.h"
#include "server/http/routes.h"
#include "server/http/wire.h"

namespace scnpg::server {
namespace {

constexpr int kMaxHeaderBytes = 16 * 1024;
// libevent holds a whole body before anyone can look at the request's token.
constexpr int kMaxBodyBytes = 2 * kMiB;
constexpr int kSilentSeconds = 30;

// Without a pause, a process that is out of descriptors would try again at full speed.
void PauseAccepting(evconnlistener* listener, void* /*http*/) {
  constexpr timeval kPause = {.tv_sec = 0, .tv_usec = 100'000};
  const auto resume = [](evutil_socket_t, int16_t, void* paused) {
    evconnlistener_enable(static_cast<evconnlistener*>(paused));
  };
  if (event_base_once(evconnlistener_get_base(listener), -1, EV_TIMEOUT, resume, listener,
                      &kPause) == 0) {
    evconnlistener_disable(listener);
  }
}

}  // namespace

class HttpServer::Loop {
 public:
  explicit Loop(std::unique_ptr<Listener> listener) : listener_(std::move(listener)) {}
  Loop(const Loop&) = delete;
  Loop& operator=(const Loop&) = delete;
  ~Loop() {
    if (thread_.joinable()) event_base_loopexit(events_.get(), nullptr);
  }

  absl::Status Start(const Credentials& credentials, Service& service) {
    events_.reset(event_base_new());
    if (events_ == nullptr) return Error(Reason::kInternal, "libevent cannot start");
    http_.reset(evhttp_new(events_.get()));
    evconnlistener* const acceptor =
        evconnlistener_new(events_.get(), nullptr, nullptr, LEV_OPT_CLOSE_ON_EXEC, /*backlog=*/0,
                           listener_->descriptor());
    if (http_ == nullptr || acceptor == nullptr) return Error(Reason::kInternal, "out of memory");
    evhttp_bind_listener(http_.get(), acceptor);
    evconnlistener_set_error_cb(acceptor, PauseAccepting);

    evhttp_set_allowed_methods(
        http_.get(), EVHTTP_REQ_GET | EVHTTP_REQ_HEAD | EVHTTP_REQ_POST | EVHTTP_REQ_DELETE);
    evhttp_set_max_headers_size(http_.get(), kMaxHeaderBytes);
    evhttp_set_max_body_size(http_.get(), kMaxBodyBytes);
    // Reads on past a body that is too large, so that its sender gets the refusal.
    evhttp_set_flags(http_.get(), EVHTTP_SERVER_LINGERING_CLOSE);
    evhttp_set_timeout(http_.get(), kSilentSeconds);
    evhttp_set_gencb(http_.get(), Answer, this);
    if (credentials.tls()) {
      tls_.reset(SSL_CTX_new(TLS_server_method()));
      if (tls_ == nullptr) return Error(Reason::kInternal, "OpenSSL cannot start");
      SCNPG_RETURN_IF_ERROR(credentials.Configure(*tls_));
      evhttp_set_bevcb(http_.get(), Encrypt, tls_.get());
    }
    mailbox_.emplace(*events_);
    streams_.emplace(*events_, *mailbox_);
    routes_.emplace(credentials, service, address().is_local());
    thread_ = std::jthread([this] { event_base_loop(events_.get(), EVLOOP_NO_EXIT_ON_EMPTY); });
    return absl::OkStatus();
  }

  const Address& address() const { return listener_->address(); }

 private:
  static bufferevent* Encrypt(event_base* events, void* context) {
    SSL* const session = SSL_new(static_cast<SSL_CTX*>(context));
    if (session == nullptr) return nullptr;
    return bufferevent_openssl_socket_new(events, -1, session, BUFFEREVENT_SSL_ACCEPTING,
                                          BEV_OPT_CLOSE_ON_FREE);
  }

  static void Answer(evhttp_request* request, void* self) {
    Loop& loop = *static_cast<Loop*>(self);
    bufferevent* const stream =
        evhttp_connection_get_bufferevent(evhttp_request_get_connection(request));
    // libevent goes on in plain text if Encrypt has failed.
    if (loop.tls_ != nullptr && bufferevent_openssl_get_ssl(stream) == nullptr) {
      evhttp_send_error(request, HTTP_SERVUNAVAIL, nullptr);
      return;
    }
    // The connection rests until its answer is ready, so `request` stays valid.
    bufferevent_disable(stream, EV_READ);
    loop.routes_->Answer(ReadRequest(*request), [&loop, request](HttpResponse response) {
      loop.mailbox_->Post(
          [&loop, request, answer = std::move(response)] { loop.Send(*request, answer); });
    });
  }

  void Send(evhttp_request& request, const HttpResponse& response) {
    AddHeaders(request, response);
    if (evhttp_request_get_command(&request) == EVHTTP_REQ_HEAD) {
      SendWhole(request, response.status, "");
    } else if (response.source == nullptr) {
      SendWhole(request, response.status, response.body);
    } else {
      streams_->Open(request, response.source);
    }
  }

  const std::unique_ptr<Listener> listener_;
  Owned<SSL_CTX> tls_{nullptr, SSL_CTX_free};
  Owned<event_base> events_{nullptr, event_base_free};
  Owned<evhttp> http_{nullptr, evhttp_free};
  std::optional<Mailbox> mailbox_;
  std::optional<BodyStreams> streams_;
  std::optional<Routes> routes_;
  std::jthread thread_;  // Last, so that it is joined first.
};

absl::StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const Address& address,
                                                              const Credentials& credentials,
                                                              Service& service) {
  evthread_use_pthreads();
  event_set_log_callback([](int /*severity*/, const char* message) {
    Log(Level::kDebug, "libevent", {{"message", message}});
  });
  SCNPG_ASSIGN_OR_RETURN(std::unique_ptr<Listener> listener, Listener::Open(address));
  auto loop = std::make_unique<Loop>(std::move(listener));
  SCNPG_RETURN_IF_ERROR(loop->Start(credentials, service));
  return absl::WrapUnique(new HttpServer(std::move(loop)));
}

HttpServer::HttpServer(std::unique_ptr<Loop> loop) : loop_(std::move(loop)) {}
HttpServer::~HttpServer() = default;

const Address& HttpServer::address() const { return loop_->address(); }

}  // namespace scnpg::server
