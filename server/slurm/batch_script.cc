#include "server/slurm/batch_script.h"

#include <filesystem>
#include <system_error>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"

namespace scnpg::server {
namespace {

// The tokens stand in the script because only its owner and Slurm's operators can read that, while
// anyone can list a job's arguments. The worker's errors go to a file without a name. A signal ends
// a `wait` early, so the script waits again until the worker has sent its checkpoint and gone.
constexpr const char* kScript = R"sh(#!/bin/sh
case @INDEX@ in
@TOKENS@esac
errors=$(mktemp) || errors=/dev/null
exec 3>"$errors" 4<"$errors"
[ "$errors" = /dev/null ] || rm "$errors"
(exec @WORKER@ --server @ADDRESS@ --node "$SLURMD_NODENAME") 2>&3 &
trap 'kill $!' TERM
until wait $!; status=$?; ! kill -0 $! 2>/dev/null; do :; done
said=$(cat <&4)
[ -z "$said" ] || printf '%s\n' "$said" >&2
if [ $status != 0 ] && [ -n "$said" ] && [ -n "$SLURM_JOB_ID" ]; then
  scontrol update "JobId=@TASK@" "Comment=@MARK@$(printf '%s\n' "$said" | tail -n 1 | head -c 400)"
fi
exit $status
)sh";

std::string ShellWord(const std::string& text) {
  return absl::StrCat("'", absl::StrReplaceAll(text, {{"'", R"('\'')"}}), "'");
}

std::string WorkerBesideUs() {
  std::error_code ignored;
  return std::filesystem::read_symlink("/proc/self/exe", ignored).replace_filename("scnpg-worker");
}

}  // namespace

std::string BatchScript(const Submission& submission, const std::string& worker,
                        const std::string& address) {
  std::string tokens;
  for (const auto& [part, token] : submission.tokens) {
    absl::StrAppend(&tokens, part - submission.first_part, ") export SCNPG_WORKER_TOKEN=", token,
                    " ;;\n");
  }
  return absl::StrReplaceAll(
      kScript, {{"@INDEX@", submission.array ? "$SLURM_ARRAY_TASK_ID" : "0"},
                {"@TOKENS@", tokens},
                {"@WORKER@", worker.empty() ? ShellWord(WorkerBesideUs()) : worker},
                {"@ADDRESS@", ShellWord(address)},
                // The last task of an array has the id of the whole as its own.
                {"@TASK@",
                 submission.array ? "${SLURM_ARRAY_JOB_ID}_$SLURM_ARRAY_TASK_ID" : "$SLURM_JOB_ID"},
                {"@MARK@", kComplaintMark}});
}

}  // namespace scnpg::server
