#include "server/ingest/values.h"

#include <cmath>
#include <optional>
#include <string_view>
#include <utility>

#include "absl/container/flat_hash_set.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/tokenizer.h"

namespace scnpg::server {
namespace {

bool IsAllowed(double value, Infinities infinities) {
  return infinities == Infinities::kAllowed ? !std::isnan(value) : std::isfinite(value);
}

const char* Expectation(Infinities infinities) {
  return infinities == Infinities::kAllowed ? "a number" : "a finite number";
}

// Whether the text may have decimal commas, as in 1,5, which is either one number or two.
bool MayHaveDecimalCommas(std::string_view head) {
  return head.find(',') != std::string_view::npos && head.find('.') == std::string_view::npos &&
         head.find(", ") == std::string_view::npos;
}

absl::Status ReadLine(Tokenizer& words, const MissingWords& is_missing, const Limits& limits,
                      std::vector<double>& values) {
  for (std::string_view word = words.NextWord(); !word.empty(); word = words.NextWord()) {
    const std::optional<double> value = is_missing(word) ? NAN : ParseNumber(word);
    if (!value) {
      return Fault(Reason::kInvalidData, "%s is not a number", Quoted(word)).At(words.place());
    }
    values.push_back(*value);
    if (const absl::Status size = CheckMatrixSize(limits, std::ssize(values), 0, 0); !size.ok()) {
      return At(words.place(), size);
    }
  }
  return absl::OkStatus();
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

absl::StatusOr<DenseNumbers> ReadNumbers(Input& input, const MissingWords& is_missing) {
  const bool doubtful = MayHaveDecimalCommas(input.Peek(Input::kMaxPeek));
  std::vector<double> values;
  int64_t width = 0;
  Tokenizer words(input, ",");
  do {
    const int64_t before = std::ssize(values);
    SCNPG_RETURN_IF_ERROR(ReadLine(words, is_missing, input.limits(), values));
    const int64_t count = std::ssize(values) - before;
    if (count > 0) width = before == 0 || count == width ? count : 1;
  } while (words.NextLine());
  if (values.empty()) return Error(Reason::kInvalidData, "%s holds no numbers", input.name());
  if (width > kMostOutputs || (width == 2 && doubtful)) width = 1;
  return DenseNumbers{std::ssize(values) / width, width, Order::kByRows, std::move(values)};
}

absl::StatusOr<DenseNumbers> NumbersOf(const Matrix& matrix, const Limits& limits) {
  const int64_t rows = matrix.rows();
  SCNPG_RETURN_IF_ERROR(CheckDenseShape(rows, matrix.columns(), 2 * sizeof(double), limits));
  std::vector<double> values(rows * matrix.columns());
  for (int64_t column = 0; column < matrix.columns(); ++column) {
    ForEachEntry(matrix.column(column),
                 [&](int64_t row, double value) { values[column * rows + row] = value; });
  }
  return DenseNumbers{rows, matrix.columns(), Order::kByColumns, std::move(values)};
}

absl::Status CheckValues(std::span<const double> values, Infinities infinities, int64_t columns) {
  const int64_t rows = std::ssize(values) / columns;
  for (int64_t i = 0; i < std::ssize(values); ++i) {
    if (IsAllowed(values[i], infinities)) continue;
    const int64_t row = i % rows + 1;
    return Fault(Reason::kInvalidData, "row %d%s is %g, but must be %s", row,
                 columns > 1 ? absl::StrFormat(" of column %d", i / rows + 1) : "", values[i],
                 Expectation(infinities))
        .In({.row = row});
  }
  return absl::OkStatus();
}

absl::Status CheckWordsFor(std::span<const double> values, int64_t count) {
  for (const double value : values) {
    if (value >= 0 && value < static_cast<double>(count) && value == std::floor(value)) continue;
    return Error(Reason::kInvalidData, "there are %d, and so none for the value %g", count, value);
  }
  return absl::OkStatus();
}

absl::Status CheckColumnNames(std::span<const std::string> names) {
  if (std::ssize(names) > kMostOutputs) {
    return Error(Reason::kInvalidData, "there are %d columns, but may be only %d", names.size(),
                 kMostOutputs);
  }
  absl::flat_hash_set<std::string_view> seen;
  for (const std::string& name : names) {
    if (!seen.insert(name).second)
      return Error(Reason::kInvalidData, "two columns are called %s", Quoted(name));
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
