#ifndef SCNPG_SERVER_JOBS_RESULT_PIECES_H_
#define SCNPG_SERVER_JOBS_RESULT_PIECES_H_

#include <cstddef>
#include <optional>
#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job_manager.h"
#include "server/task/feature_names.h"

namespace scnpg::server {

// Cuts a result into messages of about a megabyte at most. Not thread-safe.
class ResultPieces {
 public:
  static absl::StatusOr<ResultPieces> Open(JobManager& jobs, const v1::GetResultRequest& request);

  // The next piece, or none after the last.
  std::optional<v1::GetResultResponse> Next();

 private:
  ResultPieces(ResultPtr result, bool packed)
      : result_(std::move(result)), names_(*result_), packed_(packed) {}

  void AddSolution(v1::GetResultResponse& piece);
  void Pack(v1::PackedSolutions& piece);
  // Moves on by that many coefficients, and past the solution if they are its last.
  void Advance(int coefficients);

  ResultPtr result_;
  FeatureNames names_;
  bool packed_;

  // What has been sent.
  bool begun_ = false;
  int column_ = 0;
  size_t name_ = 0;
  int solution_ = 0;
  int coefficient_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_RESULT_PIECES_H_
