// What the server found in a data file, for people.

#ifndef SCNPG_CLIENT_CLI_DESCRIPTION_H_
#define SCNPG_CLIENT_CLI_DESCRIPTION_H_

#include <cstdint>
#include <string>

#include "scnpg/v1/dataset.pb.h"

namespace scnpg::cli {

// The first few of `count` names, as in "a, b and 7 more". It is not yet safe for a terminal.
std::string Listed(const google::protobuf::RepeatedPtrField<std::string>& items, int64_t count);

// The shape, the format and the response, in one line. It is not yet safe for a terminal.
std::string Synopsis(const v1::Dataset& dataset);

// Describes the same in full, with how a table is written and each column's kind. A long run of
// plain numbers takes one line.
std::string Description(const v1::Dataset& dataset);

// "note", "warning" or "hint".
const char* Severity(const v1::Note& note);

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_DESCRIPTION_H_
