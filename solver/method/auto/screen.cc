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
  bounds_ = point.gradient.cwiseAbs();
}

void Screen::Differentiate(double threshold, const Subspace& known, Point& point) {
  const Design& design = model_->design();
  // Measuring the columns costs a pass, which pays off only if there are enough columns to screen.
  constexpr Index kLeastWidthPerKnown = 4;
  const bool worthwhile =
      threshold > 0 && objective_->size() > kLeastWidthPerKnown * std::ssize(known);
  if (two_norms_.size() == 0 && worthwhile) MeasureColumns();
  if (two_norms_.size() > 0) {
    UpdateBounds(RowsAt(point).residual);
  } else {
    bounds_.setConstant(kInfinity);
  }
  residual_ = RowsAt(point).residual;

  for (const Index j : known) bounds_[j] = 0;
  Subspace unscreened = Unscreened(threshold, point.x);
  if (sketch_ != nullptr && threshold > 0) {
    Scatter(sketch_->GradientBounds(design, unscreened, residual_), unscreened, bounds_);
    unscreened = Unscreened(threshold, point.x);
  }
  Scatter(model_->GradientOn(point, unscreened), unscreened, point.gradient);
  for (const Index j : unscreened) bounds_[j] = std::abs(point.gradient[j]);
  for (const Index j : known) bounds_[j] = std::abs(point.gradient[j]);
  point.screened_below = threshold;
}

// The zero coordinates that the bounds do not rule out. The caller has set the bounds of the known
// coordinates to 0, so they are left out.
Subspace Screen::Unscreened(double threshold, const Vector& x) const {
  Subspace unscreened = objective_->regularizer().Steep(x, bounds_, threshold);
  std::erase_if(unscreened, [&](Index j) { return x[j] != 0 || bounds_[j] == 0; });
  return unscreened;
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
  // Upper bounds on the norms are enough, and need not look up the weight of each entry.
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

void Screen::UpdateBounds(const Vector& residual) {
  const int outputs = model_->fit().outputs();
  if (outputs == 1) {
    UpdateBounds(residual_, residual, bounds_);
    return;
  }
  const Index rows = model_->fit().rows();
  auto by_output = bounds_.reshaped(outputs, bounds_.size() / outputs);
  for (int k = 0; k < outputs; ++k) {
    Vector own = by_output.row(k);
    UpdateBounds(residual_.segment(k * rows, rows), residual.segment(k * rows, rows), own);
    by_output.row(k) = own;
  }
}

void Screen::UpdateBounds(const VectorView& before, const VectorView& after, Vector& bounds) const {
  const Vector dual = before.cwiseProduct(inverse_weights_);
  const double square = dual.dot(before);
  const double scale = square > 0 ? dual.dot(after) / square : 0;
  const Vector rest = after - scale * before;
  // This allows for the rounding errors of the products themselves.
  const double rounding = 1e-12 * std::sqrt(square);
  const double two_norm = std::sqrt(rest.cwiseAbs2().dot(inverse_weights_)) + rounding;
  if (one_norms_.size() == 0) {
    bounds = std::abs(scale) * bounds + two_norm * two_norms_;
    return;
  }
  const double largest = rest.cwiseProduct(inverse_weights_).lpNorm<Eigen::Infinity>();
  const double whole = after.cwiseProduct(inverse_weights_).lpNorm<Eigen::Infinity>();
  bounds = (std::abs(scale) * bounds + (two_norm * two_norms_).cwiseMin(largest * one_norms_))
               .cwiseMin(whole * one_norms_);
}

}  // namespace scnpg
