#include "server/flags.h"

#include <algorithm>
#include <span>
#include <string_view>

#include "CLI/CLI.hpp"
#include "server/base/machine.h"

namespace scnpg::server {

constexpr int kMaxWorkers = 4096;

std::variant<Flags, int> ParseFlags(int argc, const char* const* argv) {
  // Variables are meant for a shared server, and must not change what a local run does.
  const bool is_private =
      std::ranges::count(std::span(argv, argc), std::string_view("--private")) > 0;
  const auto variable = [=](const char* name) { return is_private ? "" : name; };

  Flags flags;
  flags.workers = AvailableCpus();
  CLI::App app("Serves sparse optimization over gRPC.", "scnpg-server");
  app.set_version_flag("--version", "scnpg-server " SCNPG_VERSION);
  app.add_option("--listen", flags.listen, "HOST:PORT or unix:PATH; port 0 takes a free port")
      ->envname(variable("SCNPG_LISTEN"))
      ->capture_default_str();
  app.add_flag("--insecure", flags.insecure,
               "Allow an address beyond loopback, though callers are not authenticated")
      ->envname(variable("SCNPG_INSECURE"));
  app.add_option("--workers", flags.workers, "How many threads all running jobs may have together")
      ->envname(variable("SCNPG_WORKERS"))
      ->check(CLI::Range(1, kMaxWorkers))
      ->capture_default_str();
  app.add_option("--log-level", flags.log_level, "The least that is logged, to standard error")
      ->envname(variable("SCNPG_LOG_LEVEL"))
      ->check(CLI::IsMember({"trace", "debug", "info", "warn", "error", "critical", "off"}))
      ->capture_default_str();
  app.add_flag("--private", flags.is_private,
               "Serve one client: end with standard input; ignore Ctrl-C and SCNPG_* variables");
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  return flags;
}

}  // namespace scnpg::server
