#ifndef SCNPG_SERVER_INGEST_DATASET_H_
#define SCNPG_SERVER_INGEST_DATASET_H_

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/matrix.h"
#include "scnpg/v1/file.pb.h"

namespace scnpg::server {

// What every reader returns, whatever it read.
struct Dataset {
  // The given name, or else "x" and the feature's index as its file counts it.
  std::string FeatureName(int64_t column) const;
  // A value of the response as the file has it.
  std::string Label(double value) const;
  int64_t SizeBytes() const;
  absl::StatusOr<std::vector<double>> SideColumn(const std::string& name) const;
  // Takes one finite value for each of the file's rows. The names are for errors.
  absl::Status SetResponse(std::vector<double> values, const std::string& source,
                           const std::string& own_name);
  void AddNote(v1::Note::Kind kind, std::string text);

  // Such as "libsvm".
  std::string format;
  Matrix features;
  // One for each row, or none.
  std::vector<double> response;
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
  std::vector<double> side_values;
  // The file's rows, from 0 and ascending, that were left out for their missing values.
  std::vector<int64_t> dropped_rows;
  // Set for a table.
  std::optional<v1::Coding> coding;

  // What the reader tells the user. It goes into a dataset's description, and not into its file.
  std::optional<v1::Dialect> dialect;
  std::vector<v1::Column> columns;
  std::vector<v1::Note> notes;
};

// Gives an error of the matrix the reason of bad data.
absl::StatusOr<Matrix> AsDataError(absl::StatusOr<Matrix> matrix);

// The name of a feature that has only an index.
std::string IndexName(int64_t index);

// Leaves out of `values` those at `rows`, which ascend.
void EraseRows(std::span<const int64_t> rows, std::vector<double>& values);

// The distinct values in ascending order, or none if there are more than `limit`.
std::vector<double> DistinctValues(std::span<const double> values, size_t limit);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_DATASET_H_
