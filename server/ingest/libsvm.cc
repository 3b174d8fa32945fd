#include "server/ingest/libsvm.h"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "fast_float/fast_float.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/matrices.h"
#include "server/ingest/tokenizer.h"
#include "solver/base/memory.h"

namespace scnpg::server {
namespace {

// Each entry is an index and a double, held once here and once in the finished matrix.
constexpr double kBytesPerPair = 24;

// Whether `word` is meant as index:value or as a query id, though it may be a faulty one.
bool IsEntry(std::string_view word) {
  const size_t colon = word.find(':');
  return colon != std::string_view::npos &&
         (word.starts_with("qid:") || ParseNumber(word.substr(0, colon)).has_value());
}

// Doubles the capacity as push_back would, but into huge pages. Page faults on small pages take a
// quarter of the time to read a file.
template <typename T>
void Enlarge(std::vector<T>& array) {
  std::vector<T> larger;
  larger.reserve((2 * array.size()) + 1);
  PreferHugePages(larger.data(), larger.capacity() * sizeof(T));
  larger.assign(array.begin(), array.end());
  array = std::move(larger);
}

// Gathers rows as CSR. Its errors do not say where; the caller knows the line.
class RowBuilder {
 public:
  explicit RowBuilder(Input& input) : input_(input), limits_(input.limits()) {}

  // Reads a line that begins with `word`.
  absl::Status ReadRow(std::string_view word, Tokenizer& words) {
    if (!IsEntry(word)) {
      SCNPG_RETURN_IF_ERROR(AddLabel(word));
      word = words.NextWord();
    }
    // Query ids group rows for ranking, and mean nothing to a regression.
    if (word.starts_with("qid:")) word = words.NextWord();
    for (; !word.empty(); word = words.NextWord()) {
      SCNPG_RETURN_IF_ERROR(AddEntry(word));
      AddPlainEntries();
    }
    return EndRow();
  }

  absl::StatusOr<Dataset> Finish(const v1::DataFile& file) && {
    if (indices_.empty()) {
      return Error(Reason::kInvalidData,
                   "there are no features; a LIBSVM line reads \"label index:value ...\"");
    }
    const int lowest = std::ranges::find(indices_, 0) == indices_.end() ? 1 : 0;
    const int first_index = file.has_first_index() ? file.first_index() : lowest;
    if (first_index < 0 || first_index > lowest) {
      return Fault(Reason::kInvalidRequest, "%s is %d, but must be %s", Option("first_index"),
                   first_index, lowest == 0 ? "0, as the file has an index 0" : "0 or 1")
          .Of("first_index");
    }
    for (int32_t& index : indices_) index -= first_index;
    Dataset dataset;
    dataset.format = "libsvm";
    dataset.first_index = first_index;
    dataset.response = std::move(labels_);
    SCNPG_ASSIGN_OR_RETURN(
        dataset.features,
        AsDataError(Matrix::FromSparse(rows(), highest_index_ + 1 - first_index, Order::kByRows,
                                       starts_, indices_, std::span<const double>(values_))));
    return dataset;
  }

 private:
  int64_t rows() const { return std::ssize(starts_) - 1; }

  absl::Status AddLabel(std::string_view word) {
    const std::optional<double> label = ParseNumber(word);
    if (!label && word.find(',') != std::string_view::npos &&
        ParseNumber(word.substr(0, word.find(',')))) {
      return Fault(Reason::kUnknownFormat,
                   "%s is several labels, as in a multilabel file, and a row must have one",
                   Quoted(word))
          .Remedy("write a file with one label for each row");
    }
    if (!label || !std::isfinite(*label)) {
      return Error(Reason::kInvalidData, "the label %s is not a finite number", Quoted(word));
    }
    labels_.push_back(*label);
    return absl::OkStatus();
  }

  absl::Status AddEntry(std::string_view word) {
    const char* end = std::to_address(word.end());
    uint64_t index = 0;
    const auto [colon, error] = std::from_chars(std::to_address(word.begin()), end, index);
    if (error == std::errc::invalid_argument || colon == end || *colon != ':') {
      return Error(Reason::kInvalidData,
                   "%s is not index:value, with an index that is a whole number from 0 or 1",
                   Quoted(word));
    }
    if (error != std::errc() || std::cmp_greater(index, limits_.features)) {
      return Error(Reason::kTooLarge,
                   "the index in %s is above the limit of %d features (--max-features)",
                   Quoted(word), limits_.features);
    }
    const std::optional<double> value = ParseNumber({colon + 1, end});
    if (!value || !std::isfinite(*value)) {
      return Error(Reason::kInvalidData, "the value in %s is not a finite number", Quoted(word));
    }
    Keep(index, *value);
    return CheckSize(rows() + 1);
  }

  // A fast path that takes the valid entries which come next in the input's buffer, without first
  // splitting them into words. It leaves anything else to AddEntry.
  void AddPlainEntries() {
    const std::string_view text = input_.Peek(1);
    const char* const begin = std::to_address(text.begin());
    const char* const end = std::to_address(text.end());
    const char* at = begin;
    while (at != end && (*at == ' ' || *at == '\t')) {
      uint32_t index = 0;
      const auto [colon, index_error] = std::from_chars(at + 1, end, index);
      if (index_error != std::errc() || colon == end || *colon != ':') break;
      if (std::cmp_greater(index, limits_.features)) break;
      double value = 0;
      const auto [rest, error] = fast_float::from_chars(colon + 1, end, value);
      if (error != std::errc() || rest == end || !absl::ascii_isspace(*rest) ||
          !std::isfinite(value))
        break;
      Keep(index, value);
      at = rest;
    }
    input_.Skip(at - begin);
  }

  void Keep(uint64_t index, double value) {
    if (values_.size() == values_.capacity()) [[unlikely]] {
      Enlarge(indices_);
      Enlarge(values_);
    }
    indices_.push_back(static_cast<int32_t>(index));
    values_.push_back(value);
    highest_index_ = std::max<int64_t>(highest_index_, indices_.back());
  }

  absl::Status EndRow() {
    const std::span<const int32_t> row = std::span(indices_).subspan(starts_.back());
    starts_.push_back(std::ssize(indices_));
    if (!labels_.empty() && std::ssize(labels_) != rows()) {
      return Error(Reason::kInvalidData,
                   "every row must begin with a label or none may, but this one differs from "
                   "those before it");
    }
    if (std::ranges::adjacent_find(row, std::greater_equal()) != row.end()) {
      sorted_row_.assign(row.begin(), row.end());
      std::ranges::sort(sorted_row_);
      if (const auto twice = std::ranges::adjacent_find(sorted_row_); twice != sorted_row_.end()) {
        return Error(Reason::kInvalidData, "the index %d is given twice", *twice);
      }
    }
    return CheckSize(rows());
  }

  absl::Status CheckSize(int64_t row_count) const {
    return CheckMatrixSize(limits_, row_count, highest_index_,
                           kBytesPerPair * static_cast<double>(values_.size()));
  }

  Input& input_;
  const Limits& limits_;
  std::vector<double> labels_;
  std::vector<int64_t> starts_ = {0};
  std::vector<int32_t> indices_;  // As the file writes them.
  std::vector<double> values_;
  int64_t highest_index_ = 0;
  std::vector<int32_t> sorted_row_;  // Kept for its capacity.
};

// Whether the rows begin with label:weight. A row without a label also begins with two numbers
// around a colon, but there the first is a whole index without a sign, and does not come again in
// the row.
bool HasWeightedLabels(std::string_view head) {
  constexpr int kRows = 200;
  Input input({"", head}, {});
  Tokenizer words(input);
  const auto index_of = [](std::string_view word) {
    return IsEntry(word) ? ParseNumber(word.substr(0, word.find(':'))) : std::nullopt;
  };
  bool evidence = false;
  for (int row = 0; row < kRows && (row == 0 || words.NextLine()); ++row) {
    const std::string_view first = words.NextWord();
    if (first.empty()) continue;
    const std::optional<double> label = index_of(first);
    if (!label) return false;
    evidence = evidence || first[0] == '+' || *label < 0 || *label != std::floor(*label);
    for (std::string_view word; !evidence && !(word = words.NextWord()).empty();) {
      evidence = index_of(word) == label;
    }
  }
  return evidence;
}

}  // namespace

// The first lines that have more than a label decide by majority. So a fault in one line is
// reported as a fault, and does not change the format.
bool LooksLikeLibsvm(std::string_view head) {
  constexpr int kVoters = 20;
  // A time of day in a table has a second colon, or a delimiter after it.
  const auto is_plain_entry = [](std::string_view word) {
    return IsEntry(word) && std::ranges::count(word, ':') == 1 &&
           word.find_first_of(";|") == std::string_view::npos && std::ranges::count(word, ',') <= 1;
  };
  Input input({"", head}, {});
  Tokenizer words(input);
  int votes = 0;
  int in_favour = 0;
  do {
    const std::string_view first = words.NextWord();
    const bool is_label = ParseNumber(first).has_value();
    // A date in front of a time must not be taken for a label.
    const bool may_be_labels =
        first.find_first_of("/;|") == std::string_view::npos && std::ranges::count(first, '-') <= 1;
    const bool entry = is_plain_entry(first);
    const std::string_view second = words.NextWord();
    if (first.empty() || (is_label && second.empty())) continue;
    ++votes;
    in_favour += static_cast<int>(entry || (may_be_labels && is_plain_entry(second)));
  } while (votes < kVoters && words.NextLine());
  return votes == 0 ? head.size() >= Input::kMaxPeek : 2 * in_favour >= votes;
}

absl::StatusOr<Dataset> ReadLibsvm(Input& input, const Reading& reading) {
  SCNPG_RETURN_IF_ERROR(At(input.name(), RefuseColumnOptions(reading)));
  if (reading.file.transpose()) {
    return Fault(Reason::kInvalidRequest, "%s is LIBSVM, which has a row on each line",
                 input.name())
        .Of("transpose")
        .Remedy("leave out %s", Option("transpose"));
  }
  if (HasWeightedLabels(input.Peek(Input::kMaxPeek))) {
    return Fault(Reason::kUnknownFormat,
                 "the rows of %s begin with label:weight, as XGBoost allows", input.name())
        .Remedy("begin each with its label alone%s",
                reading.role == Role::kTraining ? ", and give the weights with " + Option("weights")
                                                : "");
  }
  Tokenizer words(input);
  RowBuilder builder(input);
  do {
    const std::string_view first = words.NextWord();
    if (first.empty()) continue;
    if (const absl::Status status = builder.ReadRow(first, words); !status.ok()) {
      return At(words.place(), status);
    }
  } while (words.NextLine());
  SCNPG_RETURN_IF_ERROR(input.status());
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset,
                         At(input.name(), std::move(builder).Finish(reading.file)));
  if (reading.file.no_target()) dataset.response.clear();
  if (!dataset.response.empty()) dataset.response_name = "label";
  return dataset;
}

}  // namespace scnpg::server
