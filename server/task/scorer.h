#ifndef SCNPG_SERVER_TASK_SCORER_H_
#define SCNPG_SERVER_TASK_SCORER_H_

#include <cstdint>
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
    // The dataset must outlive the scorer.
    const Dataset* data;
    // The loss, and the response and other values of each row. The features are not set.
    Problem problem = {};
    // The rows that lack one of those values, ascending.
    std::vector<int64_t> unscored = {};
  };

  explicit Scorer(Rows test);

  absl::StatusOr<v1::Score> Score(const v1::Model& model) const;

 private:
  // The rows that are not scored have been removed from `test_.problem`.
  Rows test_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_SCORER_H_
