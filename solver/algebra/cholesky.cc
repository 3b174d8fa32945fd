#include "solver/algebra/cholesky.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "solver/algebra/growing_matrix.h"

namespace scnpg {
namespace {

using kernels::Block;

constexpr Index kBlockRows = kernels::kVectorBytes / sizeof(double);
// The least pivot, as a share of its diagonal entry.
constexpr double kLeastPivot = 1e-13;

struct Rotation {
  double cosine;
  double sine;
};

}  // namespace

void Cholesky::Follow(const Eigen::Ref<const DenseMatrix>& gram, const Vector& shifts,
                      const Subspace& subspace) {
  std::vector<bool> wanted(gram.cols());
  for (const Index j : subspace) wanted[j] = true;
  Keep(wanted);

  const Index first = std::ssize(members_);
  for (const Index j : members_) wanted[j] = false;
  for (const Index j : subspace) {
    if (wanted[j]) members_.push_back(j);
  }
  const Index size = std::ssize(members_);
  Grow(factor_, size, first);
  inverse_diagonal_.conservativeResize(factor_.cols());
  least_pivots_.conservativeResize(factor_.cols());
  for (Index j = first; j < size; ++j) {
    const auto source = gram.col(members_[j]);
    for (Index i = 0; i <= j; ++i) factor_(i, j) = source[members_[i]];
    // The block kernel also adds to the few entries below the diagonal.
    factor_.col(j).segment(j + 1, std::min(kBlockRows, factor_.rows() - j - 1)).setZero();
    factor_(j, j) += shifts[members_[j]];
    least_pivots_[j] = kLeastPivot * factor_(j, j);
  }
  FactorFrom(first);
}

bool Cholesky::DropDependent(double share) {
  for (Index j = 0; j < std::ssize(members_); ++j) {
    if (factor_(j, j) * factor_(j, j) > share / kLeastPivot * least_pivots_[j]) continue;
    members_.resize(j);
    return true;
  }
  return false;
}

void Cholesky::Renumber(const std::vector<Index>& places) {
  std::vector<bool> stays(places.size());
  for (size_t j = 0; j < places.size(); ++j) stays[j] = places[j] >= 0;
  Keep(stays);
  for (Index& member : members_) member = places[member];
}

void Cholesky::Solve(Vector& x) const {
  kernels::SolveFactored({factor_.data(), std::ssize(members_), factor_.rows()},
                         inverse_diagonal_.data(), x.data());
}

// Rotating a member out costs the square of the members behind it. Where many leave, it is cheaper
// to drop the factor's tail and have it factored again.
void Cholesky::Keep(const std::vector<bool>& stays) {
  const auto cube = [](Index n) { return std::pow(static_cast<double>(n), 3); };
  const Index size = std::ssize(members_);
  Index best_cut = size;
  double best_saving = 0;
  double rotation_cycles = 0;
  Index behind = 0;
  for (Index position = size - 1; position >= 0; --position) {
    if (stays[members_[position]]) {
      ++behind;
      continue;
    }
    rotation_cycles += static_cast<double>(behind * (4 * behind + position)) / 2;
    const double saving = rotation_cycles - (cube(position + behind) - cube(position)) / 24;
    if (saving >= best_saving) {
      best_saving = saving;
      best_cut = position;
    }
  }
  members_.resize(best_cut);
  for (Index position = best_cut - 1; position >= 0; --position) {
    if (!stays[members_[position]]) Remove(position);
  }
}

// Without its column R has entries just below the diagonal, which Givens rotations clear. Each
// column's rotations depend on one another, so several columns take them side by side.
void Cholesky::Remove(Index position) {
  constexpr Index kGroup = 4;
  members_.erase(members_.begin() + position);
  const Index size = std::ssize(members_);
  std::vector<Rotation> rotations(size);
  for (Index left = position; left < size; left += kGroup) {
    const Index count = std::min(kGroup, size - left);
    std::array<double, kGroup> carried{};
    for (Index c = 0; c < count; ++c) {
      std::copy_n(&factor_(0, left + c + 1), position, &factor_(0, left + c));
      carried[c] = factor_(position, left + c + 1);
    }
    const auto rotate = [&, column = &factor_(0, left), stride = factor_.rows()](Index i, Index c,
                                                                                 Rotation by) {
      const double below = column[(c + 1) * stride + i + 1];
      column[c * stride + i] = by.cosine * carried[c] + by.sine * below;
      carried[c] = by.cosine * below - by.sine * carried[c];
    };
    const Index shared = count == kGroup ? left : position;
    for (Index i = position; i < shared; ++i) {
      const Rotation by = rotations[i];
#pragma GCC unroll 4
      for (Index c = 0; c < kGroup; ++c) rotate(i, c, by);
    }
    for (Index c = 0; c < count; ++c) {
      const Index j = left + c;
      for (Index i = shared; i < j; ++i) rotate(i, c, rotations[i]);
      const double below = factor_(j + 1, j + 1);
      factor_(j, j) = std::sqrt(carried[c] * carried[c] + below * below);
      inverse_diagonal_[j] = 1 / factor_(j, j);
      least_pivots_[j] = least_pivots_[j + 1];
      rotations[j] = {carried[c] * inverse_diagonal_[j], below * inverse_diagonal_[j]};
    }
  }
}

// Entry (i, j) of R is that of the matrix, less the product of columns i and j above row i, over
// R(i, i). Nearly all of that product is left to the block kernel.
void Cholesky::FactorFrom(Index first) {
  constexpr Index kPanel = 96;
  const Index stride = factor_.rows();
  for (Index panel = first; panel < std::ssize(members_); panel += kPanel) {
    const Index end = std::min<Index>(panel + kPanel, std::ssize(members_));
    for (Index top = 0; top < end; top += kBlockRows) {
      const Index left = std::max(panel, top);
      const Index rows = std::min(kBlockRows, end - top);
      kernels::AddProducts(Block<const double>{&factor_(0, top), rows, stride},
                           Block<const double>{&factor_(0, left), end - left, stride}, top, -1,
                           left - top, {&factor_(top, left), end - left, stride});
      for (Index j = left; j < end; ++j) FinishBlock(top, j);
    }
  }
}

void Cholesky::FinishBlock(Index top, Index column) {
  double* const entries = &factor_(0, column);
  for (Index i = top; i < std::min(top + kBlockRows, column + 1); ++i) {
    const double* const other = &factor_(0, i);
    double value = entries[i];
    for (Index k = top; k < i; ++k) value -= other[k] * entries[k];
    if (i < column) {
      entries[i] = value * inverse_diagonal_[i];
    } else {
      entries[i] = std::sqrt(std::max(std::abs(value), least_pivots_[i]));
      inverse_diagonal_[i] = 1 / entries[i];
    }
  }
}

}  // namespace scnpg
