#include "client/cli/wording.h"

#include <algorithm>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "proto/option_catalog.h"
#include "proto/words.h"
#include "scnpg/client/client.h"

namespace scnpg::cli {
namespace {

// People paste advice into a shell, where a column's name must stay one word of text.
std::string ForShell(const std::string& text) {
  const auto plain = [](char c) {
    return absl::ascii_isalnum(c) || c == '_' || c == '.' || c == '-';
  };
  if (std::ranges::all_of(text, plain)) return text;
  return "'" + absl::StrReplaceAll(text, {{"'", "'\\''"}}) + "'";
}

std::string FlagFor(const v1::Setting& setting) {
  const std::string name = Dashed(setting.option());
  const std::string& value = setting.value();
  const CatalogEntry* const option = FindOption(setting.option());
  if (option != nullptr && option->description.type() == v1::OptionDescription::TYPE_SWITCH) {
    return (value == "false" ? "--no-" : "--") + name;
  }
  if (value.empty()) return "--" + name;
  return "--" + name + (value.starts_with('-') ? "=" : " ") + ForShell(value);
}

}  // namespace

std::string InFlags(const v1::Phrase& phrase) {
  std::string text;
  for (const v1::Phrase::Part& part : phrase.parts())
    text += part.has_setting() ? FlagFor(part.setting()) : part.text();
  return text;
}

std::string MessageOf(const absl::Status& error) {
  const v1::Error details = client::Details(error);
  if (!details.has_cause()) return details.message();
  return InFlags(details.cause()) + (details.has_remedy() ? "; " + InFlags(details.remedy()) : "");
}

}  // namespace scnpg::cli
