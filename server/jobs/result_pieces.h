#ifndef SCNPG_SERVER_JOBS_RESULT_PIECES_H_
#define SCNPG_SERVER_JOBS_RESULT_PIECES_H_

#include <optional>
#include <utility>

#include "scnpg/v1/service.pb.h"
#include "server/jobs/job.h"

namespace scnpg::server {

// Cuts a result into messages of about a megabyte at most. Not thread-safe.
class ResultPieces {
 public:
  explicit ResultPieces(ResultPtr result) : result_(std::move(result)) {}

  // The next piece, or none after the last.
  std::optional<v1::GetResultResponse> Next();

 private:
  ResultPtr result_;
  bool begun_ = false;
  int column_ = 0;
  int solution_ = 0;
  int coefficient_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_RESULT_PIECES_H_
