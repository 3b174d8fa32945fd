#ifndef SCNPG_SOLVER_MATRIX_DESIGN_H_
#define SCNPG_SOLVER_MATRIX_DESIGN_H_

#include <cstdint>
#include <utility>
#include <vector>

#include "scnpg/solver/matrix.h"
#include "solver/base/thread_team.h"
#include "solver/base/types.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {

// The matrix A that the methods see: chosen columns of a `Matrix`, each centred and scaled without
// being copied, so that sparse data stays sparse. It must not outlive the matrix or the team.
class Design {
 public:
  // The column scale * (matrix column - centre).
  struct Feature {
    int64_t column;
    double centre = 0;
    double scale = 1;
  };
  // The intercept's column of ones: an empty column less -1.
  static constexpr Feature kOnes{-1, -1, 1};

  // For each column a under some weights w: sum(w a) / sum(w), and sum(w (a - mean)^2). The spread
  // of a column that is constant but for rounding is exactly 0.
  struct Moments {
    Vector mean;
    Vector spread;
    double total_weight = 0;

    // sum(w a^2).
    Vector SumsOfSquares() const { return spread + total_weight * mean.cwiseAbs2(); }
    // The square root of that sum. If `centred`, it is the square root of the spread wherever that
    // is not 0.
    Vector Sizes(bool centred) const {
      return (spread.array() > (centred ? 0 : kInfinity))
          .select(spread, SumsOfSquares())
          .cwiseSqrt();
    }
  };

  Design(const Matrix& matrix, std::vector<Feature> features, ThreadTeam& team,
         bool standardized = false);

  const Matrix& matrix() const { return *matrix_; }
  Index rows() const { return matrix_->rows(); }
  Index size() const { return std::ssize(features_); }
  const Feature& feature(Index j) const { return features_[j]; }
  ThreadTeam& team() const { return *team_; }
  // Whether the caller of the constructor guarantees that every column has a mean square of 1 under
  // the rows' weights.
  bool standardized() const { return standardized_; }

  kernels::Term term(Index j) const { return term(features_[j]); }
  kernels::Term term(const Feature& f) const {
    return {f.column < 0 ? matrix_->empty_column() : matrix_->column(f.column), f.centre, f.scale};
  }

  // Entries in the columns that are stored sparse, and in those that are stored dense.
  double sparse_entries() const { return sparse_entries_; }
  double dense_entries() const { return dense_entries_; }
  // About how many processor cycles one product takes.
  double pass_cycles() const;

  Design With(std::vector<Feature> features) const {
    return {*matrix_, std::move(features), *team_};
  }
  Design Select(const Subspace& columns) const;
  // The same columns, each centred at its weighted mean. A constant column gets the scale 0.
  Design Centred(const VectorView& weights) const;

  // out += A x. Columns where x is 0 cost nothing.
  void AddProduct(const Vector& x, Eigen::Ref<Vector> out) const;
  Vector Product(const Vector& x) const;
  // A' v, or some of its entries.
  Vector TransposedProduct(const VectorView& v) const;
  Vector TransposedProduct(const VectorView& v, const Subspace& columns) const;

  Moments WeightedMoments(const VectorView& weights) const;
  // The Euclidean norm of each row.
  Vector RowNorms() const;

 private:
  // Runs task(begin, end) on shares of the columns column_at(0), ..., column_at(count - 1) that
  // hold about equally many entries.
  template <typename ColumnAt>
  void SplitColumns(Index count, ColumnAt column_at,
                    absl::FunctionRef<void(Index, Index)> task) const;
  template <typename ColumnAt>
  Vector Dots(const VectorView& v, Index count, ColumnAt column_at) const;

  const Matrix* matrix_;
  std::vector<Feature> features_;
  ThreadTeam* team_;
  bool standardized_;
  double sparse_entries_ = 0;
  double dense_entries_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_MATRIX_DESIGN_H_
