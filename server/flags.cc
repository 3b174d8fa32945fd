#include "server/flags.h"

#include <algorithm>
#include <array>
#include <cstdlib>
#include <filesystem>
#include <limits>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "CLI/CLI.hpp"
#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"
#include "proto/help_layout.h"
#include "server/base/machine.h"

namespace scnpg::server {
namespace {

constexpr int kMaxWorkers = 4096;
// Sums of a few limits must not overflow.
constexpr int64_t kMaxLimit = int64_t{1} << 60;
// The solver indexes rows, and the readers features, with 32 bits.
constexpr int64_t kMaxIndex = std::numeric_limits<int32_t>::max() - 1;

struct LimitFlag {
  const char* name;
  int64_t Limits::* limit;
  const char* help;
  int64_t most = kMaxLimit;
};

constexpr auto kSizeLimits = std::to_array<LimitFlag>({
    {"--max-upload", &Limits::upload_bytes, "One upload, as it is sent [1/2 of --memory]"},
    {"--max-expanded", &Limits::expanded_bytes, "One file, decompressed [1/2 of --memory]"},
    {"--max-dataset", &Limits::dataset_bytes, "The memory to read one dataset [1/2 of --memory]"},
    {"--max-stored", &Limits::stored_bytes,
     "All stored datasets; a private server has 1/2 of --memory [1TB]"},
    {"--min-free-disk", &Limits::free_disk_bytes,
     "Below this much free space nothing new is accepted, so that results fit [64MB]"},
    {"--max-text", &Limits::text_bytes,
     "A name, a level of a category, a copied cell or a request id [1000]"},
});

constexpr auto kCountLimits = std::to_array<LimitFlag>({
    {"--max-rows", &Limits::rows, "The rows of a dataset [2000000000]", kMaxIndex},
    {"--max-features", &Limits::features, "The features of a dataset [100000000]", kMaxIndex},
    {"--max-queued", &Limits::queued_jobs, "Jobs that wait [100000]"},
    {"--max-streams", &Limits::streams, "Open watches, uploads and downloads [10000]"},
    {"--kept-iterations", &Limits::kept_iterations,
     "The newest iterations that a job's log keeps [2000000, if memory allows]"},
});

std::string Variable(const std::string& name) {
  const char* value = std::getenv(name.c_str());
  return value == nullptr ? "" : value;
}

// SCNPG_DATA_DIR for data-dir.
std::string VariableFor(const std::string& key) {
  return "SCNPG_" + absl::AsciiStrToUpper(absl::StrReplaceAll(key, {{"-", "_"}}));
}

// CLI11 by itself would let the file win over a variable.
class ConfigurationFile final : public CLI::ConfigTOML {
 public:
  std::vector<CLI::ConfigItem> from_config(std::istream& input) const override {
    std::vector<CLI::ConfigItem> keys = CLI::ConfigTOML::from_config(input);
    std::erase_if(keys, [](const CLI::ConfigItem& item) {
      return item.name != "token" && !Variable(VariableFor(item.name)).empty();
    });
    return keys;
  }
};

// Empty if there is no home.
std::filesystem::path DefaultDataFolder() {
  const std::filesystem::path data = Variable("XDG_DATA_HOME");
  if (data.is_absolute()) return data / "scnpg";
  const std::filesystem::path home = Variable("HOME");
  return home.empty() ? home : home / ".local/share/scnpg";
}

void AddSize(CLI::App& app, const char* name, int64_t& bytes, const char* help) {
  app.add_option(name, bytes, help)
      ->transform(CLI::AsSizeValue(/*kb_is_1000=*/false))
      ->check(CLI::Range(int64_t{0}, kMaxLimit))
      ->option_text("SIZE");
}

void AddDuration(CLI::App& app, const char* name, absl::Duration& duration, const char* help) {
  const auto parse = [name, &duration](const std::string& text) {
    absl::string_view number = text;
    if (double days = 0; absl::ConsumeSuffix(&number, "d") && absl::SimpleAtod(number, &days)) {
      duration = days > 0 ? absl::Hours(24 * days) : absl::ZeroDuration();
    } else if (!absl::ParseDuration(text, &duration)) {
      duration = absl::ZeroDuration();
    }
    if (duration > absl::ZeroDuration()) return;
    throw CLI::ValidationError(name, "must be a positive time such as 90s, 5m, 12h, 30d or inf");
  };
  app.add_option_function<std::string>(name, parse, help)->option_text("TIME");
}

void DeclareAccess(CLI::App& app, Flags& flags) {
  app.option_defaults()->group("Access");
  app.add_option("--listen", flags.listen,
                 "gRPC, at HOST:PORT or unix:PATH; port 0 takes a free one [127.0.0.1:7420]");
  app.add_option("--http", flags.http,
                 "The dashboard, health and metrics, at HOST:PORT or off [127.0.0.1:7421]");
  CredentialOptions& credentials = flags.credentials;
  app.add_option("--token-file", credentials.token_file, "Accepted tokens, one a line");
  app.add_option("--users", credentials.users_file,
                 "Or a line NAME TOKEN for each user, who then sees only their own work");
  app.add_option("--tls-cert", credentials.certificate, "The server's certificate chain, in PEM");
  app.add_option("--tls-key", credentials.key, "Its private key");
  app.add_option("--tls-client-ca", credentials.client_authorities,
                 "Require client certificates from these authorities");
  app.add_flag("--insecure", flags.insecure, "Listen beyond loopback without authentication");
}

void DeclareJobs(CLI::App& app, ServiceOptions& service, int64_t& memory) {
  app.option_defaults()->group("Jobs and their storage");
  app.add_option(
      "--data-dir", service.data_folder,
      "Where everything is kept; XDG_DATA_HOME moves the default [~/.local/share/scnpg]");
  app.add_option("--workers", service.workers,
                 "The threads of all running jobs together [the usable CPUs]")
      ->check(CLI::Range(1, kMaxWorkers));
  AddSize(app, "--memory", memory,
          "What the server may use, within memory.max, memory.high and ulimit [all that it can]");
  AddDuration(app, "--checkpoint-interval", service.scheduling.checkpoint_interval,
              "The longest time between a job's checkpoints [30s]");
  app.add_option("--max-crashes", service.scheduling.max_crashes,
                 "Fail a job under which the server or a worker has died this often [3]")
      ->check(CLI::PositiveNumber);
  AddDuration(app, "--retention", service.retention,
              "How long ended jobs and unused datasets are kept [30d]");
  AddSize(app, "--max-history", service.history_bytes,
          "What ended jobs may take together; the oldest go first [10GB]");
}

void DeclareSlurm(CLI::App& app, std::string& executor, SlurmOptions& slurm, Flags& flags) {
  app.option_defaults()->group("Slurm");
  app.add_option("--executor", executor, "Where jobs run [threads]")
      ->check(CLI::IsMember({"threads", "slurm"}));
  app.add_option("--slurm-partition", slurm.partition, "For sbatch --partition");
  app.add_option("--slurm-account", slurm.account, "For sbatch --account");
  app.add_option("--slurm-time", slurm.time, "For sbatch --time");
  app.add_option("--slurm-option", slurm.options,
                 "A further option of sbatch, as in --slurm-option=--qos=low; squeue and scancel "
                 "get any --clusters too")
      ->allow_extra_args(false);
  app.add_option("--slurm-worker", slurm.worker,
                 "The shell command that starts a worker, which with TLS must have --ca [the "
                 "scnpg-worker beside this program]");
  app.add_option("--worker-address", flags.worker_address,
                 "Where nodes reach this server; its host name stands in for 0.0.0.0 [--listen]");
  AddSize(app, "--slurm-min-size", slurm.min_bytes,
          "Jobs that need less memory, with their datasets, run on the server's own workers [0]");
  app.add_option("--slurm-max-jobs", slurm.max_jobs, "Jobs that are with Slurm at once [1000]")
      ->check(CLI::Range(int64_t{1}, kMaxLimit))
      ->option_text("N");
  app.add_option("--slurm-max-tasks", slurm.max_tasks,
                 "Their tasks that are with Slurm at once [1000, or --slurm-max-jobs if more]")
      ->check(CLI::Range(int64_t{1}, kMaxLimit))
      ->option_text("N");
  AddDuration(app, "--slurm-poll", slurm.poll_interval, "How often squeue is asked [10s]");
}

void DeclareLimits(CLI::App& app, Limits& limits) {
  app.option_defaults()->group("Limits");
  for (const LimitFlag& flag : kSizeLimits) AddSize(app, flag.name, limits.*flag.limit, flag.help);
  for (const LimitFlag& flag : kCountLimits) {
    app.add_option(flag.name, limits.*flag.limit, flag.help)
        ->check(CLI::Range(int64_t{1}, flag.most))
        ->option_text("N");
  }
  AddDuration(app, "--max-job-time", limits.job_time, "Caps the time limit of every job [inf]");
  AddDuration(app, "--upload-timeout", limits.upload_idle_time,
              "How long an upload may send nothing [5m]");
}

void DeclareLog(CLI::App& app, Flags& flags) {
  app.option_defaults()->group("The log, on standard error");
  app.add_option("--log-level", flags.log_level, "The least that is logged [info]")
      ->check(CLI::IsMember({"trace", "debug", "info", "warn", "error", "critical", "off"}));
  const auto set_format = [&flags](const std::string& name) {
    flags.log_format = name == "json" ? LogFormat::kJson : LogFormat::kText;
  };
  app.add_option_function<std::string>("--log-format", set_format, "key=value or JSON lines [text]")
      ->check(CLI::IsMember({"text", "json"}));
}

// Gives every flag declared so far an environment variable and a key in the configuration file.
void DeclareOtherSources(CLI::App& app, Flags& flags) {
  for (CLI::Option* option : app.get_options()) {
    if (option != app.get_help_ptr()) option->envname(VariableFor(option->get_single_name()));
  }
  flags.credentials.token = Variable("SCNPG_TOKEN");
  const std::string file = Variable("SCNPG_CONFIG");
  app.set_config("--config", file, "A TOML file whose keys are the names of flags", !file.empty());
  app.config_formatter(std::make_shared<ConfigurationFile>());
  app.allow_config_extras(CLI::config_extras_mode::error);
}

// Later releases of CLI11 pass over a variable whose value is bad. Taking it now raises the error.
void RefuseIgnoredVariables(CLI::App& app) {
  for (CLI::Option* option : app.get_options()) {
    const std::string value = Variable(option->get_envname());
    if (option->count() == 0 && !value.empty()) option->add_result(value)->run_callback();
  }
}

// Sets the limits that were not given from what the machine has.
void FitLimits(const CLI::App& app, int64_t memory, ServiceOptions& service) {
  Limits fitted = Limits::ForMachine(memory, service.workers);
  if (service.data_folder.empty()) fitted.stored_bytes = memory / 2;
  service.limits.process_bytes = fitted.process_bytes;
  service.limits.reserved_bytes = fitted.reserved_bytes;
  service.limits.call_bytes = fitted.call_bytes;
  for (const auto table : {std::span<const LimitFlag>(kSizeLimits), {kCountLimits}}) {
    for (const LimitFlag& flag : table) {
      if (app.count(flag.name) == 0) service.limits.*flag.limit = fitted.*flag.limit;
    }
  }
}

}  // namespace

std::variant<Flags, int> ParseFlags(int argc, const char* const* argv) {
  Flags flags;
  flags.is_private = std::ranges::count(std::span(argv, argc), std::string_view("--private")) > 0;
  flags.service.workers = AvailableCpus();
  int64_t memory = AvailableMemory();
  std::string executor;
  SlurmOptions slurm;

  CLI::App app("Serves sparse optimization over gRPC.", "scnpg-server");
  app.formatter(std::make_shared<HelpLayout>());
  app.footer(
      "Defaults are in brackets. Each setting has a variable, such as SCNPG_DATA_DIR. A SIZE is "
      "bytes, or\nhas a unit from KB to TB in powers of 1024. A TIME is like 90s, 5m, 12h, 30d or "
      "inf.");
  DeclareAccess(app, flags);
  DeclareJobs(app, flags.service, memory);
  DeclareLimits(app, flags.service.limits);
  DeclareLog(app, flags);
  app.option_defaults()->group("Options");
  if (flags.is_private) {
    // Nothing that is meant for a shared server may change what a local run does.
    flags.http = "off";
  } else {
    flags.service.data_folder = DefaultDataFolder();
    DeclareSlurm(app, executor, slurm, flags);
    app.option_defaults()->group("Options");
    DeclareOtherSources(app, flags);
  }
  app.set_version_flag("--version", "scnpg-server " SCNPG_VERSION);
  CLI::Option* const backup =
      app.add_option("--backup", flags.backup,
                     "Copy --data-dir to a new folder, even while it is in use, and exit")
          ->option_text("DIR")
          ->configurable(false);
  CLI::Option* const check =
      app.add_flag("--check", flags.check,
                   "Look for damage in all of --data-dir, even while it is in use, and exit")
          ->configurable(false)
          ->excludes(backup);
  app.add_flag("--recover", flags.recover,
               "Give --data-dir a catalogue of all that is sound in it, delete nothing, and exit")
      ->configurable(false)
      ->excludes(backup, check);
  app.add_flag("--private")
      ->description("Serve one client from memory, and end with standard input")
      ->configurable(false);
  try {
    app.parse(argc, argv);
    RefuseIgnoredVariables(app);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? 0 : kBadUsage;
  }
  if (!flags.is_private && flags.service.data_folder.empty()) {
    app.exit(
        CLI::ValidationError("--data-dir", "is needed, as neither HOME nor XDG_DATA_HOME is set"));
    return kBadUsage;
  }
  if (executor == "slurm") {
    if (app.count("--slurm-max-tasks") == 0)
      slurm.max_tasks = std::max(slurm.max_tasks, slurm.max_jobs);
    flags.service.slurm = slurm;
  }
  FitLimits(app, memory, flags.service);
  return flags;
}

}  // namespace scnpg::server
