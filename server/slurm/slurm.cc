#include "server/slurm/slurm.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <cstdlib>

#include "absl/strings/ascii.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/text.h"
#include "server/slurm/batch_script.h"

namespace scnpg::server {
namespace {

constexpr size_t kLongestField = 200;

constexpr size_t kLongestComplaint = 400;
// While the controller is full, sbatch sleeps and tries again for two minutes before it says so.
constexpr absl::Duration kSubmissionPatience = absl::Seconds(150);

// A job's name and comment come last, since those of the user's other jobs may be any text.
constexpr const char* kColumns =
    "--Format=ArrayJobID:|,ArrayTaskID:|,State:|,NodeList:|,exit_code:|,Reason:|,Name:|,Comment:|";
enum SqueueColumn : uint8_t { kJob, kIndex, kState, kNode, kExitCode, kReason, kName, kComment };

// Those among which sbatch will choose, as its options or its variables name them.
std::set<std::string> ClustersOf(const std::vector<std::string>& options) {
  std::string names;
  for (const char* variable : {"SBATCH_CLUSTERS", "SLURM_CLUSTERS"}) {
    if (const char* const value = std::getenv(variable); value != nullptr && names.empty())
      names = value;
  }
  for (size_t k = 0; k < options.size(); ++k) {
    for (const std::string flag : {"--clusters", "--cluster", "-M"}) {
      const std::string joined = flag == "-M" ? flag : flag + "=";
      if (options[k] == flag && k + 1 < options.size()) {
        names = options[k + 1];
      } else if (options[k].starts_with(joined)) {
        names = options[k].substr(joined.size());
      }
    }
  }
  return absl::StrSplit(names, ',');
}

// From "4711" or "4711;cluster". A site's plugins may print lines of their own before it.
SlurmReceipt ParseReceipt(const std::string& output) {
  SlurmReceipt receipt;
  for (const absl::string_view line : absl::StrSplit(output, '\n')) {
    std::pair<std::string, std::string> fields =
        absl::StrSplit(absl::StripAsciiWhitespace(line), ';');
    if (fields.first.empty() || !std::ranges::all_of(fields.first, absl::ascii_isdigit)) continue;
    receipt = {std::move(fields.first), std::move(fields.second)};
  }
  return receipt;
}

SlurmTask::Phase PhaseOf(const std::string& state) {
  using Phase = SlurmTask::Phase;
  static const std::map<std::string, Phase> phases = {
      {"PENDING", Phase::kWaiting},      {"CONFIGURING", Phase::kWaiting},
      {"BOOT_FAIL", Phase::kEnded},      {"CANCELLED", Phase::kEnded},
      {"COMPLETED", Phase::kEnded},      {"FAILED", Phase::kEnded},
      {"NODE_FAIL", Phase::kEnded},      {"PREEMPTED", Phase::kPreempted},
      {"DEADLINE", Phase::kOverLimit},   {"OUT_OF_MEMORY", Phase::kOverLimit},
      {"TIMEOUT", Phase::kOutOfTime},    {"REQUEUED", Phase::kWaiting},
      {"REQUEUE_HOLD", Phase::kWaiting},
  };
  const auto found = phases.find(state);
  return found == phases.end() ? Phase::kRunning : found->second;
}

// Older releases print the status of wait(2), and later ones EXIT:SIGNAL.
std::string ExitWords(const std::string& code) {
  int status = 0;
  if (!absl::SimpleAtoi(code, &status)) return code == "0:0" ? "" : "exit code " + code;
  if (status == 0) return "";
  return WIFEXITED(status) ? absl::StrCat("exit status ", WEXITSTATUS(status))
                           : absl::StrCat("signal ", WTERMSIG(status));
}

std::string StateWords(const std::vector<std::string>& row) {
  std::vector<std::string> details = {row[kReason] == "None" ? "" : row[kReason],
                                      row[kState] == "FAILED" ? ExitWords(row[kExitCode]) : ""};
  std::erase(details, "");
  if (details.empty()) return row[kState];
  return absl::StrCat(row[kState], " (", absl::StrJoin(details, ", "), ")");
}

}  // namespace

SlurmTasks ParseSlurmTasks(const std::string& listing) {
  SlurmTasks tasks;
  for (const absl::string_view line : absl::StrSplit(listing, '\n')) {
    std::vector<std::string> row = absl::StrSplit(line, absl::MaxSplits('|', kComment));
    if (row.size() <= kComment) continue;
    absl::string_view comment = absl::StripSuffix(absl::StripAsciiWhitespace(row[kComment]), "|");
    std::string complaint;
    if (absl::ConsumePrefix(&comment, kComplaintMark))
      complaint = Printable(std::string(comment), kLongestComplaint);
    for (std::string& field : row) {
      field = Printable(std::string(absl::StripAsciiWhitespace(field)), kLongestField);
    }
    int index = 0;
    const bool in_array = absl::SimpleAtoi(row[kIndex], &index);
    tasks[{row[kName], in_array ? index : 0}] = {
        in_array ? row[kJob] + "_" + row[kIndex] : row[kJob], row[kNode], StateWords(row),
        PhaseOf(row[kState]), std::move(complaint)};
  }
  return tasks;
}

absl::Status Slurm::CheckCommands() {
  for (const char* name : {"sbatch", "squeue", "scancel"}) {
    SCNPG_RETURN_IF_ERROR(RunCommand({{name, "--version"}}).status());
  }
  return absl::OkStatus();
}

Slurm::Slurm(SlurmOptions options, std::stop_token stop)
    : options_(std::move(options)),
      stop_(std::move(stop)),
      clusters_(ClustersOf(options_.options)) {}

void Slurm::AddCluster(const std::string& cluster) {
  const absl::MutexLock lock(&mutex_);
  clusters_.insert(cluster);
}

absl::StatusOr<std::string> Slurm::Run(Command command) const {
  // sbatch would hand the server's own token to every node, wait for the job's end, or make an
  // array of it. The other variables would narrow what squeue and scancel see.
  command.withheld = {"SCNPG_", "SBATCH_WAIT=", "SBATCH_ARRAY_INX=", "SQUEUE_", "SCANCEL_"};
  return RunCommand(std::move(command), stop_);
}

absl::StatusOr<std::string> Slurm::RunOnEachCluster(const std::vector<std::string>& words) const {
  absl::ReleasableMutexLock lock(&mutex_);
  const std::set<std::string> clusters = clusters_;
  lock.Release();
  std::string all;
  for (const std::string& cluster : clusters) {
    Command command{words};
    if (!cluster.empty()) command.words.push_back("--clusters=" + cluster);
    SCNPG_ASSIGN_OR_RETURN(const std::string output, Run(std::move(command)));
    all += output;
  }
  return all;
}

absl::StatusOr<SlurmReceipt> Slurm::Submit(const Submission& submission,
                                           const std::string& address) {
  // Of two options that disagree the later wins, so the operator's can replace the first ones.
  // A lost task is ours to submit again, with a new token that shuts out its earlier worker.
  std::vector<std::string> words = {
      "sbatch",     "--output=/dev/null", "--chdir=/",
      "--ntasks=1", "--no-requeue",       absl::StrCat("--cpus-per-task=", submission.threads)};
  // Slurm takes only one of --mem and --mem-per-cpu.
  if (std::ranges::none_of(options_.options, [](const std::string& option) {
        return option.starts_with("--mem-per-");
      })) {
    words.push_back(absl::StrCat("--mem=", submission.memory_bytes / kMiB + 1, "M"));
  }
  if (!options_.partition.empty()) words.push_back("--partition=" + options_.partition);
  if (!options_.account.empty()) words.push_back("--account=" + options_.account);
  if (!options_.time.empty()) words.push_back("--time=" + options_.time);
  words.insert(words.end(), options_.options.begin(), options_.options.end());
  words.insert(words.end(), {"--parsable", "--job-name=" + submission.name});
  if (submission.array) {
    const auto index = [&submission](std::string* out, const auto& entry) {
      absl::StrAppend(out, entry.first - submission.first_part);
    };
    words.push_back("--array=" + absl::StrJoin(submission.tokens, ",", index));
  }
  SCNPG_ASSIGN_OR_RETURN(const std::string output,
                         Run({.words = std::move(words),
                              .input = BatchScript(submission, options_.worker, address),
                              .patience = kSubmissionPatience}));
  SlurmReceipt receipt = ParseReceipt(output);
  if (receipt.id.empty()) return absl::UnavailableError("sbatch named no job");
  AddCluster(receipt.cluster);
  return receipt;
}

absl::StatusOr<SlurmTasks> Slurm::List() const {
  SCNPG_ASSIGN_OR_RETURN(const std::string listing,
                         RunOnEachCluster({"squeue", "--me", "--all", "--array", "--states=all",
                                           "--noheader", kColumns}));
  return ParseSlurmTasks(listing);
}

absl::Status Slurm::Cancel(const std::string& name) const {
  return RunOnEachCluster({"scancel", absl::StrCat("--user=", getuid()), "--name=" + name})
      .status();
}

}  // namespace scnpg::server
