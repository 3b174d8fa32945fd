#ifndef SCNPG_SERVER_TASK_SCORER_H_
#define SCNPG_SERVER_TASK_SCORER_H_

#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/ingest/dataset.h"

namespace scnpg::server {

// Scores models on held-out rows, which all count alike.
class Scorer {
 public:
  struct Rows {
    // It must outlive the scorer.
    const Dataset* data;
    // For a loss over classes, +1 or -1.
    std::vector<double> response;
    // One for each row, or none. A row whose offset is NaN is not scored.
    std::vector<double> offsets = {};
  };

  Scorer(Rows test, LossPtr loss, bool classifies)
      : test_(std::move(test)), loss_(std::move(loss)), classifies_(classifies) {}

  absl::StatusOr<v1::Score> Score(const v1::Model& model) const;

 private:
  Rows test_;
  LossPtr loss_;
  bool classifies_;
};

// The distance from `coefficients` to a planted signal, divided by the signal's norm.
double RecoveryError(const Coefficients& coefficients, const std::vector<double>& signal);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_SCORER_H_
