#ifndef SCNPG_SERVER_BASE_TICKER_H_
#define SCNPG_SERVER_BASE_TICKER_H_

#include <functional>
#include <list>
#include <thread>

#include "absl/base/thread_annotations.h"
#include "absl/synchronization/mutex.h"
#include "absl/time/time.h"
#include "server/base/signal.h"

namespace scnpg::server {

// One thread that calls all of its subscribers at a fixed interval, and sleeps while it has none.
// Thread-safe.
class Ticker {
 public:
  // Has `on_tick` called for as long as it lives; its destructor waits for a call in progress. So
  // a slow `on_tick` holds up the others, and it must neither begin nor end a subscription.
  class Subscription {
   public:
    Subscription(Ticker& ticker, std::function<void()> on_tick);
    Subscription(const Subscription&) = delete;
    Subscription& operator=(const Subscription&) = delete;
    ~Subscription();

   private:
    Ticker& ticker_;
    std::list<std::function<void()>>::iterator place_;
  };

  explicit Ticker(absl::Duration interval);
  // No subscription may be left.
  ~Ticker();

 private:
  void Run(absl::Duration interval);

  absl::Mutex mutex_;
  Signal changed_;
  std::list<std::function<void()>> subscribers_ ABSL_GUARDED_BY(mutex_);
  bool closed_ ABSL_GUARDED_BY(mutex_) = false;
  std::jthread thread_;  // Last, so that it is joined first.
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_TICKER_H_
