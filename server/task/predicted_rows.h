#ifndef SCNPG_SERVER_TASK_PREDICTED_ROWS_H_
#define SCNPG_SERVER_TASK_PREDICTED_ROWS_H_

#include <cmath>
#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "scnpg/v1/service.pb.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// The predictions of a model for each row of a dataset. Once they are computed, the caller need
// keep neither the model nor the dataset.
class PredictedRows {
 public:
  // The datasets that a request names. `offsets` and `strata` are null if it names no dataset for
  // them.
  struct Data {
    DatasetPtr rows;
    DatasetPtr offsets;
    DatasetPtr strata;
  };
  using Warnings = google::protobuf::RepeatedPtrField<v1::Warning>;

  // Computes the predictions in one pass over the data. The model must have passed CheckModel.
  static absl::StatusOr<PredictedRows> Compute(const v1::Model& model,
                                               const v1::PredictRequest& request, const Data& data,
                                               Warnings& warnings);

  // Makes the predictions from the `held_out_predictors` of a job, whose model is given.
  static absl::StatusOr<PredictedRows> HeldOut(const v1::Model& model,
                                               std::span<const double> predictors,
                                               Warnings& warnings);

  int64_t size() const { return rows_; }
  // As in `PredictResponse`.
  const std::vector<std::string>& columns() const { return columns_; }
  const std::vector<std::string>& id_columns() const { return id_columns_; }
  std::vector<std::string_view> Ids(int64_t row) const;
  // Whether no fold predicted the row. Its numbers are then NaN, and it has no class.
  bool Lacks(int64_t row) const { return held_out_ && std::isnan(predictors_[row]); }
  std::vector<double> Predictors(int64_t row) const;
  std::vector<double> Means(int64_t row) const;

  // Empty unless the model has classes.
  const std::vector<std::string>& classes() const { return classes_; }
  // Returns the index in `classes` of the row's likeliest class. Of equally likely ones it is the
  // first.
  size_t ClassOf(int64_t row) const;

 private:
  PredictedRows() = default;

  absl::Status DescribeOutputs(const v1::Model& model);
  absl::Status FindIds(const v1::PredictRequest& request, const DatasetPtr& data);
  absl::Status AddOffsets(const v1::Model& model, const v1::PredictRequest& request,
                          const Data& data, Warnings& warnings);
  absl::Status FindBaselines(const v1::Model& model, const v1::PredictRequest& request,
                             const Data& data, Warnings& warnings);

  LossPtr loss_;
  int64_t rows_ = 0;
  int outputs_ = 1;
  std::vector<std::string> columns_;
  std::vector<std::string> classes_;
  // The linear predictors of all rows, one output after another.
  std::vector<double> predictors_;
  bool held_out_ = false;

  // For each id column its cells, which lie in `id_data_`.
  std::vector<std::string> id_columns_;
  std::vector<std::vector<std::string_view>> ids_;
  DatasetPtr id_data_;

  // For predicting survival: the times, the baselines, and for each row the index of its baseline.
  std::vector<double> times_;
  std::vector<BaselineHazard> baselines_;
  std::vector<int32_t> strata_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PREDICTED_ROWS_H_
