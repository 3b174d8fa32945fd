#ifndef SCNPG_SERVER_JOBS_FAIR_SHARE_H_
#define SCNPG_SERVER_JOBS_FAIR_SHARE_H_

#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <utility>

#include "absl/time/time.h"

namespace scnpg::server {

// Says whose turn it is, as weighted fair queueing does. Each user has a virtual time, which grows
// by the workers' time that they use, divided by their share, and the user with the least goes
// first. One who begins to wait is brought level with the others, so that nobody can save up turns
// while away, and nobody owes anything for workers that no other user wanted. Not thread-safe.
class FairShare {
 public:
  using ShareOf = std::function<double(const std::string& user)>;

  // A null `share_of` makes all shares equal.
  explicit FairShare(ShareOf share_of) : share_of_(std::move(share_of)) {}

  // Charges for the time since the last call, and takes up changed shares. The other methods act
  // as of that moment.
  void AdvanceTo(absl::Time now);

  // Records that `user` has taken `threads`, or has given some back if the number is negative.
  void Hold(const std::string& user, int64_t threads);
  void SetWaiting(const std::string& user, bool waiting);

  // Orders the waiting users: the one with the least value goes first.
  double Turn(const std::string& user) const;
  // Whether `holder` is so far ahead of `waiter` that they should give up `threads` now.
  bool OwesWorkers(const std::string& holder, int64_t threads, const std::string& waiter) const;
  // The user's share, divided by the sum of the shares of all users who wait or hold threads.
  double Fraction(const std::string& user) const;
  // The total time for which the user has held threads, counting each thread.
  double WorkerSeconds(const std::string& user) const;

 private:
  struct Account {
    bool active() const { return waiting || threads > 0; }

    double share = 1;
    int64_t threads = 0;
    bool waiting = false;
    double virtual_time = 0;
    double worker_seconds = 0;
  };

  Account& Open(const std::string& user);
  double TurnWith(const Account& account, int64_t threads) const;
  // The virtual time at which a user begins to wait.
  double Level() const;

  const ShareOf share_of_;
  std::map<std::string, Account> accounts_;
  absl::Time now_ = absl::InfiniteFuture();
  // The least share of an active user. It makes a second of virtual time at least a real one,
  // whatever unit the shares are written in.
  double unit_ = 1;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_FAIR_SHARE_H_
