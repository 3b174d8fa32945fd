#ifndef SCNPG_SERVER_JOBS_SPLIT_EXECUTOR_H_
#define SCNPG_SERVER_JOBS_SPLIT_EXECUTOR_H_

#include <cstdint>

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
  Room Reserve(const Resources& needs) override;
  void Start(Room room, Work work) override;
  bool RunsHere(const Resources& needs) const override { return Choose(needs).RunsHere(needs); }
  absl::StatusOr<Room> Reclaim(int64_t job) override;
  void Detach() override { large_.Detach(); }

 private:
  Executor& Choose(const Resources& needs) const;

  Executor& small_;
  Executor& large_;
  const int64_t threshold_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_SPLIT_EXECUTOR_H_
