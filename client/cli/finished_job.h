#ifndef SCNPG_CLIENT_CLI_FINISHED_JOB_H_
#define SCNPG_CLIENT_CLI_FINISHED_JOB_H_

#include <string>

#include "scnpg/v1/job.pb.h"
#include "scnpg/v1/result.pb.h"

namespace scnpg::cli {

// A job that has ended, with what it found.
struct FinishedJob {
  // The job's answer, or null if it was stopped before it had one.
  const v1::Solution* answer() const {
    const bool exists = result.selected() >= 0 && result.selected() < result.solutions_size();
    return exists ? &result.solutions(result.selected()) : nullptr;
  }

  bool has_grid() const { return job.spec().has_path() || job.spec().has_cross_validation(); }

  // Whether the job is a path without a criterion to choose by.
  bool is_plain_path() const {
    return job.spec().has_path() && job.spec().path().criterion() == v1::CRITERION_UNSPECIFIED;
  }

  // The problem that was solved, with the winner of any tuning. A result from an early release
  // lacks it, so the job's own serves.
  const v1::Problem& problem() const {
    return result.origin().has_problem() ? result.origin().problem() : job.resolved().problem();
  }

  v1::Job job;
  // When JSON is wanted, `result` has only its first solution, and `report` has the whole JSON.
  v1::Result result;
  std::string report = {};
};

// One row of a comparison of methods.
struct Trial {
  v1::Method method = v1::METHOD_UNSPECIFIED;
  // Why the method gave no result, or else empty.
  std::string error;
  FinishedJob finished;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_FINISHED_JOB_H_
