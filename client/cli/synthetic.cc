#include "client/cli/synthetic.h"

#include <functional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "client/cli/parse.h"
#include "client/cpp/status_macros.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

using Setter = std::function<absl::Status(absl::string_view)>;

template <typename Message, typename T>
Setter Number(Message* message, void (Message::*set)(T)) {
  return [message, set](absl::string_view text) {
    ASSIGN_OR_RETURN(const T value, Parse<T>(text));
    (message->*set)(value);
    return absl::OkStatus();
  };
}

template <typename Recovery>
void AddRecoveryKeys(Recovery* recovery, Vocabulary<Setter>& keys) {
  keys.emplace_back("nonzeros", Number(recovery, &Recovery::set_nonzeros));
  keys.emplace_back("normalize", [recovery](absl::string_view text) {
    bool normalize = true;
    if (!absl::SimpleAtob(text, &normalize)) return IsNot(text, "true or false");
    recovery->set_unnormalized(!normalize);
    return absl::OkStatus();
  });
}

// The keys that the chosen kind takes.
Vocabulary<Setter> KeysOf(v1::SyntheticDataset& dataset) {
  using Dataset = v1::SyntheticDataset;
  Vocabulary<Setter> keys = {{"rows", Number(&dataset, &Dataset::set_row_count)},
                             {"features", Number(&dataset, &Dataset::set_feature_count)},
                             {"seed", Number(&dataset, &Dataset::set_seed)}};
  if (dataset.has_gauss()) {
    Dataset::Gauss* gauss = dataset.mutable_gauss();
    AddRecoveryKeys(gauss, keys);
    keys.emplace_back("correlation", Number(gauss, &Dataset::Gauss::set_correlation));
  } else if (dataset.has_odct()) {
    Dataset::Odct* odct = dataset.mutable_odct();
    AddRecoveryKeys(odct, keys);
    keys.emplace_back("oversampling", Number(odct, &Dataset::Odct::set_oversampling));
  }
  return keys;
}

// The paper's letters stand for keys too.
std::string SpellOut(absl::string_view key) {
  const Vocabulary<std::string> letters = {{"m", "rows"},
                                           {"n", "features"},
                                           {"k", "nonzeros"},
                                           {"r", "correlation"},
                                           {"f", "oversampling"}};
  return LookUp(letters, absl::AsciiStrToLower(key)).value_or(std::string(key));
}

absl::Status Fill(absl::string_view text, v1::SyntheticDataset& dataset) {
  const std::vector<absl::string_view> items = absl::StrSplit(text, ',');
  ASSIGN_OR_RETURN(const Kind kind,
                   LookUp(KindVocabulary(*v1::SyntheticDataset::descriptor()), items.front()));
  Choose(kind, dataset);

  const Vocabulary<Setter> keys = KeysOf(dataset);
  for (size_t i = 1; i < items.size(); ++i) {
    const std::vector<absl::string_view> sides = absl::StrSplit(items[i], '=');
    if (sides.size() != 2) return IsNot(items[i], "of the form key=value");
    ASSIGN_OR_RETURN(const Setter set,
                     LookUp(keys, SpellOut(absl::StripAsciiWhitespace(sides[0]))));
    RETURN_IF_ERROR(set(sides[1]));
  }
  return absl::OkStatus();
}

}  // namespace

absl::StatusOr<v1::SyntheticDataset> ParseSynthetic(absl::string_view text, uint64_t seed) {
  v1::SyntheticDataset dataset;
  dataset.set_seed(seed);
  const absl::Status status = Fill(absl::StripPrefix(text, kSyntheticPrefix), dataset);
  if (!status.ok()) return absl::InvalidArgumentError(absl::StrCat(text, ": ", status.message()));
  return dataset;
}

}  // namespace scnpg::cli
