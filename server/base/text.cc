#include "server/base/text.h"

#include <unicode/uchar.h>
#include <unicode/utf8.h>

#include <array>
#include <charconv>
#include <cmath>
#include <cstdint>

#include "absl/strings/str_format.h"
#include "fast_float/fast_float.h"

namespace scnpg::server {

std::string Printable(std::string_view text, size_t max_bytes) {
  std::string printable;
  for (size_t next = 0; next < text.size();) {
    if (printable.size() >= max_bytes) return printable + "...";
    const size_t begin = next;
    UChar32 code_point = 0;
    U8_NEXT(text, next, text.size(), code_point);
    const std::string_view character = text.substr(begin, next - begin);
    if (code_point >= 0 && u_isprint(code_point) != 0) {
      printable += character;
    } else {
      for (const char byte : character) {
        absl::StrAppendFormat(&printable, "\\x%02x", static_cast<uint8_t>(byte));
      }
    }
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
