#ifndef SCNPG_SERVER_JOBS_JOB_QUEUE_H_
#define SCNPG_SERVER_JOBS_JOB_QUEUE_H_

#include <algorithm>
#include <cstdint>
#include <deque>
#include <utility>

namespace scnpg::server {

// A line that serves higher priorities first and equal ones in the order of their arrival. Unlike
// a heap it can say where each item stands, which watchers keep asking. Not thread-safe.
template <typename Item>
class JobQueue {
 public:
  // Names an item for as long as it waits: its negated priority, then the count of its arrival.
  using Ticket = std::pair<int64_t, uint64_t>;

  Ticket Push(int64_t priority, Item item) {
    const Ticket ticket(-priority, ++arrivals_);
    line_.insert(Seek(ticket), Entry{ticket, std::move(item)});
    return ticket;
  }

  // 1 for the item that is served next, or 0 for one that has left.
  int Position(const Ticket& ticket) const {
    const auto place = Seek(ticket);
    if (place == line_.end() || place->ticket != ticket) return 0;
    return static_cast<int>(place - line_.begin()) + 1;
  }

  void Remove(const Ticket& ticket) {
    if (Position(ticket) > 0) line_.erase(Seek(ticket));
  }

  // The queue must not be empty.
  const Item& front() const { return line_.front().item; }

  bool empty() const { return line_.empty(); }
  int64_t size() const { return std::ssize(line_); }

 private:
  struct Entry {
    Ticket ticket;
    Item item;
  };

  auto Seek(const Ticket& ticket) const {
    return std::ranges::lower_bound(line_, ticket, {}, &Entry::ticket);
  }

  std::deque<Entry> line_;  // In the order of the tickets.
  uint64_t arrivals_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_JOB_QUEUE_H_
