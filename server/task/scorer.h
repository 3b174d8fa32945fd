#ifndef SCNPG_SERVER_TASK_SCORER_H_
#define SCNPG_SERVER_TASK_SCORER_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/dataset.h"
#include "server/task/labels.h"

namespace scnpg::server {

// Scores models on held-out rows, which all count alike and have no offsets.
class Scorer {
 public:
  // `coding` is set for a loss over classes. `test` must outlive the scorer.
  static absl::StatusOr<Scorer> Create(const Dataset& training, const Dataset& test, LossPtr loss,
                                       const std::optional<LabelCoding>& coding);

  absl::StatusOr<v1::Score> Score(const v1::Model& model) const;

 private:
  Scorer() = default;

  const Dataset* test_ = nullptr;
  LossPtr loss_;
  std::vector<double> response_;
  bool classifies_ = false;
};

// The distance from `coefficients` to a planted signal, divided by the signal's norm.
double RecoveryError(const Coefficients& coefficients, const std::vector<double>& signal);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_SCORER_H_
