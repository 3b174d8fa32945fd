// scnpg-server. A job travels one way through the folders beside this file:
//
//     dataset -> rpc -> ingest -> store --+
//     spec    -> rpc -> jobs (queue) -> executor -> task -> solver
//     stream  <- rpc <- jobs (progress log) <------------------+

#include <chrono>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <memory>
#include <system_error>
#include <thread>
#include <variant>

#include "absl/synchronization/mutex.h"
#include "server/base/limits.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/flags.h"
#include "server/jobs/job_manager.h"
#include "server/jobs/thread_executor.h"
#include "server/rpc/address.h"
#include "server/rpc/rpc_server.h"
#include "server/stop_request.h"
#include "server/store/dataset_store.h"
#include "spdlog/sinks/stdout_color_sinks.h"
#include "spdlog/spdlog.h"

namespace scnpg::server {
namespace {

constexpr std::chrono::seconds kShutdownLimit{5};

// Not through the log, since the reason for not starting must show at any level.
int Refuse(const absl::Status& error, int exit_status) {
  std::cerr << "scnpg-server: " << ErrorText(error) << '\n';
  return exit_status;
}

absl::StatusOr<Address> ChooseAddress(const Flags& flags) {
  SCNPG_ASSIGN_OR_RETURN(Address address, Address::Parse(flags.listen));
  if (address.is_local() || flags.insecure) return address;
  return Error(Reason::kInvalidRequest,
               "%s can be reached from other machines, and the server does not authenticate its "
               "callers; add --insecure if you trust that network",
               address.ToString());
}

// The client is gone and nobody else knows the address, so there is no one to wait for.
[[noreturn]] void EndPrivateServer(const std::filesystem::path& socket) {
  std::error_code ignored;
  // Removing a folder fails unless it is empty.
  if (std::filesystem::remove(socket, ignored)) {
    std::filesystem::remove(socket.parent_path(), ignored);
  }
  std::_Exit(EXIT_SUCCESS);
}

// One long step of a solver, or a write to a peer that has stopped reading its socket, can hold up
// an orderly end for minutes.
void LimitShutdown() {
  std::thread([] {
    std::this_thread::sleep_for(kShutdownLimit);
    spdlog::warn("still busy after {} s; ending now", kShutdownLimit.count());
    std::_Exit(EXIT_SUCCESS);
  }).detach();
}

int Serve(const Flags& flags) {
  const StopRequest stop_request(flags.is_private);
  spdlog::set_default_logger(spdlog::stderr_color_mt("scnpg"));
  spdlog::set_pattern("%Y-%m-%dT%H:%M:%S.%e%z %^%l%$ %v");
  spdlog::set_level(spdlog::level::from_str(flags.log_level));
  // Debian's Abseil tracks the order of all locks even in a release build. Tests keep that on.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);

  const absl::StatusOr<Address> address = ChooseAddress(flags);
  if (!address.ok()) return Refuse(At("--listen", address.status()), kBadUsage);

  const int64_t memory = AvailableMemory();
  DatasetStore datasets(Limits::ForMemory(memory));
  ThreadExecutor executor(flags.workers);
  JobManager jobs(datasets, executor);
  const absl::StatusOr<std::unique_ptr<RpcServer>> door =
      RpcServer::Start(*address, datasets, jobs);
  if (!door.ok()) return Refuse(door.status(), EXIT_FAILURE);
  std::cout << "listening on " << (*door)->address().ToString() << '\n' << std::flush;
  spdlog::info("serving with {} workers and {} of memory", flags.workers,
               FormatBytes(static_cast<double>(memory)));

  stop_request.Wait();
  if (flags.is_private) EndPrivateServer(address->socket_path());
  spdlog::info("shutting down");
  LimitShutdown();
  // The jobs end before the door closes, so that their watchers are told.
  jobs.Shutdown();
  return EXIT_SUCCESS;
}

}  // namespace
}  // namespace scnpg::server

int main(int argc, char** argv) {
  const std::variant<scnpg::server::Flags, int> flags = scnpg::server::ParseFlags(argc, argv);
  if (const int* exit_status = std::get_if<int>(&flags)) return *exit_status;
  return scnpg::server::Serve(std::get<scnpg::server::Flags>(flags));
}
