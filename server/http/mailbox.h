#ifndef SCNPG_SERVER_HTTP_MAILBOX_H_
#define SCNPG_SERVER_HTTP_MAILBOX_H_

#include <event2/event.h>

#include <functional>
#include <utility>
#include <vector>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "server/http/wire.h"

namespace scnpg::server {

// Hands work to the thread of an event loop, which alone may touch its connections. What is left
// when the loop ends is dropped. Thread-safe.
class Mailbox {
 public:
  // `events` must outlive the mailbox.
  explicit Mailbox(event_base& events)
      : bell_(event_new(&events, -1, 0, Deliver, this), event_free) {}

  void Post(std::function<void()> work) {
    const absl::MutexLock lock(&mutex_);
    letters_.push_back(std::move(work));
    event_active(bell_.get(), EV_TIMEOUT, 0);
  }

 private:
  static void Deliver(evutil_socket_t /*none*/, int16_t /*cause*/, void* self) {
    for (const std::function<void()>& work : static_cast<Mailbox*>(self)->Collect()) work();
  }

  std::vector<std::function<void()>> Collect() {
    const absl::MutexLock lock(&mutex_);
    return std::exchange(letters_, {});
  }

  absl::Mutex mutex_;
  std::vector<std::function<void()>> letters_ ABSL_GUARDED_BY(mutex_);
  const Owned<event> bell_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_MAILBOX_H_
