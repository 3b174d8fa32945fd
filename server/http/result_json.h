#ifndef SCNPG_SERVER_HTTP_RESULT_JSON_H_
#define SCNPG_SERVER_HTTP_RESULT_JSON_H_

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/status/statusor.h"
#include "server/http/body_source.h"
#include "server/jobs/result_preview.h"
#include "server/jobs/result_reader.h"

namespace scnpg::server {

// A result as JSON, which is written a slice at a time. The text is what protobuf would write for
// the whole.
class ResultJson final : public BodySource {
 public:
  // With a `preview`, each solution but the selected one has only the coefficients of its
  // LargestFeatures. It reads all of the range first, as a response cannot report damage once it
  // has begun.
  static absl::StatusOr<std::shared_ptr<ResultJson>> Open(ResultReader result, SolutionRange range,
                                                          std::optional<Preview> preview,
                                                          Budget::Claim place);

  absl::StatusOr<std::string> Poll() override;
  bool done() const override { return steps_.empty(); }

 private:
  // Appends to `text_`, or pushes the steps that will.
  using Step = std::function<absl::Status()>;
  // A list that protobuf has left empty, by its key, and what fills it.
  struct Gap {
    std::string key;
    int entries;
    std::function<absl::Status(int)> write;
  };

  ResultJson(ResultReader result, Budget::Claim place)
      : result_(std::move(result)), place_(std::move(place)) {}

  void PushResult(SolutionRange range);
  absl::Status PushSolution(int place);
  void PushBaseline(const v1::BaselineHazard& all);
  // For a list that may be long. `add` adds an entry to that list of an empty message.
  template <typename Message, typename Add>
  Gap ListGap(const char* key, int entries, Add add);
  // `gaps` must be in the order of their fields in the message.
  void Push(const google::protobuf::Message& outline, const std::vector<Gap>& gaps);
  void PushEntries(const Gap& gap, int first);

  ResultReader result_;
  Budget::Claim place_;
  std::optional<std::vector<int64_t>> shown_features_;
  // Those of the solution that is being written, if some are left out.
  v1::Coefficients shown_;
  // The steps that remain, as a stack whose last entry runs next.
  std::vector<Step> steps_;
  std::string text_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_RESULT_JSON_H_
