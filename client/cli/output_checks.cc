#include "client/cli/output_checks.h"

#include <algorithm>
#include <filesystem>
#include <span>
#include <string>
#include <system_error>
#include <vector>

#include "absl/strings/str_cat.h"
#include "client/cli/output_file.h"
#include "client/cpp/status_macros.h"

namespace scnpg::cli {
namespace {

namespace fs = std::filesystem;

constexpr const char* kLines = "a line of text for each row";

// Lists the command's input files, apart from that of --init.
std::vector<std::string> InputFiles(const Arguments& arguments) {
  const JobArguments& job = arguments.job;
  const CredentialArguments& credentials = arguments.credentials;
  std::vector<std::string> files = {job.data.source,
                                    job.data.labels,
                                    job.test.source,
                                    job.test.labels,
                                    job.weights,
                                    job.offsets,
                                    job.penalty_factors,
                                    job.lower_bounds,
                                    job.upper_bounds,
                                    job.fold_ids,
                                    job.splits,
                                    job.events,
                                    job.entries,
                                    job.strata,
                                    job.groups,
                                    job.truth,
                                    arguments.model,
                                    arguments.data.source,
                                    arguments.offsets,
                                    arguments.strata,
                                    credentials.authorities,
                                    credentials.certificate,
                                    credentials.key};
  std::ranges::replace(files, "-", "/dev/stdin");
  return files;
}

// Whether writing one would replace the other, which need not exist yet.
bool IsSameFile(const fs::path& a, const fs::path& b) {
  std::error_code error;
  if (fs::exists(a, error)) return fs::is_regular_file(a, error) && fs::equivalent(a, b, error);
  return a.filename() == b.filename() &&
         fs::equivalent(fs::absolute(a, error).parent_path(), fs::absolute(b, error).parent_path(),
                        error);
}

absl::Status Check(absl::string_view flag, const fs::path& path, absl::string_view content,
                   std::span<const std::string> inputs) {
  if (path.empty()) return absl::OkStatus();
  for (const std::string& input : inputs) {
    if (std::error_code ignored; fs::exists(path, ignored) && IsSameFile(path, input))
      return absl::InvalidArgumentError(absl::StrCat(flag, " would overwrite the input ", input));
  }
  RETURN_IF_ERROR(CheckWritable(path));
  WarnOfMisleadingName(path, flag, content);
  return absl::OkStatus();
}

}  // namespace

absl::Status CheckOutputs(const Arguments& arguments) {
  const std::string& output = arguments.output;
  const std::string& predictions = arguments.output_predictions;
  if (arguments.ids.size() > 1 && !(output.empty() && predictions.empty())) {
    return absl::InvalidArgumentError(
        absl::StrCat(output.empty() ? "--output-predictions" : "--output",
                     " writes the file of one job; use `scnpg result` for each"));
  }
  if (arguments.job.spec.has_stability() && !output.empty() && !IsCsv(output)) {
    return absl::InvalidArgumentError(
        "a stability selection has no model for --output to write; name a .csv file for its "
        "frequencies, or use --json");
  }
  if (!output.empty() && !predictions.empty() && IsSameFile(output, predictions))
    return absl::InvalidArgumentError("--output and --output-predictions name the same file");

  std::vector<std::string> inputs = InputFiles(arguments);
  const bool json = arguments.json || arguments.model.empty();
  RETURN_IF_ERROR(Check("--output", output, json ? "JSON" : kLines, inputs));
  // Only a model file may overwrite the file of --init, as when a model is refitted in place.
  inputs.push_back(arguments.job.init);
  return Check("--output-predictions", predictions, kLines, inputs);
}

absl::Status CheckOutputsOf(const v1::Job& job, const Arguments& arguments) {
  const fs::path input = fs::path(job.dataset_name()).filename();
  for (const fs::path path : {arguments.output, arguments.output_predictions}) {
    if (std::error_code ignored; path.filename() != input || !fs::is_regular_file(path, ignored))
      continue;
    return absl::InvalidArgumentError(absl::StrCat(
        path.string(),
        " has the name of the job's data, so it is not overwritten; name another file"));
  }
  return absl::OkStatus();
}

}  // namespace scnpg::cli
