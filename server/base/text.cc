#include "server/base/text.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <clocale>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <cwctype>
#include <locale>
#include <memory>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_format.h"
#include "fast_float/fast_float.h"
#include "utf8proc.h"

namespace scnpg::server {
namespace {

// Control characters, and those that hide or reorder text.
constexpr std::array<std::pair<char32_t, char32_t>, 6> kUnprintable = {{{0x00, 0x1F},
                                                                        {0x7F, 0x9F},
                                                                        {0x200B, 0x200F},
                                                                        {0x2028, 0x202E},
                                                                        {0x2060, 0x2069},
                                                                        {0xFEFF, 0xFEFF}}};

struct Character {
  char32_t code = 0;
  // 0 if the text does not begin with UTF-8.
  size_t bytes = 0;
};

Character FirstCharacter(std::string_view text) {
  if (absl::ascii_isascii(text.front())) return {static_cast<char32_t>(text.front()), 1};
  static const auto& utf8 =
      std::use_facet<std::codecvt<char32_t, char8_t, std::mbstate_t>>(std::locale::classic());
  const std::u8string bytes(text.begin(), text.begin() + std::min<ptrdiff_t>(std::ssize(text), 4));
  std::mbstate_t state{};
  const char8_t* read = bytes.data();
  char32_t code = 0;
  char32_t* written = nullptr;
  utf8.in(state, bytes.data(), bytes.data() + bytes.size(), read, &code, &code + 1, written);
  const bool surrogate = code >= 0xD800 && code <= 0xDFFF;
  return {code, surrogate ? 0 : static_cast<size_t>(read - bytes.data())};
}

// The bytes of the character that `text` begins with, or 0 if it is not printable or not UTF-8.
size_t PrintableLength(std::string_view text) {
  const Character character = FirstCharacter(text);
  const bool unprintable = std::ranges::any_of(kUnprintable, [=](const auto& range) {
    return range.first <= character.code && character.code <= range.second;
  });
  return unprintable ? 0 : character.bytes;
}

// Text that is ASCII, or is not UTF-8, stays as it is.
std::string Normalized(std::string_view text, int options) {
  if (std::ranges::all_of(text, absl::ascii_isascii)) return std::string(text);
  utf8proc_uint8_t* mapped = nullptr;
  const utf8proc_ssize_t size =
      utf8proc_map(reinterpret_cast<const utf8proc_uint8_t*>(text.data()), std::ssize(text),
                   &mapped, static_cast<utf8proc_option_t>(options));
  const std::unique_ptr<void, void (*)(void*)> owner(mapped, std::free);
  if (size < 0) return std::string(text);
  return {reinterpret_cast<const char*>(mapped), static_cast<size_t>(size)};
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

bool IsUtf8(std::string_view text) {
  while (!text.empty()) {
    const size_t bytes = FirstCharacter(text).bytes;
    if (bytes == 0) return false;
    text.remove_prefix(bytes);
  }
  return true;
}

std::string Folded(std::string_view text) {
  static locale_t unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr);
  static const auto& utf8 =
      std::use_facet<std::codecvt<char32_t, char8_t, std::mbstate_t>>(std::locale::classic());
  std::string folded;
  while (!text.empty()) {
    const Character character = FirstCharacter(text);
    if (character.bytes <= 1 || unicode == nullptr) {
      folded += absl::ascii_tolower(text.front());
      text.remove_prefix(1);
      continue;
    }
    const auto lower = static_cast<char32_t>(towlower_l(character.code, unicode));
    std::array<char8_t, 4> bytes{};
    std::mbstate_t state{};
    const char32_t* read = nullptr;
    char8_t* end = bytes.data();
    utf8.out(state, &lower, &lower + 1, read, bytes.data(), bytes.data() + bytes.size(), end);
    folded.append(bytes.data(), end);
    text.remove_prefix(character.bytes);
  }
  return folded;
}

std::string Canonical(std::string_view text) {
  // Ordering the marks on one letter takes quadratic time, and no name is this long.
  constexpr size_t kLongestName = 1000;
  return text.size() > kLongestName ? std::string(text)
                                    : Normalized(text, UTF8PROC_STABLE | UTF8PROC_COMPOSE);
}

std::string Skeleton(std::string_view text) {
  std::string skeleton =
      Folded(Normalized(text, UTF8PROC_COMPOSE | UTF8PROC_COMPAT | UTF8PROC_IGNORE |
                                  UTF8PROC_STRIPMARK | UTF8PROC_LUMP));
  std::erase_if(skeleton, [](char c) { return c == ' ' || c == '_'; });
  skeleton.erase(skeleton.find_last_not_of(".,;:!") + 1);
  return skeleton;
}

std::optional<size_t> FindName(std::span<const std::string> names, std::string_view name) {
  if (const auto same = std::ranges::find(names, name); same != names.end()) {
    return same - names.begin();
  }
  const std::string wanted = Folded(name);
  if (std::ranges::count(names, wanted, Folded) != 1) return std::nullopt;
  return std::ranges::find(names, wanted, Folded) - names.begin();
}

std::string QuotedList(std::span<const std::string> names) {
  constexpr size_t kMostListed = 20;
  std::string list;
  for (size_t k = 0; k < names.size(); ++k) {
    if (k == kMostListed) return absl::StrFormat("%s and %d more", list, names.size() - k);
    list += (k == 0 ? "" : ", ") + Quoted(names[k]);
  }
  return list;
}

std::string Counted(int64_t count, const std::string& noun) {
  return absl::StrFormat("%d %s%s", count, noun, count == 1 ? "" : "s");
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
