#include "server/slurm/slurm.h"

#include <sys/wait.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <filesystem>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/str_split.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/text.h"
#include "server/slurm/command.h"

namespace scnpg::server {
namespace {

constexpr size_t kLongestField = 200;

// A job's name comes last, since the user's other jobs may have any.
constexpr const char* kColumns =
    "--Format=ArrayJobID:|,ArrayTaskID:|,State:|,NodeList:|,exit_code:|,Reason:|,Name:|";
enum Column : uint8_t { kJob, kIndex, kState, kNode, kExitCode, kReason, kName };

std::string ShellWord(const std::string& text) {
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", R"('\'')"}}), "'");
}

std::string WorkerBesideUs() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).replace_filename("scnpg-worker");
}

// The tokens stand in the script because only its owner and Slurm's operators can read that, while
// anyone can list a job's arguments.
std::string Script(const Submission& submission, const std::string& worker,
                   const std::string& address) {
  std::string script = "#!/bin/sh\n";
  absl::StrAppend(&script, "case ", submission.array ? "$SLURM_ARRAY_TASK_ID" : "0", " in\n");
  for (const auto& [part, token] : submission.tokens) {
    absl::StrAppend(&script, part, ") export SCNPG_WORKER_TOKEN=", token, " ;;\n");
  }
  absl::StrAppend(&script, "esac\nexec ", worker.empty() ? ShellWord(WorkerBesideUs()) : worker,
                  " --server ", ShellWord(address), " --node \"$SLURMD_NODENAME\"\n");
  return script;
}

bool MeansNoAnswer(const absl::Status& error) {
  constexpr std::array kSigns = {"Unable to contact slurm controller", "Socket timed out",
                                 "Zero Bytes were transmitted", "Resource temporarily unavailable",
                                 "backup controller in standby mode"};
  return std::ranges::any_of(
      kSigns, [&](const char* sign) { return absl::StrContains(error.message(), sign); });
}

SlurmTask::Phase PhaseOf(const std::string& state) {
  using Phase = SlurmTask::Phase;
  static const std::map<std::string, Phase> phases = {
      {"PENDING", Phase::kWaiting},    {"CONFIGURING", Phase::kWaiting},
      {"BOOT_FAIL", Phase::kEnded},    {"CANCELLED", Phase::kEnded},
      {"COMPLETED", Phase::kEnded},    {"FAILED", Phase::kEnded},
      {"NODE_FAIL", Phase::kEnded},    {"PREEMPTED", Phase::kEnded},
      {"DEADLINE", Phase::kOverLimit}, {"OUT_OF_MEMORY", Phase::kOverLimit},
      {"TIMEOUT", Phase::kOverLimit},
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
    std::vector<std::string> row = absl::StrSplit(line, '|');
    if (row.size() <= kName) continue;
    for (std::string& field : row) {
      field = Printable(std::string(absl::StripAsciiWhitespace(field)), kLongestField);
    }
    int part = 0;
    const bool in_array = absl::SimpleAtoi(row[kIndex], &part);
    tasks[{row[kName], in_array ? part : 0}] = {
        in_array ? row[kJob] + "_" + row[kIndex] : row[kJob], row[kNode], StateWords(row),
        PhaseOf(row[kState])};
  }
  return tasks;
}

absl::Status Slurm::CheckCommands() {
  for (const char* name : {"sbatch", "squeue", "scancel"}) {
    SCNPG_RETURN_IF_ERROR(RunCommand({{name, "--version"}}).status());
  }
  return absl::OkStatus();
}

absl::StatusOr<std::string> Slurm::Run(std::vector<std::string> words, std::string input) const {
  // sbatch would hand the server's own token to every node, and the others would narrow what squeue
  // and scancel see.
  absl::StatusOr<std::string> output =
      RunCommand({std::move(words), std::move(input), {"SCNPG_", "SQUEUE_", "SCANCEL_"}}, stop_);
  if (MeansNoAnswer(output.status())) return absl::UnavailableError(output.status().message());
  return output;
}

absl::StatusOr<std::string> Slurm::Submit(const Submission& submission,
                                          const std::string& address) const {
  // Of two options that disagree the later wins, so the operator's can replace the first ones.
  std::vector<std::string> words = {"sbatch", "--output=/dev/null", "--chdir=/", "--ntasks=1",
                                    absl::StrCat("--cpus-per-task=", submission.threads)};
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
  // A further attempt needs a token of its own, so it is ours to submit.
  words.insert(words.end(), {"--no-requeue", "--parsable", "--job-name=" + submission.name});
  if (submission.array) {
    const auto part = [](std::string* out, const auto& entry) {
      absl::StrAppend(out, entry.first);
    };
    words.push_back("--array=" + absl::StrJoin(submission.tokens, ",", part));
  }
  SCNPG_ASSIGN_OR_RETURN(const std::string output,
                         Run(std::move(words), Script(submission, options_.worker, address)));
  return output.substr(0, output.find_first_not_of("0123456789"));
}

absl::StatusOr<SlurmTasks> Slurm::List() const {
  SCNPG_ASSIGN_OR_RETURN(const std::string listing, Run({"squeue", "--me", "--all", "--array",
                                                         "--states=all", "--noheader", kColumns}));
  return ParseSlurmTasks(listing);
}

absl::Status Slurm::Cancel(const std::string& name) const {
  return Run({"scancel", absl::StrCat("--user=", getuid()), "--name=" + name}).status();
}

}  // namespace scnpg::server
