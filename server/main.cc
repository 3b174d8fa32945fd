// scnpg-server. A job travels one way through the folders beside this file:
//
//     dataset -> rpc -> ingest -> store --+
//     spec    -> rpc -> jobs (queue) -> executor -> task -> solver
//     stream  <- rpc <- jobs (progress log) <------------------+
//
//     rpc, http      The gRPC and HTTP handlers. They only translate requests.
//     access         Addresses, credentials and users. `Caller` holds the rule of who sees what.
//     ingest         One reader for each format, model files among them: bytes in, dataset out.
//     store          The data folder: the catalogue, dataset files, uploads, backups and recovery.
//     jobs           Submission, the scheduler, executors, checkpoints, watches and predictions.
//     task           From a spec to the solver's types and back: defaults, labels and test scores.
//     export         A result as a model file, a report or a table of coefficients.
//     slurm, worker  The executor that sends tasks to Slurm, and the program that runs one.
//     operations     The service as a whole: its status, metrics and upkeep.
//     base           Errors, limits, the log, safe text and threads.

#include <chrono>
#include <csignal>
#include <cstdlib>
#include <filesystem>
#include <iostream>
#include <memory>
#include <optional>
#include <string>
#include <system_error>
#include <thread>
#include <utility>
#include <variant>

#include "absl/synchronization/mutex.h"
#include "server/access/address.h"
#include "server/access/credentials.h"
#include "server/base/errors.h"
#include "server/base/log.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/flags.h"
#include "server/folder_tools.h"
#include "server/http/http_server.h"
#include "server/operations/service.h"
#include "server/rpc/rpc_server.h"
#include "server/stop_request.h"

namespace scnpg::server {
namespace {

constexpr std::chrono::seconds kShutdownLimit{5};

// Prints why the server cannot start. It bypasses the log, so that it shows at any log level.
int Refuse(const absl::Status& error, int exit_status) {
  std::cerr << "scnpg-server: " << ErrorText(error) << '\n';
  return exit_status;
}

// Who may call, and where.
struct Access {
  Credentials credentials;
  Address grpc;
  std::optional<Address> http;
};

absl::StatusOr<Address> ChooseAddress(const std::string& text, const Flags& flags,
                                      const Credentials& credentials) {
  SCNPG_ASSIGN_OR_RETURN(Address address, Address::Parse(text));
  if (address.is_local()) return address;
  if (!credentials.authenticates() && !flags.insecure) {
    return Error(Reason::kInvalidRequest,
                 "%s can be reached from other machines; give --users, --token-file or "
                 "--tls-client-ca, or --insecure if you trust that network",
                 address.ToString());
  }
  if (!credentials.tls()) Log(Level::kWarn, "not encrypted", {{"address", address.ToString()}});
  return address;
}

absl::StatusOr<Access> ChooseAccess(const Flags& flags) {
  SCNPG_ASSIGN_OR_RETURN(Credentials credentials, Credentials::Load(flags.credentials));
  SCNPG_ASSIGN_OR_RETURN(Address grpc,
                         At("--listen", ChooseAddress(flags.listen, flags, credentials)));
  std::optional<Address> http;
  if (flags.http != "off") {
    SCNPG_ASSIGN_OR_RETURN(http, At("--http", ChooseAddress(flags.http, flags, credentials)));
    if (!http->socket_path().empty()) {
      return Error(Reason::kInvalidRequest, "--http takes HOST:PORT or off");
    }
  }
  return Access{std::move(credentials), std::move(grpc), std::move(http)};
}

absl::Status CheckSlurm(const Flags& flags, const Access& access) {
  const SlurmOptions& slurm = *flags.service.slurm;
  if (access.credentials.tls() && slurm.worker.empty()) {
    return Error(Reason::kInvalidRequest,
                 "with TLS, workers need to know the server's authority; give a command such as "
                 "--slurm-worker 'scnpg-worker --ca FILE'");
  }
  if (access.grpc.is_local() && flags.worker_address.empty()) {
    Log(Level::kWarn, "only workers on this machine can reach the server; see --listen");
  }
  return Slurm::CheckCommands();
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
    Log(Level::kWarn, "still busy; ending now", {{"seconds", kShutdownLimit.count()}});
    std::_Exit(EXIT_SUCCESS);
  }).detach();
}

// Returns after a request to stop, or at once if the server cannot start.
absl::Status Run(const Flags& flags, const Access& access, const StopRequest& stop_request) {
  const std::string folder = flags.service.data_folder;
  SCNPG_ASSIGN_OR_RETURN(
      const std::unique_ptr<Service> service,
      At("--data-dir " + folder, Service::Open(flags.service, access.credentials.users())));
  std::unique_ptr<HttpServer> http;
  if (access.http) {
    SCNPG_ASSIGN_OR_RETURN(
        http, At("--http", HttpServer::Start(*access.http, access.credentials, *service)));
  }
  SCNPG_ASSIGN_OR_RETURN(
      const std::unique_ptr<RpcServer> grpc,
      At("--listen", RpcServer::Start(access.grpc, access.credentials, *service)));
  service->Start({.address = grpc->address().ToString(),
                  .tls = access.credentials.tls().has_value(),
                  .for_workers = flags.worker_address.empty() ? grpc->address().ForOthers()
                                                              : flags.worker_address});

  std::cout << "listening on " << grpc->address().ToString() << '\n';
  if (http) std::cout << "http on " << http->address().ToString() << '\n';
  std::cout << std::flush;
  Log(Level::kInfo, "serving",
      {{"address", grpc->address().ToString()},
       {"data_dir", folder},
       {"workers", flags.service.workers},
       {"reservable_bytes", flags.service.limits.reserved_bytes}});

  stop_request.Wait();
  if (flags.is_private) EndPrivateServer(access.grpc.socket_path());
  Log(Level::kInfo, "shutting down");
  LimitShutdown();
  // The listeners then close, and clients resume their streams with the next server.
  service->jobs().scheduler().Shutdown();
  return absl::OkStatus();
}

int Serve(const Flags& flags) {
  const StopRequest stop_request(flags.is_private);
  // Operators often send SIGHUP to reload a file. The users file is reloaded anyway, so the signal
  // must not end the server.
  if (!flags.credentials.users_file.empty()) std::signal(SIGHUP, SIG_IGN);
  RaiseDescriptorLimit();
  KeepFreedMemory();
  StartLog(flags.log_level, flags.log_format);

  const absl::StatusOr<Access> access = ChooseAccess(flags);
  if (!access.ok()) return Refuse(access.status(), kBadUsage);
  if (flags.service.slurm) {
    const absl::Status slurm = At("--executor slurm", CheckSlurm(flags, *access));
    if (!slurm.ok()) return Refuse(slurm, kBadUsage);
  }
  const absl::Status status = Run(flags, *access, stop_request);
  return status.ok() ? EXIT_SUCCESS : Refuse(status, EXIT_FAILURE);
}

int Main(const Flags& flags) {
  // Debian's Abseil tracks the order of all locks even in a release build.
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  if (flags.backup.empty() && !flags.check && !flags.recover) return Serve(flags);
  StartLog("warn", flags.log_format);
  absl::Status status;
  if (!flags.backup.empty()) status = At("--backup", BackUp(flags));
  if (flags.check) status = At("--check", Check(flags));
  if (flags.recover) status = At("--recover", Recover(flags));
  return status.ok() ? EXIT_SUCCESS : Refuse(status, EXIT_FAILURE);
}

}  // namespace
}  // namespace scnpg::server

int main(int argc, char** argv) {
  const std::variant<scnpg::server::Flags, int> flags = scnpg::server::ParseFlags(argc, argv);
  if (const int* exit_status = std::get_if<int>(&flags)) return *exit_status;
  return scnpg::server::Main(std::get<scnpg::server::Flags>(flags));
}
