#include "proto/suggestion.h"

#include <algorithm>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"

namespace scnpg {
namespace {

// Nobody types a longer name, and the cost grows with the square of the length.
constexpr size_t kLongestTyped = 100;
// One slip is allowed for so many letters, which keeps "l2" from becoming "l1".
constexpr size_t kLettersPerSlip = 3;
constexpr size_t kMostSlips = 3;

std::string Plain(std::string_view word) {
  std::string plain;
  for (const char letter : word) {
    const bool joint = letter == '_' || letter == '.' || letter == ' ';
    plain += joint ? '-' : absl::ascii_tolower(letter);
  }
  return plain;
}

// The optimal string alignment distance, or `limit` if it is at least that.
size_t CountSlips(const std::string& a, const std::string& b, size_t limit) {
  if (std::max(a.size(), b.size()) - std::min(a.size(), b.size()) >= limit) return limit;
  // The distances of three consecutive prefixes of `a` to each prefix of `b`.
  std::vector<size_t> older(b.size() + 1);
  std::vector<size_t> last(b.size() + 1);
  std::vector<size_t> row(b.size() + 1);
  std::iota(last.begin(), last.end(), 0);
  for (size_t i = 1; i <= a.size(); ++i) {
    row[0] = i;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t wrong = a[i - 1] == b[j - 1] ? 0 : 1;
      row[j] = std::min({last[j] + 1, row[j - 1] + 1, last[j - 1] + wrong});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
        row[j] = std::min(row[j], older[j - 2] + 1);
    }
    if (std::ranges::min(row) >= limit) return limit;
    std::swap(older, last);
    std::swap(last, row);
  }
  return std::min(last.back(), limit);
}

}  // namespace

std::optional<std::string> Suggestion(std::string_view typed, std::span<const std::string> known) {
  if (typed.empty() || typed.size() > kLongestTyped) return std::nullopt;
  const std::string wanted = Plain(typed);
  // Leading dashes, as a flag has them, say nothing about which word is meant.
  const size_t letters = wanted.size() - std::min(wanted.find_first_not_of('-'), wanted.size());
  size_t fewest = std::min(letters / kLettersPerSlip, kMostSlips) + 1;
  std::optional<std::string> nearest;
  std::optional<std::string> longer;
  for (const std::string& word : known) {
    const std::string plain = Plain(word);
    if (const size_t slips = CountSlips(wanted, plain, fewest); slips < fewest) {
      fewest = slips;
      nearest = word;
    }
    if (!longer && letters >= kLettersPerSlip && plain.starts_with(wanted)) longer = word;
  }
  return nearest ? nearest : longer;
}

}  // namespace scnpg
