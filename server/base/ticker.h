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
  // While a subscription lives, its `on_tick` is called at each tick. The destructor waits for a
  // call in progress. A slow `on_tick` holds up the other subscribers, and `on_tick` must neither
  // begin nor end a subscription.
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
  // All subscriptions must have ended before the ticker is destroyed.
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
