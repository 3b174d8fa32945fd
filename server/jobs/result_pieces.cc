#include "server/jobs/result_pieces.h"

#include "server/base/limits.h"
#include "server/base/messages.h"

namespace scnpg::server {

// On the wire, at most: an index, a value, and the tag and length of a name.
constexpr int64_t kBytesPerCoefficient = 16;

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

  const v1::Solution& solution = result_->solutions(solution_);
  if (coefficient_ == 0) {
    CopyWithout(solution, v1::Solution::kCoefficientsFieldNumber, *piece.mutable_solution());
  }
  const v1::Coefficients& all = solution.coefficients();
  v1::Coefficients& some = piece.has_solution() ? *piece.mutable_solution()->mutable_coefficients()
                                                : *piece.mutable_coefficients();
  for (int64_t bytes = 0; coefficient_ < all.indices_size() && bytes < kMiB; ++coefficient_) {
    some.add_indices(all.indices(coefficient_));
    some.add_values(all.values(coefficient_));
    some.add_names(all.names(coefficient_));
    bytes += kBytesPerCoefficient + std::ssize(all.names(coefficient_));
  }
  if (coefficient_ == all.indices_size()) {
    ++solution_;
    coefficient_ = 0;
  }
  return piece;
}

}  // namespace scnpg::server
