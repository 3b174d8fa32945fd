#include "solver/method/auto/screen.h"

#include <algorithm>
#include <cmath>

namespace scnpg {
namespace {

double SumOfSquares(const Column& column) {
  if (column.type == ValueType::kPattern) return static_cast<double>(column.size);
  return kernels::VisitValues(column, [size = column.size](auto values) {
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (int64_t k = 0; k < size; ++k) sum += static_cast<double>(values[k]) * values[k];
    return sum;
  });
}

}  // namespace

void Screen::Follow(Point& point) {
  if (point.screened_below > 0 && residual_.size() > 0 && residual_ == RowsAt(point).residual)
    return;
  if (point.screened_below > 0) objective_->Differentiate(point);
  residual_ = RowsAt(point).residual;
  ceilings_ = point.gradient.cwiseAbs();
}

void Screen::Differentiate(double level, const Subspace& known, Point& point) {
  const Design& design = model_->design();
  // Measuring the columns costs a pass, which there must be enough others to win back.
  constexpr Index kLeastWidthPerKnown = 4;
  const bool worthwhile = level > 0 && objective_->size() > kLeastWidthPerKnown * std::ssize(known);
  if (two_norms_.size() == 0 && worthwhile) MeasureColumns();
  if (two_norms_.size() > 0) {
    RaiseCeilings(RowsAt(point).residual);
  } else {
    ceilings_.setConstant(kInfinity);
  }
  residual_ = RowsAt(point).residual;

  for (const Index j : known) ceilings_[j] = 0;
  Subspace suspects = Suspects(level, point.x);
  if (sketch_ != nullptr && level > 0) {
    Scatter(sketch_->Ceilings(design, suspects, residual_), suspects, ceilings_);
    suspects = Suspects(level, point.x);
  }
  Scatter(model_->GradientOn(point, suspects), suspects, point.gradient);
  for (const Index j : suspects) ceilings_[j] = std::abs(point.gradient[j]);
  for (const Index j : known) ceilings_[j] = std::abs(point.gradient[j]);
  point.screened_below = level;
}

// Those that are known have the ceiling 0 for now.
Subspace Screen::Suspects(double level, const Vector& x) const {
  Subspace suspects = objective_->regularizer().Steep(x, ceilings_, level);
  std::erase_if(suspects, [&](Index j) { return x[j] != 0 || ceilings_[j] == 0; });
  return suspects;
}

void Screen::MeasureColumns() {
  const Design& design = model_->design();
  const Vector weights = model_->fit().weights().head(design.rows());
  inverse_weights_ = (weights.array() > 0).select(weights.cwiseInverse(), 0);
  if (design.standardized()) {
    two_norms_.setConstant(design.size(), std::sqrt(weights.sum()));
    return;
  }
  if (design.sparse_entries() == 0) {
    two_norms_ = design.WeightedMoments(weights).SumsOfSquares().cwiseSqrt();
    return;
  }
  // Bounds will do, and these need not look up the weight of each entry.
  const double heaviest = weights.maxCoeff();
  const double total = weights.sum();
  two_norms_.resize(design.size());
  one_norms_.resize(design.size());
  for (Index j = 0; j < design.size(); ++j) {
    const auto [column, centre, scale] = design.term(j);
    const double stored = std::abs(scale) * std::sqrt(heaviest * SumOfSquares(column));
    const double constant = std::abs(scale * centre);
    two_norms_[j] = stored + constant * std::sqrt(total);
    one_norms_[j] =
        stored * std::sqrt(heaviest * static_cast<double>(column.size)) + constant * total;
  }
}

void Screen::RaiseCeilings(const Vector& residual) {
  const int outputs = model_->fit().outputs();
  if (outputs == 1) {
    RaiseCeilings(residual_, residual, ceilings_);
    return;
  }
  const Index rows = model_->fit().rows();
  auto by_output = ceilings_.reshaped(outputs, ceilings_.size() / outputs);
  for (int k = 0; k < outputs; ++k) {
    Vector own = by_output.row(k);
    RaiseCeilings(residual_.segment(k * rows, rows), residual.segment(k * rows, rows), own);
    by_output.row(k) = own;
  }
}

void Screen::RaiseCeilings(const VectorView& before, const VectorView& after,
                           Vector& ceilings) const {
  const Vector dual = before.cwiseProduct(inverse_weights_);
  const double square = dual.dot(before);
  const double scale = square > 0 ? dual.dot(after) / square : 0;
  const Vector rest = after - scale * before;
  // With room for the rounding errors of the products themselves.
  const double rounding = 1e-12 * std::sqrt(square);
  const double two_norm = std::sqrt(rest.cwiseAbs2().dot(inverse_weights_)) + rounding;
  if (one_norms_.size() == 0) {
    ceilings = std::abs(scale) * ceilings + two_norm * two_norms_;
    return;
  }
  const double largest = rest.cwiseProduct(inverse_weights_).lpNorm<Eigen::Infinity>();
  const double whole = after.cwiseProduct(inverse_weights_).lpNorm<Eigen::Infinity>();
  ceilings = (std::abs(scale) * ceilings + (two_norm * two_norms_).cwiseMin(largest * one_norms_))
                 .cwiseMin(whole * one_norms_);
}

}  // namespace scnpg
