#ifndef SCNPG_SERVER_HTTP_BODY_STREAMS_H_
#define SCNPG_SERVER_HTTP_BODY_STREAMS_H_

#include <event2/event.h>
#include <event2/http.h>

#include <memory>
#include <string>

#include "absl/container/flat_hash_set.h"
#include "server/base/thread_pool.h"
#include "server/http/body_source.h"
#include "server/http/mailbox.h"
#include "server/http/wire.h"

namespace scnpg::server {

// The responses that are sent piece by piece. A source is polled only once its last text
// has gone out, so a slow reader holds no more than that. For the event loop's thread alone.
class BodyStreams {
 public:
  // Both must outlive this.
  BodyStreams(event_base& events, Mailbox& mailbox);
  // The loop must have ended. Leaves the connections to their server.
  ~BodyStreams();

  // Answers `request` with what `source` yields.
  void Open(evhttp_request& request, std::shared_ptr<BodySource> source);

 private:
  struct Stream;
  using StreamPtr = std::shared_ptr<Stream>;

  static void OnTick(evutil_socket_t none, int16_t cause, void* self);
  static void OnWritten(evhttp_connection* connection, void* stream);
  static void OnClosed(evhttp_connection* connection, void* stream);

  void Poll(const StreamPtr& stream);
  static void Write(Stream& stream, const std::string& text);
  void End(Stream& stream, bool complete);
  void Forget(Stream& stream);

  Mailbox& mailbox_;
  const Owned<event> tick_;
  absl::flat_hash_set<StreamPtr> streams_;
  // Sources read the store and write JSON, which the loop must not wait for.
  ThreadPool pool_{1};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_BODY_STREAMS_H_
