// Converts the `Values` of a request to one number for each row or feature of a dataset.

#ifndef SCNPG_SERVER_TASK_VALUES_H_
#define SCNPG_SERVER_TASK_VALUES_H_

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/dataset.pb.h"
#include "server/ingest/lists.h"
#include "server/ingest/notes.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The names of a model's outputs, or none if it has one.
using Outputs = std::span<const std::string>;

// Returns for each output the index of the column with its name. Unless the names all match, each
// output gets its own index. There must be as many columns as outputs.
std::vector<size_t> PlacesOfOutputs(Outputs outputs, std::span<const std::string> columns);

// Puts the columns of a list in the order of the outputs, and refuses another number of them.
absl::Status MatchToOutputs(Outputs outputs, List& list);

// The values in `data` of a side column of the training data, if it has that column. A gap is NaN.
std::optional<List> ColumnIn(const Dataset& data, const v1::Column& trained);

// Returns for each feature the index of its column in the dataset's coding. Without a coding, that
// is the feature's own index.
std::vector<int> ColumnsOfFeatures(const Dataset& data);

// For each of `names`, in any case: the features that it stands for, as their own name or as that
// of the column that they came from.
std::vector<std::vector<int64_t>> FeaturesNamed(const std::vector<std::string_view>& names,
                                                const Dataset& data);
// Returns all names of features and of categorical columns that the data has, but no names that are
// only indices.
std::vector<std::string> NamesOfFeatures(const Dataset& data);

// Reads the values of one option for one dataset. Its errors name the option.
class ValueSource {
 public:
  // `sent` is the dataset that `values` names, if it names one. All must outlive this.
  ValueSource(std::string option, const v1::Values& values, const StoredDataset* sent,
              const StoredDataset& data)
      : option_(std::move(option)), values_(values), sent_(sent), data_(data) {}

  // Returns a value for each row, paired by name if both the list and the data have names. A list
  // that is as long as the file loses the rows that the dataset dropped. It may hold words, or have
  // several columns.
  absl::StatusOr<List> ColumnsForRows(Notes& notes) const;
  // Like ColumnsForRows, but the list must have one column.
  absl::StatusOr<List> ForRows(Notes& notes) const;
  // Like ColumnsForRows, but the list must hold numbers, in a column for each of a model's
  // `outputs`, or in one column if there are none.
  absl::StatusOr<std::vector<double>> NumbersForRows(Notes& notes, Outputs outputs = {}) const;
  // Like NumbersForRows, but the list may have any number of columns.
  absl::StatusOr<std::vector<double>> TableForRows(Notes& notes) const;

  // Returns a number for each feature. A list with names may name features or the columns that they
  // came from, and the features that it does not name get `otherwise`.
  absl::StatusOr<std::vector<double>> NumbersForFeatures(double otherwise, Notes& notes,
                                                         Outputs outputs = {}) const;
  // Like NumbersForFeatures, but the list may hold words, and a feature that it does not name gets
  // NaN. A list without names may have a value for each of a table's columns that gave features.
  absl::StatusOr<std::vector<double>> LabelsForFeatures(Notes& notes) const;

 private:
  absl::StatusOr<List> Fetch() const;
  absl::Status CheckNumbers(const List& list) const;
  absl::StatusOr<std::vector<double>> ByName(List list, double otherwise, Notes& notes) const;

  std::string option_;
  const v1::Values& values_;
  const StoredDataset* sent_;
  const StoredDataset& data_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_VALUES_H_
