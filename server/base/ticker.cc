#include "server/base/ticker.h"

#include <utility>

namespace scnpg::server {

Ticker::Subscription::Subscription(Ticker& ticker, std::function<void()> on_tick)
    : ticker_(ticker) {
  const std::scoped_lock lock(ticker_.mutex_);
  place_ = ticker_.subscribers_.insert(ticker_.subscribers_.end(), std::move(on_tick));
  if (ticker_.subscribers_.size() == 1) ticker_.changed_.notify_one();
}

Ticker::Subscription::~Subscription() {
  const std::scoped_lock lock(ticker_.mutex_);
  ticker_.subscribers_.erase(place_);
}

Ticker::Ticker(absl::Duration interval) : thread_([this, interval] { Run(interval); }) {}

Ticker::~Ticker() {
  const std::scoped_lock lock(mutex_);
  closed_ = true;
  changed_.notify_one();
}

void Ticker::Run(absl::Duration interval) {
  std::unique_lock lock(mutex_);
  while (true) {
    changed_.wait(lock, [this] { return closed_ || !subscribers_.empty(); });
    if (changed_.wait_for(lock, absl::ToChronoNanoseconds(interval), [this] { return closed_; }))
      return;
    for (const std::function<void()>& on_tick : subscribers_) on_tick();
  }
}

}  // namespace scnpg::server
