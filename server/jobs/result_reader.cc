#include "server/jobs/result_reader.h"

#include <algorithm>
#include <cmath>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// A record is copied out of SQLite and then parsed, which about doubles its size. What it becomes
// on its way out, as a message and its bytes or as JSON, takes as much again.
constexpr int64_t kCopies = 8;
// A single large solution goes out in slices, and so is held only as it is read.
constexpr int64_t kCopiesOfLargePiece = 4;

bool Has(const storage::v1::Solutions& piece, int place) {
  return place >= piece.first() && place < piece.first() + piece.solutions_size();
}

}  // namespace

absl::StatusOr<ResultReader> ResultReader::Open(const Job& job, Store& store) {
  SCNPG_ASSIGN_OR_RETURN(std::shared_ptr<const JobResult> unsaved, job.UnsavedResult());
  SCNPG_ASSIGN_OR_RETURN(const ResultStore::Sizes sizes, store.results().SizesOf(job.sequence()));
  const int64_t piece = sizes.largest_piece;
  const int64_t for_pieces =
      std::max(kCopies * std::min(piece, kPieceBytes), kCopiesOfLargePiece * piece);
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim memory,
                         store.call_memory().Reserve(kCopies * sizes.head + for_pieces));
  ResultReader reader(job.sequence(), store.results(), std::move(memory));
  if (unsaved != nullptr) {
    reader.head_ = {unsaved, &unsaved->head};
    reader.unsaved_ = std::move(unsaved);
    return reader;
  }
  SCNPG_ASSIGN_OR_RETURN(storage::v1::ResultHead head, store.results().HeadOf(job.sequence()));
  // The first release named the response only in a coding.
  if (v1::Result& rest = *head.mutable_result();
      !rest.has_origin() && rest.coding().has_response()) {
    rest.mutable_origin()->set_response(rest.coding().response().name());
  }
  SCNPG_RETURN_IF_ERROR(reader.FindPlacesOfChoices(head));
  reader.head_ = std::make_shared<const storage::v1::ResultHead>(std::move(head));
  return reader;
}

absl::Status ResultReader::FindPlacesOfChoices(storage::v1::ResultHead& head) {
  if (!head.result().has_cross_validation()) return absl::OkStatus();
  v1::CrossValidation& choices = *head.mutable_result()->mutable_cross_validation();
  if (std::isnan(choices.lambda_min())) return absl::OkStatus();
  // The lambdas fall, so that of one standard error comes no later than the best.
  for (int place = 0; place < head.solution_count() && !choices.has_index_min(); ++place) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, At(place));
    if (!choices.has_index_1se() && solution->lambda() == choices.lambda_1se())
      choices.set_index_1se(place);
    if (solution->lambda() == choices.lambda_min()) choices.set_index_min(place);
  }
  return absl::OkStatus();
}

std::string_view ResultReader::NameOf(int64_t feature) const {
  const std::optional<int> place = PlaceOfName(names(), feature);
  return place ? NameAt(names(), *place) : "";
}

std::optional<double> ResultReader::MeanOf(int64_t feature) const {
  const std::optional<int> place = PlaceOfName(names(), feature);
  return place && *place < names().means_size() ? std::optional(names().means(*place))
                                                : std::nullopt;
}

std::optional<double> ResultReader::EffectOf(const v1::Coefficients& coefficients,
                                             int place) const {
  const std::optional<int> name = PlaceOfName(names(), coefficients.indices(place));
  if (!name || *name >= names().deviations_size()) return std::nullopt;
  return coefficients.values(place) * names().deviations(*name);
}

std::span<const double> ResultReader::held_out_predictors() const {
  const auto& predictors = head_->held_out_predictors();
  return {predictors.data(), static_cast<size_t>(predictors.size())};
}

absl::StatusOr<const v1::Solution*> ResultReader::At(int place) {
  if (unsaved_ != nullptr) {
    if (const v1::Solution* const solution = unsaved_->unsaved.Find(place)) return solution;
  }
  if (!Has(piece_, place)) {
    piece_ = {};  // Before the next one is read.
    SCNPG_ASSIGN_OR_RETURN(piece_, results_->PieceOf(job_, place));
  }
  return &piece_.solutions(place - piece_.first());
}

absl::StatusOr<SolutionRange> SolutionRange::Of(const ResultReader& result,
                                                std::optional<int> place) {
  if (!place) return SolutionRange{0, result.solution_count()};
  if (*place >= 0 && *place < result.solution_count()) return SolutionRange{*place, *place + 1};
  return Error(Reason::kInvalidRequest, "solution is %d, but the result has those from 0 to %d",
               *place, result.solution_count() - 1);
}

}  // namespace scnpg::server
