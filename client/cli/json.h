// What --json and --progress jsonl print. Scripts rely on the keys, which docs/cli.md describes.
//
// Numbers have full precision, and those that are not finite are null. The text is ASCII, so it is
// safe for a terminal, and it ends with a line break.

#ifndef SCNPG_CLIENT_CLI_JSON_H_
#define SCNPG_CLIENT_CLI_JSON_H_

#include <span>
#include <string>

#include "client/cli/finished_job.h"
#include "scnpg/v1/service.pb.h"

namespace scnpg::cli {

// The server writes the JSON of results and predictions. This spells the options in their warnings
// as flags.
std::string WithWarningsInFlags(std::string document,
                                const google::protobuf::RepeatedPtrField<v1::Warning>& warnings);
// For a job that was cancelled before it had a result.
std::string NoResultJson(const FinishedJob& finished);
// For one of several jobs that has failed.
std::string FailureJson(const std::string& job, const std::string& error);
std::string ListJson(std::span<const std::string> documents);
std::string ComparisonJson(std::span<const Trial> trials);

// One line. It names the method and the job, unless those are unspecified or empty.
std::string IterationJson(const v1::Iteration& iteration, v1::Method method,
                          const std::string& job = "");

std::string JobJson(const v1::Job& job);
std::string JobsJson(std::span<const v1::Job> jobs);
std::string DatasetJson(const v1::Dataset& dataset);
std::string DatasetsJson(std::span<const v1::Dataset> datasets);
std::string DeletedJson(std::span<const std::string> ids);
std::string StatusJson(const v1::ServerStatus& status);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_JSON_H_
