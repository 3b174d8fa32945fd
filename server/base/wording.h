// How the server's messages name options without taking any client's spelling of them. A message is
// built as an ordinary string, in which `Option` has marked each one. Only at the edge of the API
// does it become a plain text and a v1::Phrase.

#ifndef SCNPG_SERVER_BASE_WORDING_H_
#define SCNPG_SERVER_BASE_WORDING_H_

#include <string>
#include <string_view>

#include "scnpg/v1/result.pb.h"
#include "scnpg/v1/wording.pb.h"

namespace scnpg::server {

// For use in a message. `name` is an OptionDescription's, and `value` may be a user's text.
std::string Option(std::string_view name, std::string_view value = "");

// Its texts are printable. Those past `max_bytes` give way to "...".
v1::Phrase ToPhrase(std::string_view message, size_t max_bytes);

// With each setting as option=value.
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
