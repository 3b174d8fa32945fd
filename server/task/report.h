#ifndef SCNPG_SERVER_TASK_REPORT_H_
#define SCNPG_SERVER_TASK_REPORT_H_

#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "server/task/deviations.h"
#include "server/task/plan.h"
#include "server/task/task.h"

namespace scnpg::server {

// Converts what the solver finds under a plan to the API's messages, with names and scores. Add the
// solutions one after another, and then call Rest. Not thread-safe.
class Report {
 public:
  // Both arguments must outlive the report.
  Report(const Task& task, const Plan& plan);

  // Converts and scores one solution. The message has no names of features.
  absl::StatusOr<v1::Solution> Add(const Solution& solution);
  // Records the features of a solution that an earlier report has converted.
  void AddAgain(const v1::Solution& solution);

  // Returns the result without its solutions and its baselines.
  v1::Result Rest(const Result& solved) const;
  storage::v1::Names Names() const;
  // Returns the held-out predictors as `ResultHead` has them: the solver's, with NaN for each row
  // of the file that the dataset dropped.
  std::vector<double> HeldOutPredictors(const Result& solved) const;

  // Converts a result with all its solutions, in place of calls of Add, Rest and Names. Each
  // solution has names, means and deviations only for the features that no earlier one has.
  absl::StatusOr<v1::Result> Whole(const Result& solved);
  // Like Add, but with names, means and deviations as in Whole.
  absl::StatusOr<v1::Solution> AddWithNames(const Solution& solution);

 private:
  absl::StatusOr<v1::Score> TestScore(const v1::Solution& solution) const;
  // Adds the mean and the deviation of a feature, as far as a result keeps them.
  template <typename Lists>
  void AddMoments(int64_t feature, Lists& lists) const;

  const Task& task_;
  const Plan& plan_;
  const Dataset& training_;
  const Deviations deviations_;
  // For each feature, whether any solution has it.
  std::vector<bool> used_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_REPORT_H_
