#ifndef SCNPG_SERVER_JOBS_RESULT_MESSAGES_H_
#define SCNPG_SERVER_JOBS_RESULT_MESSAGES_H_

#include <utility>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job_manager.h"
#include "server/jobs/result_reader.h"

namespace scnpg::server {

// A result as the messages of GetResult, of about kPieceBytes each. Not thread-safe.
class ResultMessages {
 public:
  static absl::StatusOr<ResultMessages> Open(const Caller& caller, JobManager& jobs,
                                             const v1::GetResultRequest& request);

  // It may read the store.
  absl::StatusOr<v1::GetResultResponse> Next();
  // Whether the last message has been returned.
  bool done() const { return begun_ && solution_ == end_; }

 private:
  ResultMessages(ResultReader result, SolutionRange range, bool packed)
      : result_(std::move(result)), end_(range.end), packed_(packed), solution_(range.begin) {}

  absl::Status AddSolution(v1::GetResultResponse& message);
  absl::Status Pack(v1::PackedSolutions& message);
  // Moves on by that many coefficients, and past the solution if they are its last.
  void Advance(const v1::Solution& solution, int coefficients);

  ResultReader result_;
  int end_;
  bool packed_;

  // What has been sent.
  bool begun_ = false;
  int column_ = 0;
  int name_ = 0;
  int solution_;
  int coefficient_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_RESULT_MESSAGES_H_
