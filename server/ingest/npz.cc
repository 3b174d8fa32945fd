#include "server/ingest/npz.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/lists.h"
#include "server/ingest/npy.h"

namespace scnpg::server {
namespace {

constexpr std::string_view kSuffix = ".npy";
constexpr size_t kMostArraysToGuessAmong = 20;

// Converts a number to an index. An invalid one becomes -1, which lies outside any matrix.
int64_t AsIndex(double value) {
  return value >= 0 && value < 1e18 && value == std::floor(value) ? static_cast<int64_t>(value)
                                                                  : -1;
}

class NpzReader {
 public:
  NpzReader(const File& file, std::span<const std::string> members, const Reading& reading)
      : file_(file), reading_(reading) {
    for (const std::string& member : members)
      names_.push_back(member.substr(0, member.size() - kSuffix.size()));
  }

  absl::StatusOr<Dataset> Read() const {
    return Has("format") && Has("shape") && Has("data") ? ReadSparse() : ReadDense();
  }

 private:
  bool Has(const std::string& name) const {
    return std::ranges::find(names_, name) != names_.end();
  }

  // Calls `read` with the array's input, placed after its header.
  template <typename Read>
  auto With(const std::string& name, const Read& read) const
      -> std::invoke_result_t<Read, Input&, const NpyHeader&> {
    const std::string place = absl::StrFormat("%s, array %s", file_.name, Quoted(name));
    if (!Has(name)) return Error(Reason::kInvalidData, "%s is missing", place);
    Input input({place, file_.bytes, name + std::string(kSuffix)}, reading_.options);
    const absl::StatusOr<NpyHeader> header = ReadNpyHeader(input);
    auto result = header.ok() ? read(input, *header) : header.status();
    SCNPG_RETURN_IF_ERROR(input.status());
    return At(place, std::move(result));
  }

  absl::StatusOr<std::vector<double>> Numbers(const std::string& name) const {
    return With(name, ReadNpyVector);
  }

  absl::StatusOr<std::vector<int64_t>> ShapeOf(const std::string& name) const {
    return With(name, [](Input&, const NpyHeader& header) {
      return absl::StatusOr<std::vector<int64_t>>(header.shape);
    });
  }

  // Such as "csr", which may be in bytes or in UTF-32.
  absl::StatusOr<std::string> SparseFormat() const {
    return With("format", [](Input& input, const NpyHeader&) {
      std::string text(input.Peek(16).substr(0, 16));
      std::erase(text, '\0');
      return absl::StatusOr<std::string>(text);
    });
  }

  absl::Status InconsistentArrays() const {
    return Error(Reason::kInvalidData,
                 "%s: the arrays of the sparse matrix do not fit its shape or each other",
                 file_.name);
  }

  // The row of each value for CSR, or its column for CSC.
  absl::StatusOr<std::vector<double>> Lines(size_t count) const {
    SCNPG_ASSIGN_OR_RETURN(const std::vector<double> starts, Numbers("indptr"));
    std::vector<double> lines;
    for (size_t line = 0; line < starts.size(); ++line) {
      const int64_t start = AsIndex(starts[line]);
      if (start < std::ssize(lines) || std::cmp_greater(start, count)) return InconsistentArrays();
      lines.resize(start, static_cast<double>(line) - 1);
    }
    return lines;
  }

  absl::StatusOr<Dataset> ReadSparse() const {
    SCNPG_RETURN_IF_ERROR(At(file_.name, RefuseColumnOptions(reading_)));
    SCNPG_ASSIGN_OR_RETURN(const std::string format, SparseFormat());
    SCNPG_ASSIGN_OR_RETURN(const std::vector<double> shape, Numbers("shape"));
    if ((format != "csr" && format != "csc" && format != "coo") || shape.size() != 2) {
      return Error(
          Reason::kUnknownFormat,
          "%s is a SciPy array in the format %s with %d dimensions; save a matrix with .tocsr()",
          file_.name, Quoted(format), shape.size());
    }
    SCNPG_ASSIGN_OR_RETURN(std::vector<double> values, Numbers("data"));
    // Each entry is also held here as three doubles, which take about as much memory as the
    // triplets do.
    const double load = 2 * static_cast<double>(values.size());
    SCNPG_ASSIGN_OR_RETURN(Triplets entries,
                           At(file_.name, Triplets::Create(AsIndex(shape[0]), AsIndex(shape[1]),
                                                           load, reading_.options.limits)));
    SCNPG_RETURN_IF_ERROR(AddEntries(format, std::move(values), entries));
    Dataset dataset;
    SCNPG_ASSIGN_OR_RETURN(dataset.features,
                           At(file_.name, std::move(entries).Build(reading_.file.transpose())));
    return dataset;
  }

  absl::Status AddEntries(const std::string& format, std::vector<double>&& taken,
                          Triplets& entries) const {
    const std::vector<double> values = std::move(taken);
    const bool coo = format == "coo";
    SCNPG_ASSIGN_OR_RETURN(std::vector<double> rows, coo ? Numbers("row") : Lines(values.size()));
    SCNPG_ASSIGN_OR_RETURN(std::vector<double> columns, Numbers(coo ? "col" : "indices"));
    if (format == "csc") rows.swap(columns);
    if (rows.size() != values.size() || columns.size() != values.size())
      return InconsistentArrays();
    for (size_t k = 0; k < values.size(); ++k) {
      if (!entries.Add(AsIndex(rows[k]), AsIndex(columns[k]), values[k]))
        return InconsistentArrays();
    }
    return absl::OkStatus();
  }

  struct Choice {
    std::string features;
    // Empty if there is no response.
    std::string response;
  };

  absl::StatusOr<Choice> Choose() const {
    const v1::DataFile& given = reading_.file;
    Choice choice;
    const v1::DataFile& named = reading_.wants_default_response() ? reading_.remembered : given;
    if (const auto target = FindName(names_, named.target()); target && named.has_target())
      choice.response = names_[*target];
    const std::string& array = given.array().empty() ? reading_.remembered.array() : given.array();
    const std::optional<size_t> place = array.empty() ? std::nullopt : FindName(names_, array);
    if (!place) return GuessByShapes(std::move(choice));
    choice.features = names_[*place];
    return choice;
  }

  // Fills in what `choice` lacks.
  absl::StatusOr<Choice> GuessByShapes(Choice choice) const {
    const v1::DataFile& given = reading_.file;
    std::vector<std::string> matrices;
    std::vector<std::string> columns;
    std::vector<std::string> vectors;
    for (const std::string& name :
         std::span(names_).first(std::min(names_.size(), kMostArraysToGuessAmong))) {
      if (name == choice.response) continue;
      SCNPG_ASSIGN_OR_RETURN(const std::vector<int64_t> shape, ShapeOf(name));
      if (shape.size() < 2) {
        vectors.push_back(name);
      } else {
        (shape[1] == 1 ? columns : matrices).push_back(name);
      }
    }
    if (matrices.empty()) matrices.swap(columns.empty() ? vectors : columns);
    vectors.insert(vectors.end(), columns.begin(), columns.end());
    const bool wants_response = reading_.wants_default_response() && choice.response.empty();
    if (!given.array().empty() || matrices.size() != 1 || (wants_response && vectors.size() > 1) ||
        names_.size() > kMostArraysToGuessAmong) {
      return Fault(Reason::kInvalidRequest, "%s holds the arrays %s%s", file_.name,
                   QuotedList(names_), DidYouMean(given.array(), names_))
          .Of("array")
          .Remedy("name the features with %s%s", Option("array"),
                  wants_response ? " and the response with " + Option("target") : "");
    }
    choice.features = matrices[0];
    if (wants_response && !vectors.empty()) choice.response = vectors[0];
    return choice;
  }

  absl::StatusOr<Dataset> ReadDense() const {
    SCNPG_ASSIGN_OR_RETURN(const Choice choice, Choose());
    Reading reading = reading_;
    if (!choice.response.empty()) reading.file.set_no_target(true);
    List labels;
    if (!choice.response.empty()) {
      SCNPG_ASSIGN_OR_RETURN(DenseNumbers response, With(choice.response, ReadNpyBody));
      SCNPG_ASSIGN_OR_RETURN(
          labels, ListOf(absl::StrFormat("%s, array %s", file_.name, Quoted(choice.response)),
                         std::move(response), reading.options.limits));
      labels.heading = choice.response;
      reading.labels = &labels;
    }
    SCNPG_ASSIGN_OR_RETURN(DenseNumbers numbers, With(choice.features, ReadNpyBody));
    SCNPG_ASSIGN_OR_RETURN(Dataset dataset, At(file_.name, FromDense(std::move(numbers), reading)));
    dataset.remembered.set_array(reading.file.array());
    if (choice.response.empty()) return dataset;
    dataset.remembered.set_target(choice.response);
    SCNPG_RETURN_IF_ERROR(AttachLabels(labels, Quoted(choice.features), reading, dataset));
    dataset.notes.Tell(
        "the features are the array %s, and the response is %s; %s and %s change that",
        Quoted(choice.features), Quoted(choice.response), Option("array"), Option("target"));
    return dataset;
  }

  const File& file_;
  const Reading& reading_;
  std::vector<std::string> names_;
};

}  // namespace

bool LooksLikeNpz(std::span<const std::string> members) {
  return !members.empty() && std::ranges::all_of(members, [](const std::string& name) {
    return name.ends_with(kSuffix);
  });
}

absl::StatusOr<Dataset> ReadNpz(const File& file, std::span<const std::string> members,
                                const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, NpzReader(file, members, reading).Read());
  dataset.format = "npz";
  return dataset;
}

}  // namespace scnpg::server
