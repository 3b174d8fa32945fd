#ifndef SCNPG_SERVER_JOBS_RESULT_READER_H_
#define SCNPG_SERVER_JOBS_RESULT_READER_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <utility>

#include "absl/status/statusor.h"
#include "server/base/budget.h"
#include "server/jobs/job.h"
#include "server/store/job_result.h"
#include "server/store/store.h"

namespace scnpg::server {

// A job's result, of which it holds the head and one piece at a time. It reserves the memory for
// those, and for a message of about kPieceBytes that is made of them. Not thread-safe.
class ResultReader {
 public:
  // `store` must outlive the reader.
  static absl::StatusOr<ResultReader> Open(const Job& job, Store& store);

  // All but the solutions.
  const v1::Result& rest() const { return head_->result(); }
  int solution_count() const { return head_->solution_count(); }
  const storage::v1::Names& names() const { return head_->names(); }
  std::string_view NameOf(int64_t feature) const;
  // As in `Coefficients.means`.
  std::optional<double> MeanOf(int64_t feature) const;
  // As in `Coefficients.effects`, for the coefficient at `place` among those of a solution.
  std::optional<double> EffectOf(const v1::Coefficients& coefficients, int place) const;
  // As in `ResultHead`.
  std::span<const double> held_out_predictors() const;

  // The solution at `place`, without the names of its features. It is valid until the next call.
  absl::StatusOr<const v1::Solution*> At(int place);

 private:
  ResultReader(int64_t job, ResultStore& results, Budget::Claim memory)
      : job_(job), results_(&results), memory_(std::move(memory)) {}

  // Fills in `index_min` and `index_1se`, since the first release stored only the chosen lambdas.
  absl::Status FindPlacesOfChoices(storage::v1::ResultHead& head);

  int64_t job_;
  ResultStore* results_;
  Budget::Claim memory_;
  // Null if the store has all of it.
  std::shared_ptr<const JobResult> unsaved_;
  std::shared_ptr<const storage::v1::ResultHead> head_;
  storage::v1::Solutions piece_;
};

// The solutions that a caller has asked for, from the first to before `end`.
struct SolutionRange {
  // All, or the one at `place`.
  static absl::StatusOr<SolutionRange> Of(const ResultReader& result, std::optional<int> place);

  int begin;
  int end;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_JOBS_RESULT_READER_H_
