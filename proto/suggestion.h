// What a mistyped word was probably meant to be, for the server and the command line alike.

#ifndef SCNPG_PROTO_SUGGESTION_H_
#define SCNPG_PROTO_SUGGESTION_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace scnpg {

// The one of `known` that is fewest slips away from `typed`, or else the first that begins with it.
// Nothing if none is close. A slip is a letter that is wrong, missing, extra or swapped with the
// next. Case does not count, and dashes, underscores, stops and spaces are alike.
std::optional<std::string> Suggestion(std::string_view typed, std::span<const std::string> known);

}  // namespace scnpg

#endif  // SCNPG_PROTO_SUGGESTION_H_
