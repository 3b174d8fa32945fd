// The keys of a result's JSON and of a model file. Scripts rely on them, and docs/cli.md lists
// them. The lists that can be long are left to ResultExport.

#ifndef SCNPG_SERVER_EXPORT_JSON_KEYS_H_
#define SCNPG_SERVER_EXPORT_JSON_KEYS_H_

#include <string>

#include "scnpg/v1/job.pb.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::server {

// SolutionKeys, ResultKeys and CodingKeys return the members of a JSON object without its braces.
// Each member is on a line that begins with `indent`. Numbers have full precision, and those that
// are not finite are null.

// The members for a solution, except its coefficients.
std::string SolutionKeys(const v1::Solution& solution, const std::string& indent);

// The members for the job's answer and for the job as a whole. A `model` file also gets its origin.
std::string ResultKeys(const v1::Job& job, const v1::Result& result, const v1::Solution& answer,
                       bool model, const std::string& indent);

// The members for a coding, except its columns.
std::string CodingKeys(const v1::Coding& coding, const std::string& indent);

// Each of these returns a whole JSON value on one line.
std::string ColumnJson(const v1::Column& column);
std::string FrequencyJson(const v1::Stability::Feature& feature);
std::string BaselineJson(const v1::BaselineHazard& baseline);
std::string WarningsJson(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_EXPORT_JSON_KEYS_H_
