// Reads the values of flags. A failure quotes the text and says what was expected.

#ifndef SCNPG_CLIENT_CLI_PARSE_H_
#define SCNPG_CLIENT_CLI_PARSE_H_

#include <algorithm>
#include <cmath>
#include <concepts>
#include <limits>
#include <optional>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/string_view.h"
#include "client/cpp/text.h"
#include "proto/suggestion.h"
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

// Returns the suggestion that ends a message about an unknown word.
inline std::string DidYouMean(const std::optional<std::string>& guess) {
  return guess ? absl::StrCat("; did you mean ", *guess, "?") : "";
}

// Any `labels` are other names for the words, in their order, as "Lasso" is for "l1". They are not
// accepted, but lead to their word as a guess.
template <typename T>
absl::StatusOr<T> LookUp(const Vocabulary<T>& vocabulary, absl::string_view text,
                         const std::vector<std::string>& labels = {}) {
  std::vector<std::string> known;
  for (const auto& [word, meaning] : vocabulary) {
    if (word == text) return meaning;
    known.push_back(word);
  }
  if (labels.size() == known.size()) known.insert(known.end(), labels.begin(), labels.end());
  std::optional<std::string> guess = Suggestion(std::string(text), known);
  if (guess)
    guess = known[(std::ranges::find(known, *guess) - known.begin()) % std::ssize(vocabulary)];
  return IsNot(text, "one of " + JoinWords(vocabulary, ", ") + DidYouMean(guess));
}

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_PARSE_H_
