#include "server/base/ticker.h"

#include <utility>

namespace scnpg::server {

Ticker::Subscription::Subscription(Ticker& ticker, std::function<void()> on_tick)
    : ticker_(ticker) {
  const absl::MutexLock lock(&ticker_.mutex_);
  place_ = ticker_.subscribers_.insert(ticker_.subscribers_.end(), std::move(on_tick));
}

Ticker::Subscription::~Subscription() {
  const absl::MutexLock lock(&ticker_.mutex_);
  ticker_.subscribers_.erase(place_);
}

Ticker::Ticker(absl::Duration interval) : thread_([this, interval] { Run(interval); }) {}

Ticker::~Ticker() {
  const absl::MutexLock lock(&mutex_);
  closed_ = true;
}

void Ticker::Run(absl::Duration interval) {
  const auto needed = [this]() ABSL_SHARED_LOCKS_REQUIRED(mutex_) {
    return closed_ || !subscribers_.empty();
  };
  const absl::MutexLock lock(&mutex_);
  while (true) {
    mutex_.Await(absl::Condition(&needed));
    if (mutex_.AwaitWithTimeout(absl::Condition(&closed_), interval)) return;
    for (const std::function<void()>& on_tick : subscribers_) on_tick();
  }
}

}  // namespace scnpg::server
