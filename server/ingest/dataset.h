#ifndef SCNPG_SERVER_INGEST_DATASET_H_
#define SCNPG_SERVER_INGEST_DATASET_H_

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/matrix.h"
#include "scnpg/v1/file.pb.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/notes.h"
#include "server/ingest/row_names.h"

namespace scnpg::server {

// Rises when a release reads some file otherwise than the one before, or keeps more of it.
inline constexpr int kReaderVersion = 1;

// Of classes or responses. Their names must fit into one message beside the rest of a result.
inline constexpr int64_t kMostOutputs = 1000;

// A column of new rows that is copied beside their predictions.
struct IdColumn {
  // As `PredictRequest.id_columns` names it.
  std::string alias;
  RowNames cells = {};
};

// What every reader returns, whatever it read.
struct Dataset {
  // The given name, or else "x" and the feature's index as its file counts it.
  std::string FeatureName(int64_t column) const;
  // A value of the response as the file has it.
  std::string Label(double value) const;
  // 1 also without a response.
  int64_t response_count() const { return std::max<int64_t>(1, std::ssize(response_names)); }
  int64_t SizeBytes() const;
  // Whether every job that could be run on `earlier` finds the same numbers and names here.
  bool Repeats(const Dataset& earlier) const;
  // The place of a side column, by its heading or by what the upload called it.
  std::optional<size_t> FindSideColumn(const std::string& name) const;
  std::span<const double> SideValues(size_t place) const;
  // Its description. A dataset of the first release has only its name.
  v1::Column SideColumn(size_t place) const;

  // Such as "libsvm".
  std::string format;
  Matrix features;
  // One for each row, or none. Several responses come in turn, and have `response_names`.
  std::vector<double> response;
  std::vector<std::string> response_names;
  // For a list: as `List::may_wrap`.
  bool response_may_wrap = false;
  // As in v1::Dataset.
  std::string response_name;
  bool response_is_default = false;
  // One for each feature, or none.
  std::vector<std::string> feature_names;
  // Set for a file that writes an index beside each value and declares no width: the index that
  // it has for column 0. Features past its last column are zero rather than absent.
  std::optional<int> first_index;
  // For synthetic data, the planted coefficients, if there are any.
  std::vector<double> signal;

  // For a response of words: the word for 0, for 1, and so on.
  std::vector<std::string> label_names;
  // Columns that are kept beside the features, such as weights: each in turn.
  std::vector<std::string> side_names;
  std::vector<v1::Column> side_columns;
  std::vector<double> side_values;
  // The file's rows, from 0 and ascending, that were left out for their missing values.
  std::vector<int64_t> dropped_rows;
  // Set for a table.
  std::optional<v1::Coding> coding;
  // Those of all the file's rows, the dropped ones included.
  RowNames row_names;
  // How it was read, as v1::Origin keeps it.
  v1::DataFile remembered;
  // Set for a model file.
  std::optional<v1::Model> model;
  int reader_version = kReaderVersion;

  // These two are never stored. The second is the `ModelFile.at` that the model was read with.
  std::vector<IdColumn> id_columns;
  std::string model_at;

  // What the reader tells the user. It goes into a dataset's description, and not into its file.
  std::optional<v1::Dialect> dialect;
  std::vector<v1::Column> columns;
  Notes notes;
};

// Gives an error of the matrix the reason of bad data.
absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix);

// The name of a feature that has only an index.
std::string IndexName(int64_t index);

// The names of responses that have only their places. One response has none.
std::vector<std::string> NumberedResponses(int64_t count);

// Leaves out of `values` those at `rows`, which ascend. `values` holds each of its columns in turn.
void EraseRows(std::span<const int64_t> rows, std::vector<double>& values, int64_t columns = 1);

// The rows in which any of the columns of `values` is NaN, ascending.
std::vector<int64_t> RowsWithGaps(std::span<const double> values, int64_t columns = 1);

// The distinct values in ascending order, or none if there are more than `limit`.
std::vector<double> DistinctValues(std::span<const double> values, size_t limit);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DATASET_H_
