// The server's errors and advice, with each option spelt as its flag.

#ifndef SCNPG_CLIENT_CLI_WORDING_H_
#define SCNPG_CLIENT_CLI_WORDING_H_

#include <string>

#include "absl/status/status.h"
#include "scnpg/v1/wording.pb.h"

namespace scnpg::cli {

std::string InFlags(const v1::Phrase& phrase);

// The cause and the remedy.
std::string MessageOf(const absl::Status& error);

// Returns the text of a Note or a Warning.
template <typename Remark>
std::string TextOf(const Remark& remark) {
  return remark.has_wording() ? InFlags(remark.wording()) : remark.text();
}

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_WORDING_H_
