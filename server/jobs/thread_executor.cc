#include "server/jobs/thread_executor.h"

#include <memory>
#include <utility>

#include "server/base/errors.h"

namespace scnpg::server {

Resources ThreadExecutor::capacity() const {
  return {static_cast<int>(workers_.capacity()), memory_.capacity()};
}

Executor::Room ThreadExecutor::Reserve(const Resources& needs) {
  Budget::Claim workers(workers_);
  Budget::Claim memory(memory_);
  if (!workers.GrowTo(needs.threads) || !memory.GrowTo(needs.memory_bytes)) return nullptr;
  return std::make_shared<std::pair<Budget::Claim, Budget::Claim>>(std::move(workers),
                                                                   std::move(memory));
}

void ThreadExecutor::Start(Room room, Work work) {
  pool_.Post([room = std::move(room), work = std::move(work)]() mutable {
    absl::StatusOr<v1::Result> result = CatchExceptions([&]() -> absl::StatusOr<v1::Result> {
      SCNPG_ASSIGN_OR_RETURN(Task task, std::exchange(work.load, nullptr)());
      task.memory_bytes = work.memory_bytes;
      return RunTask(task, work.monitor);
    });
    room.reset();
    work.on_done(std::move(result));
  });
}

}  // namespace scnpg::server
