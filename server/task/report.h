#ifndef SCNPG_SERVER_TASK_REPORT_H_
#define SCNPG_SERVER_TASK_REPORT_H_

#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/storage/v1/storage.pb.h"
#include "server/task/deviations.h"
#include "server/task/plan.h"
#include "server/task/task.h"

namespace scnpg::server {

// What the solver finds under a plan, in the user's terms and with its scores: first one solution
// after another, and then the rest. Not thread-safe.
class Report {
 public:
  // Both must outlive the report.
  Report(const Task& task, const Plan& plan);

  // The message has no names.
  absl::StatusOr<v1::Solution> Add(const Solution& solution);
  // For a solution that an earlier report has described.
  void AddAgain(const v1::Solution& solution);

  // All but the solutions and the baselines.
  v1::Result Rest(const Result& solved) const;
  storage::v1::Names Names() const;
  // As in `ResultHead`: the solver's, and NaN for each row of the file that the dataset dropped.
  std::vector<double> HeldOutPredictors(const Result& solved) const;

  // In place of those. Each solution has names, means and deviations only for the features that
  // no earlier one has.
  absl::StatusOr<v1::Result> Whole(const Result& solved);
  // One solution of such a result.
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
  // Whether any solution has the feature.
  std::vector<bool> used_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_REPORT_H_
