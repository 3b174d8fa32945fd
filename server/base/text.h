// Helpers for text: converting numbers, comparing names, and making users' text safe to show.

#ifndef SCNPG_SERVER_BASE_TEXT_H_
#define SCNPG_SERVER_BASE_TEXT_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <string_view>

namespace scnpg::server {

// Returns valid UTF-8 without control or formatting characters, which become escapes such as \x1b.
// Text past `max_bytes` gives way to "...". The result is safe in a proto, a log and a terminal.
std::string Printable(std::string_view text, size_t max_bytes);

// The beginning of `text`, printable and in quotes, for use in a message.
std::string Quoted(std::string_view text);

bool IsUtf8(std::string_view text);

// Returns UTF-8 text in lower case, for comparing names.
std::string Folded(std::string_view text);

// Unicode's composed form (NFC), in which text that must look the same has the same bytes.
std::string Canonical(std::string_view text);

// Reduces a word by removing its case, its accents, the width of its letters, and the spaces and
// stops that people type or leave out. Two words with the same skeleton were probably meant to be
// the same word.
std::string Skeleton(std::string_view text);

// Returns the index of `name` among `names`: that of an equal name, or else that of the only name
// that differs just in case.
std::optional<size_t> FindName(std::span<const std::string> names, std::string_view name);

// Such as `"a", "b" and 7 more`, for use in a message.
std::string QuotedList(std::span<const std::string> names);

// Such as "1 row" and "2 rows".
std::string Counted(int64_t count, const std::string& noun);

// Reads all of `text` as a decimal number, with or without a sign. "inf" and "nan" count.
std::optional<double> ParseNumber(std::string_view text);

// The shortest text that reads back as `value`, but without an exponent for whole numbers.
std::string FormatNumber(double value);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_TEXT_H_
