#ifndef SCNPG_CLIENT_CLI_OUTCOME_H_
#define SCNPG_CLIENT_CLI_OUTCOME_H_

#include <string>

#include "scnpg/v1/job.pb.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// A job that has ended, with what it found.
struct Outcome {
  // The job's answer, or null if it was stopped before it had one.
  const v1::Solution* answer() const {
    const bool exists = result.selected() >= 0 && result.selected() < result.solutions_size();
    return exists ? &result.solutions(result.selected()) : nullptr;
  }

  bool has_grid() const { return job.spec().has_path() || job.spec().has_cross_validation(); }

  // Whether it is a path on which no criterion was to choose.
  bool is_plain_path() const {
    return job.spec().has_path() && job.spec().path().criterion() == v1::CRITERION_UNSPECIFIED;
  }

  // With the winner of any tuning. Only the job of an early release has a result without one.
  const v1::Problem& problem() const {
    return result.origin().has_problem() ? result.origin().problem() : job.resolved().problem();
  }

  v1::Job job;
  // If it is wanted as JSON, `result` has only its first solution, and `report` has all.
  v1::Result result;
  std::string report = {};
};

// One row of a comparison of methods.
struct Trial {
  v1::Method method = v1::METHOD_UNSPECIFIED;
  // Why there is no outcome, or else empty.
  std::string error;
  Outcome outcome;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_OUTCOME_H_
