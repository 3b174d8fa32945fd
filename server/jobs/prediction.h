#ifndef SCNPG_SERVER_JOBS_PREDICTION_H_
#define SCNPG_SERVER_JOBS_PREDICTION_H_

#include <cstddef>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job_manager.h"
#include "server/store/dataset_store.h"

namespace scnpg::server {

// A model's predictions for the rows of a dataset, in messages of about a megabyte at most. Not
// thread-safe.
class Prediction {
 public:
  // Makes a pass over the data, which can take long. The prediction then needs neither the job nor
  // the dataset.
  static absl::StatusOr<Prediction> Compute(const v1::PredictRequest& request, JobManager& jobs,
                                            DatasetStore& datasets);

  // The next rows.
  absl::StatusOr<v1::PredictResponse> Next();
  bool done() const { return row_ == predictors_.size(); }

 private:
  struct ClassNames {
    std::string positive;
    std::string negative;
  };

  explicit Prediction(Budget::Claim memory) : memory_(std::move(memory)) {}

  Budget::Claim memory_;
  LossPtr loss_;
  std::optional<ClassNames> classes_;
  std::vector<double> predictors_;
  size_t row_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_PREDICTION_H_
