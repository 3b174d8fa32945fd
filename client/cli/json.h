// What --json and --progress jsonl print. Scripts rely on the keys, which docs/cli.md lists.
//
// Numbers have full precision, and those that are not finite are null. The text is ASCII, so it is
// safe for a terminal, and it ends with a line break.

#ifndef SCNPG_CLIENT_CLI_JSON_H_
#define SCNPG_CLIENT_CLI_JSON_H_

#include <nlohmann/json_fwd.hpp>
#include <span>
#include <string>

#include "client/cli/outcome.h"
#include "scnpg/v1/service.pb.h"

namespace scnpg::cli {

std::string OutcomeJson(const Outcome& outcome);
std::string ComparisonJson(std::span<const Trial> trials);

// One line. It names the method unless that is unspecified.
std::string IterationJson(const v1::Iteration& iteration, v1::Method method);

std::string JobJson(const v1::Job& job);
std::string JobsJson(std::span<const v1::Job> jobs);
std::string DatasetJson(const v1::Dataset& dataset);
std::string DatasetsJson(std::span<const v1::Dataset> datasets);
std::string DeletedJson(std::span<const std::string> ids);
std::string StatusJson(const v1::ServerStatus& status);

std::string PredictionsJson(const google::protobuf::RepeatedField<double>& numbers);
std::string PredictionsJson(const google::protobuf::RepeatedPtrField<std::string>& classes);

// For documents that extend an outcome.
using Json = nlohmann::ordered_json;
Json OutcomeObject(const Outcome& outcome);
Json CodingObject(const v1::Coding& coding);
std::string JsonText(const Json& document);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_JSON_H_
