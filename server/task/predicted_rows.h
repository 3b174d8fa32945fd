#ifndef SCNPG_SERVER_TASK_PREDICTED_ROWS_H_
#define SCNPG_SERVER_TASK_PREDICTED_ROWS_H_

#include <cstdint>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "scnpg/v1/service.pb.h"
#include "server/store/stored_dataset.h"

namespace scnpg::server {

// What a model predicts for each row of a dataset. It refers to neither.
class PredictedRows {
 public:
  // The datasets that a request names. Those of its lists are null if it names none.
  struct Data {
    DatasetPtr rows;
    DatasetPtr offsets;
    DatasetPtr strata;
  };
  using Warnings = google::protobuf::RepeatedPtrField<v1::Warning>;

  // Makes a pass over the data. The model must have passed CheckModel.
  static absl::StatusOr<PredictedRows> Compute(const v1::Model& model,
                                               const v1::PredictRequest& request, const Data& data,
                                               Warnings& warnings);

  int64_t size() const { return rows_; }
  // As in `PredictResponse`.
  const std::vector<std::string>& columns() const { return columns_; }
  std::vector<double> Predictors(int64_t row) const;
  std::vector<double> Means(int64_t row) const;

  // Empty unless the model has classes.
  const std::vector<std::string>& classes() const { return classes_; }
  // The place among them of the likeliest. Of several that are as likely it is the first.
  size_t ClassOf(int64_t row) const;

 private:
  PredictedRows() = default;

  absl::Status AddOffsets(const v1::Model& model, const v1::PredictRequest& request,
                          const Data& data, Warnings& warnings);
  absl::Status FindBaselines(const v1::Model& model, const v1::PredictRequest& request,
                             const Data& data, Warnings& warnings);

  LossPtr loss_;
  int64_t rows_ = 0;
  int outputs_ = 1;
  std::vector<std::string> columns_;
  std::vector<std::string> classes_;
  // All rows under one output after another.
  std::vector<double> predictors_;

  // For survival: the times, and for each row the place of its baseline.
  std::vector<double> times_;
  std::vector<BaselineHazard> baselines_;
  std::vector<int32_t> strata_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_PREDICTED_ROWS_H_
