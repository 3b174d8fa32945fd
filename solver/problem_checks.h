// The checks that `Validate` makes for every kind of task, and the helpers of its other checks.

#ifndef SCNPG_SOLVER_PROBLEM_CHECKS_H_
#define SCNPG_SOLVER_PROBLEM_CHECKS_H_

#include <cmath>
#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/status.h"
#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "solver/base/require.h"

namespace scnpg {

absl::Status CheckProblem(const Problem& problem, const Options& options);

inline constexpr Range kWhole{[](double v) { return std::isfinite(v) && v == std::round(v); },
                              "a whole number"};

// A list with a number for each row or feature.
struct NamedList {
  const char* name;
  const char* item;
  const std::vector<double>& values;
};

// `place` goes before an item's number, as in "in row".
absl::Status CheckEach(const NamedList& list, const char* place, Range range);
absl::Status CheckLength(const NamedList& list, int64_t length, const char* units);
absl::Status CheckPerRow(const Problem& problem, const NamedList& list, Range range);
// The list has a column for each of `outputs`, one after another.
absl::Status CheckPerOutput(const Problem& problem, const NamedList& list, int outputs,
                            Range range);
absl::Status CheckCount(const std::string& field, int64_t value, int64_t least, int64_t most);

// Refuses a class with a single row. `why` is the end of the error's sentence.
absl::Status RefuseLoneClass(const Problem& problem, const char* why);
absl::Status RefuseWithoutRows(const char* what);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PROBLEM_CHECKS_H_
