#include "server/jobs/result_messages.h"

#include <algorithm>
#include <bit>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "server/base/errors.h"
#include "server/base/messages.h"

namespace scnpg::server {
namespace {

// In memory, beside its text: a string, and its place in a list or a map.
constexpr int64_t kBytesPerName = 48;

// Its coefficients are empty.
void CopyOutline(const v1::Solution& solution, v1::Solution& outline) {
  // Copying all and clearing is quicker, unless there is much to copy.
  constexpr int kFewCoefficients = 4096;
  if (solution.support_size() > kFewCoefficients) {
    CopyWithout(solution, v1::Solution::kCoefficientsFieldNumber, outline);
    return;
  }
  outline = solution;
  outline.clear_coefficients();
}

template <typename Number>
void AppendBytes(std::span<const Number> numbers, std::string& bytes) {
  static_assert(std::endian::native == std::endian::little);
  bytes.append(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
}

}  // namespace

absl::StatusOr<ResultMessages> ResultMessages::Open(const Caller& caller, JobManager& jobs,
                                                    const v1::GetResultRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(ResultReader result, jobs.ResultOf(caller, request.id()));
  SCNPG_ASSIGN_OR_RETURN(
      const SolutionRange range,
      SolutionRange::Of(result,
                        request.has_solution() ? std::optional(request.solution()) : std::nullopt));
  return ResultMessages(std::move(result), range, request.packed());
}

absl::StatusOr<v1::GetResultResponse> ResultMessages::Next() {
  const v1::Result& rest = result_.rest();
  v1::GetResultResponse message;
  if (!std::exchange(begun_, true)) {
    CopyWithout(rest, v1::Result::kCodingFieldNumber, *message.mutable_result());
    if (rest.has_coding()) {
      CopyWithout(rest.coding(), v1::Coding::kColumnsFieldNumber,
                  *message.mutable_result()->mutable_coding());
    }
    return message;
  }
  for (int64_t bytes = 0; column_ < rest.coding().columns_size() && bytes < kPieceBytes;) {
    const v1::Column& column = rest.coding().columns(column_++);
    *message.mutable_coding()->add_columns() = column;
    bytes += static_cast<int64_t>(sizeof column + column.ByteSizeLong());
  }
  if (message.has_coding()) return message;
  SCNPG_RETURN_IF_ERROR(packed_ ? Pack(*message.mutable_packed_solutions()) : AddSolution(message));
  return message;
}

absl::Status ResultMessages::AddSolution(v1::GetResultResponse& message) {
  SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result_.At(solution_));
  if (coefficient_ == 0) CopyOutline(*solution, *message.mutable_solution());
  const v1::Coefficients& all = solution->coefficients();
  v1::Coefficients& some = message.has_solution()
                               ? *message.mutable_solution()->mutable_coefficients()
                               : *message.mutable_coefficients();
  int64_t bytes = 0;
  for (int k = coefficient_; k < all.indices_size() && bytes < kPieceBytes; ++k) {
    const std::string_view name = result_.NameOf(all.indices(k));
    some.add_indices(all.indices(k));
    some.add_values(all.values(k));
    if (!all.outputs().empty()) some.add_outputs(all.outputs(k));
    some.add_names(name.data(), name.size());
    if (const auto effect = result_.EffectOf(all, k)) some.add_effects(*effect);
    if (solution_ == result_.rest().selected()) {
      if (const auto mean = result_.MeanOf(all.indices(k))) some.add_means(*mean);
    }
    bytes += kBytesPerCoefficient + kBytesPerName + std::ssize(name);
  }
  Advance(*solution, some.indices_size());
  return absl::OkStatus();
}

absl::Status ResultMessages::Pack(v1::PackedSolutions& message) {
  const storage::v1::Names& names = result_.names();
  int64_t bytes = 0;
  for (; name_ < names.features_size() && bytes < kPieceBytes; ++name_) {
    const std::string_view name = NameAt(names, name_);
    (*message.mutable_names())[names.features(name_)] = name;
    if (name_ < names.means_size())
      (*message.mutable_means())[names.features(name_)] = names.means(name_);
    if (name_ < names.deviations_size())
      (*message.mutable_deviations())[names.features(name_)] = names.deviations(name_);
    bytes += kBytesPerName + std::ssize(name);
  }
  while (solution_ < end_ && bytes < kPieceBytes) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result_.At(solution_));
    if (coefficient_ == 0) {
      CopyOutline(*solution, *message.add_solutions());
      bytes += kBytesPerSolution + solution->intercepts_size() * int64_t{sizeof(double)};
    }
    const v1::Coefficients& all = solution->coefficients();
    const int count =
        std::min<int>(all.indices_size() - coefficient_, kPieceBytes / kBytesPerCoefficient);
    const auto first = all.indices().begin() + coefficient_;
    AppendBytes<int32_t>(std::vector<int32_t>(first, first + count), *message.mutable_indices());
    AppendBytes(std::span(all.values().data() + coefficient_, count), *message.mutable_values());
    bytes += count * int64_t{sizeof(int32_t) + sizeof(double)};
    if (!all.outputs().empty()) {
      AppendBytes(std::span(all.outputs().data() + coefficient_, count),
                  *message.mutable_outputs());
      bytes += count * int64_t{sizeof(int32_t)};
    }
    Advance(*solution, count);
  }
  return absl::OkStatus();
}

void ResultMessages::Advance(const v1::Solution& solution, int coefficients) {
  coefficient_ += coefficients;
  if (coefficient_ < solution.coefficients().indices_size()) return;
  ++solution_;
  coefficient_ = 0;
}

}  // namespace scnpg::server
