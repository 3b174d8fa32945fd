#include "server/access/users_file.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <span>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/escaping.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "server/base/errors.h"
#include "server/store/dataset_id.h"

namespace scnpg::server {
namespace {

constexpr size_t kMinTokenBytes = 16;
constexpr size_t kLongestUserName = 64;
// Within these bounds, rounding cannot swallow one user's time beside another's.
constexpr double kLeastShare = 1e-3;
constexpr double kMostShare = 1e6;
// Sums of a few sizes must not overflow.
constexpr double kMostStoredBytes = 0x1p60;

// Names stand in the log, in labels of metrics and in the ids of requests.
bool IsUserName(absl::string_view name) {
  const auto allowed = [](char c) {
    return absl::ascii_isalnum(c) || c == '.' || c == '_' || c == '-' || c == '@';
  };
  return name.size() <= kLongestUserName && std::ranges::all_of(name, allowed);
}

absl::StatusOr<std::string> DigestOfWord(absl::string_view word) {
  // If the token was left out, a setting would take its place, and anyone could guess that.
  if (absl::StartsWith(word, "share=") ||
      (absl::StartsWith(word, "max-") && absl::StrContains(word, '='))) {
    return Error(Reason::kInvalidRequest, "it has a setting where its token must be");
  }
  if (!absl::StartsWithIgnoreCase(word, "sha256:")) {
    return At("its second word", DigestOfToken(std::string(word)));
  }
  const absl::string_view hex = word.substr(word.find(':') + 1);
  if (hex.size() != 2 * kSha256Bytes || !std::ranges::all_of(hex, absl::ascii_isxdigit)) {
    return Error(Reason::kInvalidRequest, "a hash must be sha256: and 64 hexadecimal digits");
  }
  std::string digest = absl::HexStringToBytes(hex);
  if (digest != Sha256("")) return digest;
  return Error(Reason::kInvalidRequest, "the hash is that of an empty token");
}

// Reads a size in the syntax of the server's flags.
std::optional<int64_t> ParseStoredSize(absl::string_view given) {
  const std::string upper = absl::AsciiStrToUpper(given);
  absl::string_view text = upper;
  if (!absl::ConsumeSuffix(&text, "IB")) absl::ConsumeSuffix(&text, "B");
  double unit = 1;
  constexpr std::string_view kPrefixes = "KMGT";
  if (const size_t power = kPrefixes.find(text.empty() ? ' ' : text.back());
      power < kPrefixes.size()) {
    unit = std::pow(1024.0, static_cast<double>(power + 1));
    text.remove_suffix(1);
  }
  double number = 0;
  const bool valid =
      absl::SimpleAtod(text, &number) && number * unit >= 1 && number * unit <= kMostStoredBytes;
  return valid ? std::optional(static_cast<int64_t>(number * unit)) : std::nullopt;
}

absl::Status ApplySetting(absl::string_view word, User& user) {
  const auto require = [](bool valid, const char* rule) {
    return valid ? absl::OkStatus() : MakeError(Reason::kInvalidRequest, rule);
  };
  if (word == "admin") {
    user.admin = true;
    return absl::OkStatus();
  }
  if (absl::ConsumePrefix(&word, "share=")) {
    return require(absl::SimpleAtod(word, &user.share) && user.share >= kLeastShare &&
                       user.share <= kMostShare,
                   "share must be a number from 0.001 to 1000000");
  }
  if (absl::ConsumePrefix(&word, "max-queued=")) {
    int64_t& jobs = user.max_queued.emplace();
    return require(absl::SimpleAtoi(word, &jobs) && jobs > 0,
                   "max-queued must be a whole number above 0");
  }
  if (absl::ConsumePrefix(&word, "max-stored=")) {
    user.max_stored = ParseStoredSize(word);
    return require(user.max_stored.has_value(), "max-stored must be a size above 0, such as 10GB");
  }
  return Error(Reason::kInvalidRequest,
               "after the token there may be only admin, share=N, max-queued=N and "
               "max-stored=SIZE");
}

class UsersReader {
 public:
  void Read(int number, absl::string_view line) {
    std::vector<absl::string_view> words =
        absl::StrSplit(line, absl::ByAnyChar(" \t\r"), absl::SkipEmpty());
    const auto begins_comment = [](absl::string_view word) { return word.front() == '#'; };
    words.erase(std::ranges::find_if(words, begins_comment), words.end());
    if (words.empty()) return;
    const absl::Status added = Add(words);
    if (!added.ok()) file_.faults.push_back(At(absl::StrFormat("line %d", number), added));
  }

  // A user's settings hold for all of their tokens.
  UsersFile Finish() && {
    for (auto& [digest, user] : file_.users) {
      if (const auto found = named_.find(user.name); found != named_.end()) user = found->second;
    }
    return std::move(file_);
  }

 private:
  absl::Status Add(std::span<const absl::string_view> words) {
    if (words.size() < 2) return Error(Reason::kInvalidRequest, "it must have a name and a token");
    if (!IsUserName(words[0])) {
      return Error(Reason::kInvalidRequest,
                   "a name may have up to %d ASCII letters, digits and the signs . _ - @",
                   kLongestUserName);
    }
    SCNPG_ASSIGN_OR_RETURN(const std::string digest, DigestOfWord(words[1]));
    // A token that two users have identifies neither of them.
    if (const auto [first, is_new] = holders_.emplace(digest, words[0]); !is_new) {
      if (first->second != words[0]) file_.users.erase(digest);
      return Error(Reason::kInvalidRequest, "an earlier line has the same token");
    }
    User user{.name = std::string(words[0])};
    for (const absl::string_view word : words.subspan(2)) {
      SCNPG_RETURN_IF_ERROR(ApplySetting(word, user));
    }
    if (words.size() > 2 && named_.try_emplace(user.name, user).first->second != user) {
      return Error(Reason::kInvalidRequest, "an earlier line gives this user other settings");
    }
    file_.users[digest] = std::move(user);
    return absl::OkStatus();
  }

  UsersFile file_;
  // The first name for each token, and the first settings for each name.
  std::map<std::string, std::string> holders_;
  std::map<std::string, User> named_;
};

}  // namespace

absl::StatusOr<std::string> DigestOfToken(std::string_view token) {
  if (token.size() >= kMinTokenBytes && std::ranges::all_of(token, absl::ascii_isgraph)) {
    return Sha256(token);
  }
  return Error(Reason::kInvalidRequest,
               "a token must be at least %d printable ASCII characters without spaces; make one "
               "with `openssl rand -hex 32`",
               kMinTokenBytes);
}

UsersFile ParseUsersFile(std::string_view text) {
  // Some editors begin a file with a byte order mark.
  const absl::string_view lines = absl::StripPrefix({text.data(), text.size()}, "\xEF\xBB\xBF");
  UsersReader reader;
  int number = 0;
  for (const absl::string_view line : absl::StrSplit(lines, '\n')) reader.Read(++number, line);
  return std::move(reader).Finish();
}

}  // namespace scnpg::server
