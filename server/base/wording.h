// Lets the server's messages name an option in a way that each client can show in its own spelling.
// A message is built as an ordinary string, in which `Option` marks each option. It is converted to
// plain text and to a v1::Phrase only when it leaves the server.

#ifndef SCNPG_SERVER_BASE_WORDING_H_
#define SCNPG_SERVER_BASE_WORDING_H_

#include <string>
#include <string_view>

#include "scnpg/v1/result.pb.h"
#include "scnpg/v1/wording.pb.h"

namespace scnpg::server {

// Returns a marked mention of an option, to put into a message. `name` is the name in the option's
// OptionDescription, and `value` may be a user's text.
std::string Option(std::string_view name, std::string_view value = "");

// Splits a message into printable texts and options. Text past `max_bytes` is replaced by "...".
v1::Phrase ToPhrase(std::string_view message, size_t max_bytes);

// Returns a phrase as plain text, with each setting written as `option=value`.
std::string PlainText(const v1::Phrase& phrase);

// Sets the `text` of a Note or a Warning, and its `wording` if the message names options.
template <typename Remark>
void SetText(std::string_view message, Remark& remark) {
  constexpr size_t kLongestRemark = 4000;
  v1::Phrase phrase = ToPhrase(message, kLongestRemark);
  remark.set_text(PlainText(phrase));
  if (phrase.parts_size() > 1) *remark.mutable_wording() = std::move(phrase);
}

v1::Warning MakeWarning(const std::string& reason, std::string_view message);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_WORDING_H_
