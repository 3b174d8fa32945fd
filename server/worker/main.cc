// scnpg-worker: runs one part of one job for a server, and ends. Whatever starts it gives it only
// the server's address and a token.

#include <unistd.h>

#include <csignal>
#include <cstdlib>
#include <fstream>
#include <iostream>
#include <iterator>
#include <stop_token>
#include <string>
#include <thread>

#include "CLI/CLI.hpp"
#include "absl/synchronization/mutex.h"
#include "proto/help_layout.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/machine.h"
#include "server/base/text.h"
#include "server/stop_request.h"
#include "server/worker/attempt.h"

namespace scnpg::server {
namespace {

// As for scnpg.
constexpr int kBadUsage = 2;
constexpr int kNoServer = 3;

constexpr const char* kTokenVariable = "SCNPG_WORKER_TOKEN";

// Reads the file that the flag names into one of the TLS options, and so turns TLS on.
CLI::Option* AddPem(CLI::App& app, const char* name, client::ClientOptions& options,
                    std::string client::TlsOptions::* field, const char* help) {
  const auto read = [name, &options, field](const std::string& path) {
    if (!options.tls) options.tls.emplace();
    if (field == &client::TlsOptions::authorities && path == "system") return;
    std::ifstream file(path);
    if (!file) throw CLI::ValidationError(name, "cannot read " + path);
    ((*options.tls).*field).assign(std::istreambuf_iterator<char>(file), {});
  };
  return app.add_option_function<std::string>(name, read, help)->option_text("FILE");
}

void Declare(CLI::App& app, WorkerOptions& options) {
  using client::TlsOptions;
  app.footer(std::string("The token comes in ") + kTokenVariable + ".");
  app.add_option("--server", options.server, "HOST:PORT or unix:PATH")->required();
  app.add_option("--node", options.node, "The name under which this machine is shown");
  app.add_option("--cache-dir", options.cache.folder,
                 "Where datasets are kept [/var/tmp/scnpg-UID]");
  app.add_option("--cache-size", options.cache.capacity_bytes, "What they may take [20GB]")
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false))
      ->check(CLI::NonNegativeNumber)
      ->option_text("SIZE");
  const auto set_patience = [&options](double seconds) {
    options.first_patience = options.connection.patience = absl::Seconds(seconds);
  };
  app.add_option_function<double>(
         "--patience", set_patience,
         "How long the server may be away; unless given, the first call waits only 60 [600]")
      ->check(CLI::NonNegativeNumber)
      ->option_text("SECONDS");
  app.add_flag("--use-proxy")
      ->description("Reach the server through the proxy that https_proxy names");
  AddPem(app, "--ca", options.connection, &TlsOptions::authorities,
         "Use TLS, and trust these authorities, or `system`");
  CLI::Option* const key =
      AddPem(app, "--key", options.connection, &TlsOptions::key, "The key of --cert");
  AddPem(app, "--cert", options.connection, &TlsOptions::certificate, "A client certificate")
      ->needs(key);
  app.set_version_flag("--version", "scnpg-worker " SCNPG_VERSION);
}

int Work(const WorkerOptions& options) {
  const StopRequest signals(/*is_private=*/false);
  KeepFreedMemory();
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
  std::stop_source stop;
  const std::jthread watcher([&] {
    signals.Wait();
    stop.request_stop();
  });
  const absl::Status status = CatchExceptions([&] { return RunAttempt(options, stop); });
  kill(getpid(), SIGTERM);  // Ends the watcher.
  if (status.ok()) return EXIT_SUCCESS;
  std::cerr << "scnpg-worker: " << ErrorText(status) << '\n';
  return absl::IsUnavailable(status) || absl::IsUnauthenticated(status) ? kNoServer : EXIT_FAILURE;
}

int Main(int argc, char** argv) {
  WorkerOptions options;
  options.connection.patience = absl::Minutes(10);
  options.cache = {"/var/tmp/scnpg-" + std::to_string(geteuid()), 20 * kGiB};
  CLI::App app("Runs one task of an scnpg-server.", "scnpg-worker");
  app.formatter(std::make_shared<HelpLayout>());
  Declare(app, options);
  try {
    app.parse(argc, argv);
    const char* const token = std::getenv(kTokenVariable);
    if (token == nullptr) throw CLI::RequiredError(kTokenVariable);
    options.connection.token = token;
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? EXIT_SUCCESS : kBadUsage;
  }
  // A site sets these for the internet, sbatch passes them on, and gRPC would obey them.
  if (app.count("--use-proxy") == 0) {
    for (const char* variable : {"grpc_proxy", "https_proxy", "http_proxy"}) unsetenv(variable);
  }
  return Work(options);
}

}  // namespace
}  // namespace scnpg::server

int main(int argc, char** argv) { return scnpg::server::Main(argc, argv); }
