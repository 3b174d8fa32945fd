// The vector types of the solver, and small operations on them.
#ifndef SCNPG_SOLVER_BASE_TYPES_H_
#define SCNPG_SOLVER_BASE_TYPES_H_

#include <Eigen/Core>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

namespace scnpg {

using Eigen::Index;
using Vector = Eigen::VectorXd;
using DenseMatrix = Eigen::MatrixXd;

// A vector or a contiguous part of one, which is not copied.
using VectorView = Eigen::Ref<const Vector>;

// Some coordinates of a vector, each named once.
using Subspace = std::vector<Index>;

inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();
inline constexpr double kNan = std::numeric_limits<double>::quiet_NaN();
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The coordinates below `size` for which `chosen` is true.
template <typename Predicate>
Subspace Where(Index size, Predicate chosen) {
  // The loop has no branch, since one would often be mispredicted.
  Subspace subspace(size);
  Index count = 0;
  for (Index j = 0; j < size; ++j) {
    subspace[count] = j;
    count += static_cast<Index>(chosen(j));
  }
  subspace.resize(count);
  return subspace;
}

inline Subspace AllCoordinates(Index size) {
  Subspace all(size);
  std::iota(all.begin(), all.end(), 0);
  return all;
}

// Short blocks, summed in extended precision, keep the error of a long sum to a few ulps.
inline double AccurateSum(const Vector& terms) {
  constexpr Index kBlock = 32;
  const Index whole = terms.size() / kBlock * kBlock;
  long double sum = terms.tail(terms.size() - whole).sum();
  for (Index i = 0; i < whole; i += kBlock) sum += terms.segment<kBlock>(i).sum();
  return static_cast<double>(sum);
}

// The Euclidean norm, also of entries whose squares would overflow or vanish.
inline double SafeNorm(const Vector& v) {
  const double norm = v.norm();
  return norm > 1e-140 && norm < kInfinity ? norm : v.blueNorm();
}

inline std::span<const double> AsSpan(const Vector& v) { return {v.data(), v.data() + v.size()}; }
inline Eigen::Map<const Vector> AsVector(std::span<const double> values) {
  return {values.data(), std::ssize(values)};
}
inline std::span<double> AsMutableSpan(Vector& v) { return {v.data(), v.data() + v.size()}; }

inline Vector Gather(const Vector& full, const Subspace& subspace) {
  Vector part(subspace.size());
  for (Index k = 0; k < part.size(); ++k) part[k] = full[subspace[k]];
  return part;
}

// The greatest finite entry of `values` at some coordinates, or infinity if none is finite.
inline double Greatest(const Vector& values, std::span<const Index> coordinates) {
  double greatest = -kInfinity;
  for (const Index j : coordinates) {
    if (values[j] < kInfinity) greatest = std::max(greatest, values[j]);
  }
  return greatest > -kInfinity ? greatest : kInfinity;
}

inline void Scatter(const Vector& part, const Subspace& subspace, Vector& full) {
  for (Index k = 0; k < part.size(); ++k) full[subspace[k]] = part[k];
}

// The vector of length `size` that is `part` on `subspace` and 0 elsewhere.
inline Vector Embed(const Vector& part, const Subspace& subspace, Index size) {
  Vector full = Vector::Zero(size);
  Scatter(part, subspace, full);
  return full;
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_TYPES_H_
