#include "client/cpp/text.h"

#include <array>
#include <bit>
#include <cstddef>
#include <optional>
#include <system_error>

#include "absl/strings/str_format.h"

namespace scnpg::client {
namespace {

struct Character {
  char32_t code;
  size_t length;
};

// The first character of `text`, which is not empty, if it is well-formed UTF-8.
std::optional<Character> Decode(absl::string_view text) {
  const auto lead = static_cast<unsigned char>(text.front());
  const auto length = static_cast<size_t>(std::countl_one(lead));
  if (length == 0) return Character{lead, 1};
  if (length == 1 || length > 4 || length > text.size()) return std::nullopt;

  char32_t code = lead & (0x7FU >> length);
  for (const unsigned char byte : text.substr(1, length - 1)) {
    if (std::countl_one(byte) != 1) return std::nullopt;
    code = (code << 6U) | (byte & 0x3FU);
  }
  constexpr std::array<char32_t, 5> kSmallestOfLength = {0, 0, 0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  if (code < kSmallestOfLength[length] || code > 0x10FFFF || surrogate) return std::nullopt;
  return Character{code, length};
}

bool IsControl(char32_t code) {
  // These are Unicode's line separators and the marks that change the direction of writing.
  const bool layout = (code >= 0x2028 && code <= 0x202E) || (code >= 0x2066 && code <= 0x2069);
  return code < 0x20 || (code >= 0x7F && code < 0xA0) || layout;
}

}  // namespace

bool IsUtf8(absl::string_view text) {
  while (!text.empty()) {
    const std::optional<Character> character = Decode(text);
    if (!character) return false;
    text.remove_prefix(character->length);
  }
  return true;
}

std::string Printable(absl::string_view text) {
  std::string printable;
  while (!text.empty()) {
    const std::optional<Character> character = Decode(text);
    if (character && !IsControl(character->code)) {
      printable.append(text.data(), character->length);
      text.remove_prefix(character->length);
    } else {
      absl::StrAppendFormat(&printable, "\\x%02x", static_cast<unsigned char>(text.front()));
      text.remove_prefix(1);
    }
  }
  return printable;
}

std::string ErrorText(int error_number) { return std::generic_category().message(error_number); }

}  // namespace scnpg::client
