// Checks of numeric arguments, and the errors that they return.
#ifndef SCNPG_SOLVER_BASE_REQUIRE_H_
#define SCNPG_SOLVER_BASE_REQUIRE_H_

#include <cmath>
#include <optional>
#include <string>

#include "absl/status/status.h"
#include "absl/strings/str_format.h"

namespace scnpg {

// The error for a value that breaks a rule, as in "mu is 2, but must be from 0 to 1".
inline absl::Status Violation(const std::string& field, double value, const std::string& rule) {
  return absl::InvalidArgumentError(
      absl::StrFormat("%s is %.15g, but must be %s", field, value, rule));
}

// A rule for one number.
struct Range {
  bool (*holds)(double);
  const char* words;
};
inline constexpr Range kPositive{[](double v) { return std::isfinite(v) && v > 0; },
                                 "finite and above 0"};
inline constexpr Range kNotNegative{[](double v) { return std::isfinite(v) && v >= 0; },
                                    "finite and at least 0"};
inline constexpr Range kAboveOne{[](double v) { return std::isfinite(v) && v > 1; },
                                 "finite and above 1"};
inline constexpr Range kClosedUnit{[](double v) { return v >= 0 && v <= 1; }, "from 0 to 1"};
inline constexpr Range kOpenUnit{[](double v) { return v > 0 && v < 1; }, "above 0 and below 1"};
// For values whose sums of squares must not overflow.
inline constexpr Range kModerate{[](double v) { return std::abs(v) <= 1e140; },
                                 "finite and at most 1e140 in size"};

// A value that is not set breaks no rule.
inline absl::Status Require(const std::string& field, std::optional<double> value, Range range) {
  return !value || range.holds(*value) ? absl::OkStatus() : Violation(field, *value, range.words);
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_REQUIRE_H_
