#ifndef SCNPG_SERVER_EXPORT_RESULT_EXPORT_H_
#define SCNPG_SERVER_EXPORT_RESULT_EXPORT_H_

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/v1/service.pb.h"
#include "server/jobs/job_manager.h"
#include "server/jobs/result_reader.h"

namespace scnpg::server {

// A result as one of the files of ExportResult, written a slice at a time. docs/model-file.md
// describes them. Not thread-safe.
class ResultExport {
 public:
  static absl::StatusOr<ResultExport> Open(const Caller& caller, JobManager& jobs,
                                           const v1::ExportResultRequest& request);

  // Returns the next slice, of about kPieceBytes. It may read the store.
  absl::StatusOr<v1::ExportResultResponse> Next();
  bool done() const;

  ResultExport(ResultExport&& other) noexcept;
  ResultExport& operator=(ResultExport&&) = delete;
  ~ResultExport();

 private:
  class Writer;

  explicit ResultExport(std::unique_ptr<Writer> writer);

  std::unique_ptr<Writer> writer_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_EXPORT_RESULT_EXPORT_H_
