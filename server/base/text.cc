#include "server/base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <locale>
#include <utility>

#include "absl/strings/str_format.h"
#include "fast_float/fast_float.h"

namespace scnpg::server {
namespace {

// Control characters, those that hide or reorder text, and surrogates, which UTF-8 must not hold.
constexpr std::array<std::pair<char32_t, char32_t>, 7> kUnprintable = {{{0x00, 0x1F},
                                                                        {0x7F, 0x9F},
                                                                        {0x200B, 0x200F},
                                                                        {0x2028, 0x202E},
                                                                        {0x2060, 0x2069},
                                                                        {0xD800, 0xDFFF},
                                                                        {0xFEFF, 0xFEFF}}};

// The bytes of the character that `text` begins with, or 0 if it is not printable or not UTF-8.
size_t PrintableLength(std::string_view text) {
  static const auto& utf8 =
      std::use_facet<std::codecvt<char32_t, char8_t, std::mbstate_t>>(std::locale::classic());
  const std::u8string bytes(text.begin(), text.begin() + std::min<ptrdiff_t>(std::ssize(text), 4));
  std::mbstate_t state{};
  const char8_t* read = bytes.data();
  char32_t character = 0;
  char32_t* written = nullptr;
  utf8.in(state, bytes.data(), bytes.data() + bytes.size(), read, &character, &character + 1,
          written);
  const bool unprintable = std::ranges::any_of(kUnprintable, [=](const auto& range) {
    return range.first <= character && character <= range.second;
  });
  return unprintable ? 0 : read - bytes.data();
}

}  // namespace

std::string Printable(std::string_view text, size_t max_bytes) {
  std::string printable;
  while (!text.empty()) {
    if (printable.size() >= max_bytes) return printable + "...";
    const size_t length = PrintableLength(text);
    printable += text.substr(0, length);
    if (length == 0) absl::StrAppendFormat(&printable, "\\x%02x", static_cast<uint8_t>(text[0]));
    text.remove_prefix(std::max<size_t>(length, 1));
  }
  return printable;
}

std::string Quoted(std::string_view text) { return absl::StrFormat("\"%s\"", Printable(text, 60)); }

std::string ErrorText(const absl::Status& error) {
  // Clients drop a trailer of more than 8 KiB, and percent-encoding can triple the text.
  return Printable({error.message().data(), error.message().size()}, 2000);
}

std::optional<double> ParseNumber(std::string_view text) {
  if (text.starts_with('+') && !text.starts_with("+-")) text.remove_prefix(1);
  const char* end = std::to_address(text.end());
  double value = 0;
  const auto [rest, error] = fast_float::from_chars(std::to_address(text.begin()), end, value);
  if (error != std::errc() || rest != end) return std::nullopt;
  return value;
}

std::string FormatNumber(double value) {
  if (std::abs(value) < 1e15 && value == std::trunc(value)) {
    return std::to_string(static_cast<int64_t>(value));
  }
  std::array<char, 32> text{};
  return {text.data(), std::to_chars(text.data(), text.data() + text.size(), value).ptr};
}

}  // namespace scnpg::server
