// From the `Values` of a request to one number for each row or feature of a dataset.

#ifndef SCNPG_SERVER_TASK_VALUES_H_
#define SCNPG_SERVER_TASK_VALUES_H_

#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/dataset.pb.h"
#include "server/ingest/lists.h"
#include "server/ingest/notes.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// Reads the values of one option for one dataset. Its errors name the option.
class ValueSource {
 public:
  // `sent` is the dataset that `values` names, if it names one. All must outlive this.
  ValueSource(std::string option, const v1::Values& values, const StoredDataset* sent,
              const StoredDataset& data)
      : option_(std::move(option)), values_(values), sent_(sent), data_(data) {}

  // Paired with the rows by name where both have names. A list that is as long as the file loses
  // the rows that the dataset did. It may hold words.
  absl::StatusOr<List> ForRows(Notes& notes) const;
  // The same, if it holds numbers.
  absl::StatusOr<std::vector<double>> NumbersForRows(Notes& notes) const;

  // A list with names may name features or the columns that they came from. Those that it does not
  // name get `otherwise`.
  absl::StatusOr<std::vector<double>> NumbersForFeatures(double otherwise, Notes& notes) const;

 private:
  absl::StatusOr<List> Fetch() const;
  absl::StatusOr<std::vector<double>> Numbers(absl::StatusOr<List> list) const;

  std::string option_;
  const v1::Values& values_;
  const StoredDataset* sent_;
  const StoredDataset& data_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_VALUES_H_
