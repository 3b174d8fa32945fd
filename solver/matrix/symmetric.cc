#include "solver/matrix/symmetric.h"

#include <algorithm>
#include <cmath>

#include "absl/strings/str_format.h"

namespace scnpg {
namespace {

// A product such as A'A that was computed entry by entry is symmetric to far better than this.
constexpr double kAsymmetry = 1e-12;

}  // namespace

double EntryAt(const Matrix& matrix, Index row, Index column) {
  const Column stored = matrix.column(column);
  Index place = row;
  if (stored.rows != nullptr) {
    place = std::lower_bound(stored.rows, stored.rows + stored.size, row) - stored.rows;
    if (place == stored.size || stored.rows[place] != row) return 0;
  }
  return kernels::VisitValues(stored,
                              [=](auto values) { return static_cast<double>(values[place]); });
}

absl::Status CheckSymmetric(const Matrix& q) {
  if (q.rows() != q.columns() || q.rows() == 0) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "Q must be square, but has %d rows and %d columns. The response is b, and no column of Q",
        q.rows(), q.columns()));
  }
  Vector sizes(q.rows());
  for (Index j = 0; j < q.rows(); ++j) sizes[j] = std::sqrt(std::abs(EntryAt(q, j, j)));
  absl::Status status;
  for (Index j = 0; j < q.rows() && status.ok(); ++j) {
    ForEachEntry(q.column(j), [&](Index i, double value) {
      const double mirrored = EntryAt(q, j, i);
      const double allowed = kAsymmetry * std::max(std::abs(value), sizes[i] * sizes[j]);
      if (std::abs(value - mirrored) <= allowed || !status.ok()) return;
      status = absl::InvalidArgumentError(
          absl::StrFormat("Q must be symmetric, but row %d, column %d is %.15g and row %d, column "
                          "%d is %.15g. Give "
                          "both triangles, or the mean of Q and its transpose",
                          i + 1, j + 1, value, j + 1, i + 1, mirrored));
    });
  }
  return status;
}

}  // namespace scnpg
