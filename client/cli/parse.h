// Reads the values of flags. A failure quotes the text and says what was expected.

#ifndef SCNPG_CLIENT_CLI_PARSE_H_
#define SCNPG_CLIENT_CLI_PARSE_H_

#include <cmath>
#include <concepts>
#include <limits>
#include <string>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {

inline absl::Status IsNot(absl::string_view text, absl::string_view expected) {
  return absl::InvalidArgumentError(absl::StrCat("\"", text, "\" is not ", expected));
}

template <std::same_as<double> T>
absl::StatusOr<T> Parse(absl::string_view text) {
  if (double number = 0; absl::SimpleAtod(text, &number)) return number;
  return IsNot(text, "a number");
}

// Takes 1e6 as well as 1000000.
template <std::integral T>
absl::StatusOr<T> Parse(absl::string_view text) {
  using Limits = std::numeric_limits<T>;
  if (T whole = 0; absl::SimpleAtoi(text, &whole)) return whole;
  double number = 0;
  if (!absl::SimpleAtod(text, &number) || number != std::floor(number)) {
    return IsNot(text, "a whole number");
  }
  if (number < static_cast<double>(Limits::min()) || number >= std::ldexp(1.0, Limits::digits)) {
    return IsNot(text, absl::StrCat("between ", Limits::min(), " and ", Limits::max()));
  }
  return static_cast<T>(number);
}

// For text that goes into a message.
template <std::same_as<std::string> T>
absl::StatusOr<T> Parse(absl::string_view text) {
  if (client::IsUtf8(text)) return std::string(text);
  return IsNot(text, "UTF-8");
}

template <typename T>
absl::StatusOr<T> LookUp(const Vocabulary<T>& vocabulary, absl::string_view text) {
  for (const auto& [word, meaning] : vocabulary) {
    if (word == text) return meaning;
  }
  return IsNot(text, "one of " + JoinWords(vocabulary, ", "));
}

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_PARSE_H_
