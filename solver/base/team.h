#ifndef SCNPG_SOLVER_BASE_TEAM_H_
#define SCNPG_SOLVER_BASE_TEAM_H_

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

#include "absl/functional/function_ref.h"

namespace scnpg {

// The threads of one solve, the caller's among them. Work is divided by its size alone, never by
// timing, so results repeat bit for bit. Only one thread may use a team at a time.
class Team {
 public:
  explicit Team(int size);
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  int size() const { return static_cast<int>(helpers_.size()) + 1; }

  // Into how many parts it pays to divide work of about `cycles` processor cycles.
  int PartsFor(double cycles) const;

  // Runs task(0), ..., task(parts - 1) side by side, for parts <= size(), and rethrows what any of
  // them throws.
  void Run(int parts, absl::FunctionRef<void(int)> task);

  // Runs task(begin, end) on even shares of [0, count), which together take about `cycles`.
  void Split(int64_t count, double cycles, absl::FunctionRef<void(int64_t, int64_t)> task);

 private:
  void Help(int part);
  void RunPart(int part);

  std::mutex mutex_;
  std::condition_variable changed_;
  // Guarded by `mutex_`.
  const absl::FunctionRef<void(int)>* task_ = nullptr;
  int parts_ = 0;
  int unfinished_ = 0;
  int64_t round_ = 0;
  bool closing_ = false;
  std::exception_ptr failure_;

  std::vector<std::jthread> helpers_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_TEAM_H_
