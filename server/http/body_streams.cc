#include "server/http/body_streams.h"

#include <event2/buffer.h>

#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// Ten times a second is smooth enough for a chart.
constexpr timeval kTickInterval = {.tv_sec = 0, .tv_usec = 100'000};

}  // namespace

struct BodyStreams::Stream : std::enable_shared_from_this<Stream> {
  BodyStreams* owner = nullptr;
  // Null once it has ended.
  evhttp_request* request = nullptr;
  std::shared_ptr<BodySource> source;
  // From the start of a poll until its text has gone out.
  bool busy = false;
};

BodyStreams::BodyStreams(event_base& events, Mailbox& mailbox)
    : mailbox_(mailbox), tick_(event_new(&events, -1, EV_PERSIST, OnTick, this), event_free) {}

BodyStreams::~BodyStreams() {
  for (const StreamPtr& stream : streams_) {
    evhttp_connection_set_closecb(evhttp_request_get_connection(stream->request), nullptr, nullptr);
  }
}

void BodyStreams::Open(evhttp_request& request, std::shared_ptr<BodySource> source) {
  const auto stream = std::make_shared<Stream>();
  stream->owner = this;
  stream->request = &request;
  stream->source = std::move(source);
  if (streams_.empty()) event_add(tick_.get(), &kTickInterval);
  streams_.insert(stream);
  evhttp_connection_set_closecb(evhttp_request_get_connection(&request), OnClosed, stream.get());
  evhttp_send_reply_start(&request, HTTP_OK, nullptr);
  Poll(stream);
}

void BodyStreams::OnTick(evutil_socket_t /*none*/, int16_t /*cause*/, void* self) {
  BodyStreams& streams = *static_cast<BodyStreams*>(self);
  for (const StreamPtr& stream : streams.streams_) {
    if (!stream->busy) streams.Poll(stream);
  }
}

void BodyStreams::Poll(const StreamPtr& stream) {
  stream->busy = true;
  pool_.Post([this, stream] {
    absl::StatusOr<std::string> text = CatchExceptions([&] { return stream->source->Poll(); });
    const bool last = stream->source->done();
    mailbox_.Post([this, stream, last, due = std::move(text)] {
      if (stream->request == nullptr) return;
      if (due.ok()) Write(*stream, *due);
      if (last || !due.ok()) End(*stream, due.ok());
    });
  });
}

void BodyStreams::End(Stream& stream, bool complete) {
  evhttp_request* const request = stream.request;
  evhttp_connection* const connection = evhttp_request_get_connection(request);
  evhttp_connection_set_closecb(connection, nullptr, nullptr);
  Forget(stream);
  // Either frees the request.
  complete ? evhttp_send_reply_end(request) : evhttp_connection_free(connection);
}

void BodyStreams::Write(Stream& stream, const std::string& text) {
  stream.busy = !text.empty();
  if (text.empty()) return;
  const Owned<evbuffer> chunk(evbuffer_new(), evbuffer_free);
  evbuffer_add(chunk.get(), text.data(), text.size());
  evhttp_send_reply_chunk_with_cb(stream.request, chunk.get(), OnWritten, &stream);
}

void BodyStreams::OnWritten(evhttp_connection* /*connection*/, void* stream) {
  Stream& written = *static_cast<Stream*>(stream);
  written.owner->Poll(written.shared_from_this());
}

void BodyStreams::OnClosed(evhttp_connection* /*connection*/, void* stream) {
  Stream& closed = *static_cast<Stream*>(stream);
  evhttp_request* const request = closed.request;
  closed.owner->Forget(closed);
  // libevent frees a request with its connection, unless it has parted the two.
  if (evhttp_request_get_connection(request) == nullptr) evhttp_request_free(request);
}

void BodyStreams::Forget(Stream& stream) {
  stream.request = nullptr;
  streams_.erase(stream.shared_from_this());
  if (streams_.empty()) event_del(tick_.get());
}

}  // namespace scnpg::server
