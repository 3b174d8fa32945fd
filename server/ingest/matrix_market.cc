#include "server/ingest/matrix_market.h"

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/matrices.h"
#include "server/ingest/tokenizer.h"

namespace scnpg::server {
namespace {

struct Banner {
  bool vector = false;
  bool sparse = false;
  bool pattern = false;
  // What an entry's mirror image is multiplied by, or 0 if there is none.
  double mirror = 0;
};

// Parses the file. Its errors do not say where the fault is, since the caller knows the line.
class MarketReader {
 public:
  MarketReader(Tokenizer& words, const Reading& reading) : words_(words), reading_(reading) {}

  absl::StatusOr<Dataset> Read() {
    SCNPG_RETURN_IF_ERROR(ReadBanner());
    SCNPG_RETURN_IF_ERROR(BeginLine("the shape"));
    SCNPG_ASSIGN_OR_RETURN(rows_, WholeNumber());
    SCNPG_ASSIGN_OR_RETURN(columns_, banner_.vector ? 1 : WholeNumber());
    if (banner_.mirror != 0 && rows_ != columns_) {
      return Error(Reason::kInvalidData, "a symmetric matrix must be square, not %d by %d", rows_,
                   columns_);
    }
    return banner_.sparse ? ReadEntries() : ReadArray();
  }

 private:
  absl::StatusOr<size_t> OneOf(std::initializer_list<std::string_view> choices) {
    const std::string word = Folded(words_.NextWord());
    if (word == "complex") {
      return Error(Reason::kInvalidData,
                   "the matrix is complex, and only real numbers can be read");
    }
    const auto* found = std::ranges::find(choices, word);
    if (found != choices.end()) return found - choices.begin();
    return Error(Reason::kInvalidData, "the banner has %s where it must have one of %s",
                 Quoted(word),
                 QuotedList(std::vector<std::string>(choices.begin(), choices.end())));
  }

  absl::Status ReadBanner() {
    while (words_.NextWord().empty() && words_.NextLine()) {
    }
    SCNPG_ASSIGN_OR_RETURN(const size_t object, OneOf({"matrix", "vector"}));
    SCNPG_ASSIGN_OR_RETURN(const size_t layout, OneOf({"array", "coordinate"}));
    SCNPG_ASSIGN_OR_RETURN(const size_t field,
                           OneOf({"pattern", "real", "double", "integer", "unsigned-integer"}));
    SCNPG_ASSIGN_OR_RETURN(const size_t symmetry,
                           OneOf({"general", "symmetric", "hermitian", "skew-symmetric"}));
    banner_ = {object == 1, layout == 1, field == 0, std::array{0.0, 1.0, 1.0, -1.0}[symmetry]};
    if (banner_.sparse || !banner_.pattern) return absl::OkStatus();
    return Error(Reason::kInvalidData, "an array cannot be a pattern");
  }

  std::string_view Word() {
    return pending_.empty() ? words_.NextWord() : std::exchange(pending_, {});
  }

  // Moves to the next line that is neither blank nor a comment. Returns false if there is none.
  bool NextLine() {
    while (words_.NextLine()) {
      pending_ = words_.NextWord();
      if (!pending_.empty() && !pending_.starts_with('%')) return true;
    }
    return false;
  }

  absl::Status EndLine() {
    const std::string_view rest = Word();
    if (rest.empty() || rest.starts_with('%')) return absl::OkStatus();
    return Error(Reason::kInvalidData, "%s is one number too many", Quoted(rest));
  }

  absl::Status BeginLine(const char* wanted) {
    SCNPG_RETURN_IF_ERROR(EndLine());
    return NextLine() ? absl::OkStatus()
                      : Error(Reason::kInvalidData, "the file ends before %s", wanted);
  }

  absl::Status End() {
    SCNPG_RETURN_IF_ERROR(EndLine());
    if (!NextLine()) return absl::OkStatus();
    return Error(Reason::kInvalidData, "the file goes on after the entries that it declares");
  }

  absl::StatusOr<int64_t> WholeNumber() {
    const std::string_view word = Word();
    const char* end = std::to_address(word.end());
    int64_t number = 0;
    const auto [rest, error] = std::from_chars(std::to_address(word.begin()), end, number);
    if (error == std::errc() && rest == end && number >= 0) return number;
    return Error(Reason::kInvalidData, "%s is not a whole number from 0", Quoted(word));
  }

  absl::StatusOr<double> Value() {
    if (banner_.pattern) return 1;
    const std::string_view word = Word();
    if (const std::optional<double> number = ParseNumber(word)) return *number;
    return Error(Reason::kInvalidData, "%s is not a number", Quoted(word));
  }

  absl::StatusOr<Dataset> ReadEntries() {
    SCNPG_RETURN_IF_ERROR(RefuseColumnOptions(reading_));
    SCNPG_ASSIGN_OR_RETURN(const int64_t count, WholeNumber());
    const double stored = static_cast<double>(count) * (banner_.mirror == 0 ? 1 : 2);
    SCNPG_ASSIGN_OR_RETURN(Triplets entries,
                           Triplets::Create(rows_, columns_, stored, reading_.options.limits));
    for (int64_t k = 0; k < count; ++k) {
      SCNPG_RETURN_IF_ERROR(BeginLine("the last entry that it declares"));
      SCNPG_ASSIGN_OR_RETURN(const int64_t row, WholeNumber());
      SCNPG_ASSIGN_OR_RETURN(const int64_t column, banner_.vector ? 1 : WholeNumber());
      SCNPG_ASSIGN_OR_RETURN(const double value, Value());
      const bool mirrored = banner_.mirror != 0 && row != column;
      if (entries.Add(row - 1, column - 1, value) &&
          (!mirrored || entries.Add(column - 1, row - 1, banner_.mirror * value))) {
        continue;
      }
      return Error(Reason::kInvalidData,
                   "row %d, column %d lies outside a matrix of %d by %d, counted from 1", row,
                   column, rows_, columns_);
    }
    SCNPG_RETURN_IF_ERROR(End());
    Dataset dataset;
    SCNPG_ASSIGN_OR_RETURN(dataset.features, std::move(entries).Build(reading_.file.transpose()));
    return dataset;
  }

  // Reads a dense matrix, which is written by columns. A symmetric one is written only from the
  // diagonal down.
  absl::StatusOr<Dataset> ReadArray() {
    SCNPG_RETURN_IF_ERROR(
        CheckDenseShape(rows_, columns_, 2 * sizeof(double), reading_.options.limits));
    std::vector<double> values;
    for (int64_t column = 0; column < columns_; ++column) {
      for (int64_t row = 0; row < rows_; ++row) {
        if (banner_.mirror != 0 && row < column) {
          values.push_back(banner_.mirror * values[row * rows_ + column]);
        } else if (banner_.mirror < 0 && row == column) {
          values.push_back(0);
        } else {
          SCNPG_RETURN_IF_ERROR(BeginLine("the last value that it declares"));
          SCNPG_ASSIGN_OR_RETURN(values.emplace_back(), Value());
        }
      }
    }
    SCNPG_RETURN_IF_ERROR(End());
    return FromDense({rows_, columns_, Order::kByColumns, std::move(values)}, reading_);
  }

  Tokenizer& words_;
  const Reading& reading_;
  Banner banner_;
  int64_t rows_ = 0;
  int64_t columns_ = 0;
  // The first word of a line, once it has been looked at.
  std::string_view pending_;
};

}  // namespace

bool LooksLikeMatrixMarket(std::string_view head) {
  const size_t start = head.find_first_not_of(" \t\r\n%");
  return start != std::string_view::npos && start > 0 && head[start - 1] == '%' &&
         Folded(head.substr(start, 12)) == "matrixmarket";
}

absl::StatusOr<Dataset> ReadMatrixMarket(Input& input, const Reading& reading) {
  Tokenizer words(input);
  absl::StatusOr<Dataset> dataset = MarketReader(words, reading).Read();
  if (!dataset.ok()) return At(words.place(), dataset.status());
  dataset->format = "matrix-market";
  return dataset;
}

}  // namespace scnpg::server
