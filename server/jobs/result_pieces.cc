#include "server/jobs/result_pieces.h"

#include <algorithm>
#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/messages.h"

namespace scnpg::server {
namespace {

// On the wire, at most: an index, a value, and the tag and length of a name.
constexpr int64_t kBytesPerCoefficient = 16;

v1::Solution WithoutCoefficients(v1::Solution solution) {
  solution.clear_coefficients();
  return solution;
}

template <typename Number>
void AppendBytes(std::span<const Number> numbers, std::string& bytes) {
  static_assert(std::endian::native == std::endian::little);
  bytes.append(reinterpret_cast<const char*>(numbers.data()), numbers.size_bytes());
}

}  // namespace

absl::StatusOr<ResultPieces> ResultPieces::Open(JobManager& jobs,
                                                const v1::GetResultRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(ResultPtr result, jobs.ResultOf(request.id()));
  return ResultPieces(std::move(result), request.packed());
}

std::optional<v1::GetResultResponse> ResultPieces::Next() {
  v1::GetResultResponse piece;
  if (!std::exchange(begun_, true)) {
    CopyWithout(*result_, v1::Result::kSolutionsFieldNumber, *piece.mutable_result());
    if (result_->has_coding()) piece.mutable_result()->mutable_coding()->clear_columns();
    return piece;
  }
  for (int64_t bytes = 0; column_ < result_->coding().columns_size() && bytes < kMiB; ++column_) {
    *piece.mutable_coding()->add_columns() = result_->coding().columns(column_);
    bytes += static_cast<int64_t>(result_->coding().columns(column_).ByteSizeLong());
  }
  if (piece.has_coding()) return piece;
  if (solution_ == result_->solutions_size()) return std::nullopt;
  packed_ ? Pack(*piece.mutable_packed_solutions()) : AddSolution(piece);
  return piece;
}

void ResultPieces::AddSolution(v1::GetResultResponse& piece) {
  const v1::Solution& solution = result_->solutions(solution_);
  if (coefficient_ == 0) *piece.mutable_solution() = WithoutCoefficients(solution);
  const v1::Coefficients& all = solution.coefficients();
  v1::Coefficients& some = piece.has_solution() ? *piece.mutable_solution()->mutable_coefficients()
                                                : *piece.mutable_coefficients();
  int64_t bytes = 0;
  for (int k = coefficient_; k < all.indices_size() && bytes < kMiB; ++k) {
    const std::string& name = names_[all.indices(k)];
    some.add_indices(all.indices(k));
    some.add_values(all.values(k));
    some.add_names(name);
    bytes += kBytesPerCoefficient + std::ssize(name);
  }
  Advance(some.indices_size());
}

void ResultPieces::Pack(v1::PackedSolutions& piece) {
  int64_t bytes = 0;
  for (; name_ < names_.features().size() && bytes < kMiB; ++name_) {
    const int64_t feature = names_.features()[name_];
    (*piece.mutable_names())[feature] = names_[feature];
    bytes += kBytesPerCoefficient + std::ssize(names_[feature]);
  }
  while (solution_ < result_->solutions_size() && bytes < kMiB) {
    const v1::Solution& solution = result_->solutions(solution_);
    if (coefficient_ == 0) {
      bytes += static_cast<int64_t>(
          (*piece.add_solutions() = WithoutCoefficients(solution)).ByteSizeLong());
    }
    const v1::Coefficients& all = solution.coefficients();
    const int count = std::min<int>(all.indices_size() - coefficient_, kMiB / kBytesPerCoefficient);
    const auto first = all.indices().begin() + coefficient_;
    AppendBytes<int32_t>(std::vector<int32_t>(first, first + count), *piece.mutable_indices());
    AppendBytes(std::span(all.values().data() + coefficient_, count), *piece.mutable_values());
    bytes += count * kBytesPerCoefficient;
    Advance(count);
  }
}

void ResultPieces::Advance(int coefficients) {
  coefficient_ += coefficients;
  if (coefficient_ < result_->solutions(solution_).coefficients().indices_size()) return;
  ++solution_;
  coefficient_ = 0;
}

}  // namespace scnpg::server
