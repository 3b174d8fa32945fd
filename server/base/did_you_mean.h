#ifndef SCNPG_SERVER_BASE_DID_YOU_MEAN_H_
#define SCNPG_SERVER_BASE_DID_YOU_MEAN_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "proto/suggestion.h"
#include "server/base/text.h"

namespace scnpg::server {

// Returns a hint such as ` (did you mean "age"?)`, to follow a mistyped word in a message. It is
// empty if no known word is close.
inline std::string DidYouMean(std::string_view typed, std::span<const std::string> known) {
  const std::optional<std::string> meant = Suggestion(typed, known);
  return meant && *meant != typed ? " (did you mean " + Quoted(*meant) + "?)" : "";
}

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_DID_YOU_MEAN_H_
