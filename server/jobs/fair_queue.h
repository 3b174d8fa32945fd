#ifndef SCNPG_SERVER_JOBS_FAIR_QUEUE_H_
#define SCNPG_SERVER_JOBS_FAIR_QUEUE_H_

#include <algorithm>
#include <cstdint>
#include <map>
#include <string>
#include <utility>
#include <vector>

#include "server/jobs/fair_share.h"
#include "server/jobs/job_queue.h"

namespace scnpg::server {

// A JobQueue for each user, and the order in which the users have their turns. Not thread-safe.
template <typename Item>
class FairQueue {
 public:
  struct Ticket {
    std::string user;
    JobQueue<Item>::Ticket place;
  };

  // The queue tells `shares` which users are waiting, so `shares` must outlive it.
  explicit FairQueue(FairShare& shares) : shares_(shares) {}

  Ticket Push(const std::string& user, int64_t priority, Item item) {
    shares_.SetWaiting(user, true);
    return {user, lines_[user].Push(priority, std::move(item))};
  }

  void Remove(const Ticket& ticket) {
    if (OwnPosition(ticket) == 0) return;
    JobQueue<Item>& line = lines_[ticket.user];
    line.Remove(ticket.place);
    if (line.empty()) shares_.SetWaiting(ticket.user, false);
  }

  // The first item of each user who waits, in the order of their turns.
  std::vector<Item> Fronts() const {
    std::multimap<double, const Item*> by_turn;
    for (const auto& [user, line] : lines_) {
      if (!line.empty()) by_turn.emplace(shares_.Turn(user), &line.front());
    }
    std::vector<Item> fronts;
    fronts.reserve(by_turn.size());
    for (const auto& [turn, item] : by_turn) fronts.push_back(*item);
    return fronts;
  }

  // An item's position among those of its user, from 1. It is 0 if the item has left.
  int OwnPosition(const Ticket& ticket) const {
    const auto line = lines_.find(ticket.user);
    return line == lines_.end() ? 0 : line->second.Position(ticket.place);
  }

  // An item's position among all users' items, estimated as if they all took equally long.
  int Position(const Ticket& ticket) const {
    const int own = OwnPosition(ticket);
    if (own == 0) return 0;
    double position = own;
    for (const auto& [user, line] : lines_) {
      if (user == ticket.user || line.empty()) continue;
      const double meanwhile = (own - 1) * shares_.Fraction(user) / shares_.Fraction(ticket.user);
      const int leads = shares_.Turn(user) < shares_.Turn(ticket.user) ? 1 : 0;
      position += std::min(static_cast<double>(line.size()), meanwhile + leads);
    }
    return static_cast<int>(position);
  }

  int64_t SizeOf(const std::string& user) const {
    const auto line = lines_.find(user);
    return line == lines_.end() ? 0 : line->second.size();
  }
  int64_t size() const {
    int64_t all = 0;
    for (const auto& [user, line] : lines_) all += line.size();
    return all;
  }

 private:
  FairShare& shares_;
  // A line stays once it is empty, so that no ticket is given twice.
  std::map<std::string, JobQueue<Item>> lines_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_FAIR_QUEUE_H_
