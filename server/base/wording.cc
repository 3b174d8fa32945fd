#include "server/base/wording.h"

#include <algorithm>

#include "server/base/text.h"

namespace scnpg::server {
namespace {

// No UTF-8 has these bytes, and users' text that may not be UTF-8 enters a message escaped.
constexpr char kBeginOption = '\xFC';
constexpr char kBeginValue = '\xFD';
constexpr char kEndOption = '\xFE';

constexpr size_t kLongestValue = 100;

// Takes the text before `mark` from the front of `message`, and the mark itself.
std::string_view TakeUntil(char mark, std::string_view& message) {
  const std::string_view text = message.substr(0, message.find(mark));
  message.remove_prefix(std::min(text.size() + 1, message.size()));
  return text;
}

}  // namespace

std::string Option(std::string_view name, std::string_view value) {
  return kBeginOption + std::string(name) + kBeginValue + Printable(value, kLongestValue) +
         kEndOption;
}

v1::Phrase ToPhrase(std::string_view message, size_t max_bytes) {
  v1::Phrase phrase;
  size_t bytes = 0;
  while (!message.empty() && bytes < max_bytes) {
    const std::string text = Printable(TakeUntil(kBeginOption, message), max_bytes - bytes);
    if (!text.empty()) phrase.add_parts()->set_text(text);
    bytes += text.size();
    if (message.empty() || bytes >= max_bytes) break;
    v1::Setting& setting = *phrase.add_parts()->mutable_setting();
    setting.set_option(Printable(TakeUntil(kBeginValue, message), kLongestValue));
    setting.set_value(Printable(TakeUntil(kEndOption, message), 2 * kLongestValue));
    bytes += setting.ByteSizeLong();
  }
  return phrase;
}

std::string PlainText(const v1::Phrase& phrase) {
  std::string text;
  for (const v1::Phrase::Part& part : phrase.parts()) {
    const v1::Setting& setting = part.setting();
    if (!part.has_setting()) text += part.text();
    if (part.has_setting()) text += "`" + setting.option();
    if (!setting.value().empty()) text += "=" + setting.value();
    if (part.has_setting()) text += '`';
  }
  return text;
}

v1::Warning MakeWarning(const std::string& reason, std::string_view message) {
  v1::Warning warning;
  warning.set_reason(reason);
  SetText(message, warning);
  return warning;
}

}  // namespace scnpg::server
