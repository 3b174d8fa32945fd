#include "server/ingest/values.h"

#include <cmath>
#include <optional>
#include <string_view>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/idx.h"
#include "server/ingest/tokenizer.h"

namespace scnpg::server {
namespace {

bool IsAllowed(double value, Infinities infinities) {
  return infinities == Infinities::kAllowed ? !std::isnan(value) : std::isfinite(value);
}

const char* Expectation(Infinities infinities) {
  return infinities == Infinities::kAllowed ? "a number" : "a finite number";
}

absl::StatusOr<std::vector<double>> ReadText(Input& input, Infinities infinities) {
  std::vector<double> values;
  Tokenizer words(input, ",");
  do {
    for (std::string_view word = words.NextWord(); !word.empty(); word = words.NextWord()) {
      const std::optional<double> value = ParseNumber(word);
      if (!value || !IsAllowed(*value, infinities)) {
        return Error(Reason::kInvalidData, "%s: %s is not %s", words.Place(), Quoted(word),
                     Expectation(infinities));
      }
      values.push_back(*value);
      if (const absl::Status size = CheckMatrixSize(input.limits(), std::ssize(values), 0, 0);
          !size.ok()) {
        return At(words.Place(), size);
      }
    }
  } while (words.NextLine());
  if (values.empty()) return Error(Reason::kInvalidData, "%s holds no numbers", input.name());
  return values;
}

}  // namespace

absl::StatusOr<std::vector<double>> ReadValues(Input& input, Infinities infinities) {
  if (!LooksLikeIdx(input.Peek(Input::kMaxPeek))) return ReadText(input, infinities);
  SCNPG_ASSIGN_OR_RETURN(std::vector<double> values, ReadIdxValues(input));
  SCNPG_RETURN_IF_ERROR(At(input.name(), CheckValues(values, infinities)));
  return values;
}

absl::Status CheckValues(std::span<const double> values, Infinities infinities) {
  for (size_t i = 0; i < values.size(); ++i) {
    if (IsAllowed(values[i], infinities)) continue;
    return Error(Reason::kInvalidData, "row %d is %g, but must be %s", i + 1, values[i],
                 Expectation(infinities));
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
