#ifndef SCNPG_SERVER_JOBS_SPLIT_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_SPLIT_EXECUTOR_H_

#include <cstdint>
#include <utility>

#include "server/jobs/executor.h"

namespace scnpg::server {

// Gives small tasks to one executor, if they fit it, and all others to another.
class SplitExecutor final : public Executor {
 public:
  // A task is small if it needs less than `threshold` bytes, its datasets included. Both executors
  // must outlive this one, and only the tasks of `large` may outlive the server.
  SplitExecutor(Executor& small, Executor& large, int64_t threshold)
      : small_(small), large_(large), threshold_(threshold) {}

  Resources capacity() const override { return large_.capacity(); }
  ReservationPtr Reserve(const Resources& needs) override { return Choose(needs).Reserve(needs); }
  Shortage ShortageFor(const Resources& needs) const override {
    return Choose(needs).ShortageFor(needs);
  }
  void Start(ReservationPtr reservation, Work work) override {
    Executor& chosen = reservation->executor();
    chosen.Start(std::move(reservation), std::move(work));
  }
  bool RunsHere(const Resources& needs) const override { return Choose(needs).RunsHere(needs); }
  absl::StatusOr<ReservationPtr> Reclaim(int64_t job) override { return large_.Reclaim(job); }
  void Detach() override { large_.Detach(); }

 private:
  Executor& Choose(const Resources& needs) const {
    const Resources most = small_.capacity();
    const bool fits = needs.threads <= most.threads && needs.memory_bytes <= most.memory_bytes;
    return fits && needs.memory_bytes + needs.data_bytes < threshold_ ? small_ : large_;
  }

  Executor& small_;
  Executor& large_;
  const int64_t threshold_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_SPLIT_EXECUTOR_H_
