// A dataset in memory: the features, the response, and all else that was learnt from its file.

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

// Raise this when a release reads some file differently than the last release did, or keeps more of
// it.
inline constexpr int kReaderVersion = 1;

// The most classes or responses that a model may have. Their names must fit into one message beside
// the rest of a result.
inline constexpr int64_t kMostOutputs = 1000;

// A column of new rows that is copied beside their predictions.
struct IdColumn {
  // The column's name as it was given in `PredictRequest.id_columns`.
  std::string alias;
  RowNames cells = {};
};

// The result of every reader, whatever the format of the file.
struct Dataset {
  // Returns the feature's own name, or else "x" and its index as its file counts it.
  std::string FeatureName(int64_t column) const;
  // Returns a value of the response as the file writes it.
  std::string Label(double value) const;
  // The number of responses. It is 1 also for a dataset without a response.
  int64_t response_count() const { return std::max<int64_t>(1, std::ssize(response_names)); }
  int64_t SizeBytes() const;
  // Whether every job that could be run on `earlier` finds the same numbers and names here.
  bool Repeats(const Dataset& earlier) const;
  // Returns the index of a side column, given its heading or the name that the upload used for it.
  std::optional<size_t> FindSideColumn(const std::string& name) const;
  std::span<const double> SideValues(size_t place) const;
  // Returns the description of a side column. A dataset of the first release has only its name.
  v1::Column SideColumn(size_t place) const;

  // Such as "libsvm".
  std::string format;
  Matrix features;
  // The response has a value for each row, or is empty. Several responses are stored one after
  // another, and have `response_names`.
  std::vector<double> response;
  std::vector<std::string> response_names;
  // Set only for a dataset that is a list. See `List::may_wrap`.
  bool response_may_wrap = false;
  // As in v1::Dataset.
  std::string response_name;
  bool response_is_default = false;
  // There is a name for each feature, or the list is empty.
  std::vector<std::string> feature_names;
  // Set for a file that writes an index beside each value and declares no width: the index that
  // it has for column 0. Features past its last column are zero rather than absent.
  std::optional<int> first_index;
  // For synthetic data, the planted coefficients, if there are any.
  std::vector<double> signal;

  // For a response of words: the word for 0, for 1, and so on.
  std::vector<std::string> label_names;
  // Side columns are kept beside the features, for uses such as weights. `side_values` holds one
  // column after another.
  std::vector<std::string> side_names;
  std::vector<v1::Column> side_columns;
  std::vector<double> side_values;
  // The file's rows, from 0 and ascending, that were left out for their missing values.
  std::vector<int64_t> dropped_rows;
  // How the columns became features. It is set only for a table.
  std::optional<v1::Coding> coding;
  // The names of all the file's rows, including the dropped ones.
  RowNames row_names;
  // The options with which the file was read, as v1::Origin keeps them. Test data and new rows are
  // read with their help.
  v1::DataFile remembered;
  // Set for a model file.
  std::optional<v1::Model> model;
  int reader_version = kReaderVersion;

  // The next two members are never stored. `model_at` is the `ModelFile.at` that the model was read
  // with.
  std::vector<IdColumn> id_columns;
  std::string model_at;

  // What the reader tells the user. It goes into a dataset's description, and not into its file.
  std::optional<v1::Dialect> dialect;
  std::vector<v1::Column> columns;
  Notes notes;
};

// Changes the reason of an error from building a matrix to INVALID_DATA.
absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix);

// The name of a feature that has only an index.
std::string IndexName(int64_t index);

// Returns "y0", "y1" and so on, for responses without headings. It is empty for a single response.
std::vector<std::string> NumberedResponses(int64_t count);

// Removes the ascending `rows` from `values`, which holds its columns one after another.
void EraseRows(std::span<const int64_t> rows, std::vector<double>& values, int64_t columns = 1);

// The rows in which any of the columns of `values` is NaN, ascending.
std::vector<int64_t> RowsWithGaps(std::span<const double> values, int64_t columns = 1);

// The distinct values in ascending order, or none if there are more than `limit`.
std::vector<double> DistinctValues(std::span<const double> values, size_t limit);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DATASET_H_
