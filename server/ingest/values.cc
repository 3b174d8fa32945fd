#include "server/ingest/values.h"

#include <cmath>
#include <optional>
#include <string_view>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/tokenizer.h"
#include "solver/predict.h"

namespace scnpg::server {
namespace {

bool IsAllowed(double value, Infinities infinities) {
  return infinities == Infinities::kAllowed ? !std::isnan(value) : std::isfinite(value);
}

const char* Expectation(Infinities infinities) {
  return infinities == Infinities::kAllowed ? "a number" : "a finite number";
}

}  // namespace

// pandas begins a header with the empty heading of its index.
bool LooksLikeNumbers(std::string_view head, const MissingWords& is_missing) {
  Input input({"", head}, {});
  Tokenizer words(input, ",");
  do {
    const std::string_view first = words.NextWord();
    if (!is_missing(first)) return ParseNumber(first) && !head.starts_with(',');
  } while (words.NextLine());
  return true;
}

absl::StatusOr<std::vector<double>> ReadNumbers(Input& input, const MissingWords& is_missing) {
  std::vector<double> values;
  Tokenizer words(input, ",");
  do {
    for (std::string_view word = words.NextWord(); !word.empty(); word = words.NextWord()) {
      const std::optional<double> value = is_missing(word) ? NAN : ParseNumber(word);
      if (!value) {
        return Fault(Reason::kInvalidData, "%s is not a number", Quoted(word)).At(words.place());
      }
      values.push_back(*value);
      if (const absl::Status size = CheckMatrixSize(input.limits(), std::ssize(values), 0, 0);
          !size.ok()) {
        return At(words.place(), size);
      }
    }
  } while (words.NextLine());
  if (values.empty()) return Error(Reason::kInvalidData, "%s holds no numbers", input.name());
  return values;
}

absl::StatusOr<std::vector<double>> VectorOf(const Matrix& matrix) {
  if (matrix.columns() != 1 && matrix.rows() != 1)
    return NotAVector(matrix.rows(), matrix.columns());
  std::vector<double> values;
  for (int64_t column = 0; column < matrix.columns(); ++column) {
    const std::vector<double> entries = LinearPredictor(matrix, {{column}, {1}, 0});
    values.insert(values.end(), entries.begin(), entries.end());
  }
  return values;
}

absl::Status NotAVector(int64_t rows, int64_t columns) {
  return Error(Reason::kInvalidData,
               "it is a matrix of %d by %d, but must be one row or one column", rows, columns);
}

absl::Status CheckValues(std::span<const double> values, Infinities infinities) {
  for (size_t i = 0; i < values.size(); ++i) {
    if (IsAllowed(values[i], infinities)) continue;
    return Fault(Reason::kInvalidData, "row %d is %g, but must be %s", i + 1, values[i],
                 Expectation(infinities))
        .In({.row = static_cast<int64_t>(i) + 1});
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
