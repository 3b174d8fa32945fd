#include "solver/loss/log_link.h"

#include <string>

#include "solver/base/require.h"

namespace scnpg {

absl::Status LogLinkLoss::Check(const Outcomes& outcomes) const {
  const std::span<const double> response = outcomes.response;
  const std::span<const double> weights = outcomes.weights;
  const std::string name = traits().name;
  const double least = AllowsZero() ? 0 : 1e-100;
  bool any_positive = false;
  for (size_t i = 0; i < response.size(); ++i) {
    if (response[i] < least || response[i] > 1e100) {
      return Violation(absl::StrFormat("the response in row %d", i + 1), response[i],
                       AllowsZero() ? "at least 0 for the " + name + " loss, and at most 1e100"
                                    : "above 0 for the " + name + " loss, from 1e-100 to 1e100");
    }
    any_positive |= weights[i] > 0 && response[i] > 0;
  }
  if (any_positive) return absl::OkStatus();
  return absl::InvalidArgumentError(
      "the " + name + " loss needs a response above 0, but every row that has weight holds 0");
}

}  // namespace scnpg
