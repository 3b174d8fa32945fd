#include "solver/matrix/design.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>

#include "solver/base/scan.h"

namespace scnpg {
namespace {

using kernels::Term;

// Measured processor cycles. They only steer choices, so their ratios matter, not their sizes.
constexpr double kCyclesPerSparseEntry = 1.5;
constexpr double kCyclesPerDenseEntry = 0.35;
constexpr double kCyclesPerColumn = 20;

double Cycles(const Column& column) {
  const double per_entry = column.rows == nullptr ? kCyclesPerDenseEntry : kCyclesPerSparseEntry;
  return kCyclesPerColumn + per_entry * static_cast<double>(column.size);
}

struct MeanAndSpread {
  double mean;
  double spread;
};

MeanAndSpread ColumnMoments(const Column& column, const VectorView& weights, double total) {
  kernels::PowerSums sums = kernels::SumPowers(column, 0, weights.data());
  const double rough_mean = sums.first / total;
  const double rough_spread = sums.second - sums.first * rough_mean;
  if (rough_spread >= 1e-2 * sums.second) return {rough_mean, rough_spread};

  // The difference has lost digits, so sum again about the mean.
  sums = kernels::SumPowers(column, rough_mean, weights.data());
  if (const double zeros = total - sums.weight; column.rows != nullptr && zeros > 1e-11 * total) {
    sums.first -= zeros * rough_mean;
    sums.second += zeros * rough_mean * rough_mean;
  }
  const double mean = rough_mean + sums.first / total;
  const double spread = sums.second - sums.first * (sums.first / total);
  const double rounding = 4 * kEpsilon * mean;
  return {mean, spread > total * rounding * rounding ? spread : 0};
}

}  // namespace

Design::Design(const Matrix& matrix, std::vector<Feature> features, ThreadTeam& team,
               bool standardized)
    : matrix_(&matrix), features_(std::move(features)), team_(&team), standardized_(standardized) {
  int64_t sparse = 0;
  int64_t dense = 0;
  for (Index j = 0; j < size(); ++j) {
    const Column column = term(j).column;
    (column.rows == nullptr ? dense : sparse) += column.size;
  }
  sparse_entries_ = static_cast<double>(sparse);
  dense_entries_ = static_cast<double>(dense);
}

double Design::pass_cycles() const {
  return kCyclesPerSparseEntry * sparse_entries_ + kCyclesPerDenseEntry * dense_entries_ +
         kCyclesPerColumn * static_cast<double>(size());
}

Design Design::Select(const Subspace& columns) const {
  std::vector<Feature> chosen;
  chosen.reserve(columns.size());
  for (const Index j : columns) chosen.push_back(features_[j]);
  return With(std::move(chosen));
}

Design Design::Centred(const VectorView& weights) const {
  const Moments moments = WeightedMoments(weights);
  std::vector<Feature> centred(size());
  for (Index j = 0; j < size(); ++j) {
    const auto [column, centre, scale] = features_[j];
    centred[j] = {column, centre + moments.mean[j] / scale, moments.spread[j] > 0 ? scale : 0};
  }
  return With(std::move(centred));
}

void Design::AddProduct(const Vector& x, Eigen::Ref<Vector> out) const {
  const Subspace support = Nonzeros(x);
  std::vector<Term> terms;
  terms.reserve(support.size());
  double cycles = 0;
  for (const Index j : support) {
    terms.push_back(term(j));
    terms.back().scale *= x[j];
    cycles += Cycles(terms.back().column);
  }
  team_->Split(rows(), cycles, [&](int64_t begin, int64_t end) {
    std::vector<Term> slices;
    if (end - begin < rows()) {
      slices.reserve(terms.size());
      for (const Term& whole : terms) slices.push_back(kernels::Slice(whole, begin, end));
    }
    const double constant =
        kernels::AddTerms(end - begin < rows() ? slices : terms, begin, out.data());
    if (constant != 0) out.segment(begin, end - begin).array() += constant;
  });
}

Vector Design::Product(const Vector& x) const {
  Vector out = Vector::Zero(rows());
  AddProduct(x, out);
  return out;
}

template <typename ColumnAt>
void Design::SplitColumns(Index count, ColumnAt column_at,
                          absl::FunctionRef<void(Index, Index)> task) const {
  double total = 0;
  for (Index k = 0; k < count && team_->size() > 1; ++k) total += Cycles(term(column_at(k)).column);
  const int parts = team_->PartsFor(total);
  std::vector<Index> bounds(parts + 1, count);
  bounds[0] = 0;
  double cycles = 0;
  for (Index k = 0, part = 1; k < count && part < parts; ++k) {
    cycles += Cycles(term(column_at(k)).column);
    if (cycles * parts >= total * static_cast<double>(part)) bounds[part++] = k + 1;
  }
  team_->Run(parts, [&](int part) { task(bounds[part], bounds[part + 1]); });
}

template <typename ColumnAt>
Vector Design::Dots(const VectorView& v, Index count, ColumnAt column_at) const {
  Vector out(count);
  const double v_sum = v.sum();
  SplitColumns(count, column_at, [&](Index begin, Index end) {
    std::array<Term, 64> batch;
    for (Index first = begin; first < end; first += std::ssize(batch)) {
      const Index length = std::min<Index>(std::ssize(batch), end - first);
      for (Index k = 0; k < length; ++k) batch[k] = term(column_at(first + k));
      kernels::Dots(std::span(batch).first(length), v.data(), v_sum, &out[first]);
    }
  });
  return out;
}

Vector Design::TransposedProduct(const VectorView& v) const {
  return Dots(v, size(), std::identity());
}

Vector Design::TransposedProduct(const VectorView& v, const Subspace& columns) const {
  return Dots(v, std::ssize(columns), [&](Index k) { return columns[k]; });
}

Design::Moments Design::WeightedMoments(const VectorView& weights) const {
  Moments moments{Vector::Zero(size()), Vector::Zero(size()), weights.sum()};
  if (!(moments.total_weight > 0)) return moments;
  SplitColumns(size(), std::identity(), [&](Index begin, Index end) {
    for (Index j = begin; j < end; ++j) {
      const Term a = term(j);
      const auto [mean, spread] = ColumnMoments(a.column, weights, moments.total_weight);
      moments.mean[j] = a.scale * (mean - a.centre);
      moments.spread[j] = a.scale * (a.scale * spread);
    }
  });
  return moments;
}

Vector Design::RowNorms() const {
  const Vector ones = Vector::Ones(rows());
  Vector squares = Vector::Zero(rows());
  team_->Split(rows(), static_cast<double>(rows() * size()), [&](int64_t begin, int64_t end) {
    Vector entries(end - begin);
    for (Index j = 0; j < size(); ++j) {
      kernels::Expand(term(j), begin, end, ones.data(), entries.data());
      squares.segment(begin, end - begin) += entries.cwiseAbs2();
    }
  });
  return squares.cwiseSqrt();
}

}  // namespace scnpg
