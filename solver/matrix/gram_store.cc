#include "solver/matrix/gram_store.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/matrix/gram.h"

namespace scnpg {
namespace {

// A column that keeps less than this share of its sum of squares has lost over a digit to the
// subtraction, as when a fold holds its one outlier.
constexpr double kLeastRemainder = 0.05;

GramMatrix Compute(const Design& design, const Vector& weights, const Interrupt& interrupt) {
  GramMatrix gram{DenseMatrix(design.size(), design.size()), {}};
  gram.ridges = FillGram(design, weights, 0, Precision::kDouble, gram.entries, interrupt);
  return gram;
}

}  // namespace

GramStore::GramStore(const Design& design, Vector weights, bool centred, const Interrupt& interrupt)
    : weights_(std::move(weights)),
      centred_(centred),
      total_(Compute(design, weights_, interrupt)) {
  for (Index j = 0; j < design.size(); ++j) features_.push_back(design.feature(j));
}

// About the store's own centres c, the remaining rows have the matrix G - H. About their own means
// m it is less by their total weight times (m - c)(m - c)'.
GramMatrix GramStore::For(const Design& design, const Vector& weights, const RowSample& held_out,
                          const Interrupt& interrupt) const {
  const Index size = design.size();
  Subspace places(size);
  Vector scales(size);
  Vector shifts = Vector::Zero(size);
  const Vector held_weights = Gather(weights_, held_out.rows);
  const double factor = std::sqrt(weights.sum() / (weights_.sum() - held_weights.sum()));
  for (Index j = 0; j < size; ++j) {
    const auto [column, centre, scale] = design.feature(j);
    const auto stored = std::ranges::lower_bound(features_, column, {}, &Design::Feature::column);
    if (stored == features_.end() || stored->column != column || (stored->scale == 0 && scale != 0))
      return Compute(design, weights, interrupt);
    places[j] = stored - features_.begin();
    scales[j] = scale == 0 ? 0 : factor * scale / stored->scale;
    if (centred_) shifts[j] = std::sqrt(weights.sum()) * scale * (centre - stored->centre);
  }

  GramMatrix gram{DenseMatrix::Zero(size, size),
                  Gather(total_.ridges, places).cwiseProduct(scales.cwiseAbs2())};
  if (!held_out.rows.empty()) {
    std::vector<Design::Feature> features(size);
    std::ranges::transform(places, features.begin(), [&](Index k) { return features_[k]; });
    FillGram(Design(held_out.matrix, std::move(features), design.team()), held_weights, 0,
             Precision::kDouble, gram.entries, interrupt);
  }
  for (Index j = 0; j < size; ++j) {
    const auto all = total_.entries.col(places[j]);
    auto column = gram.entries.col(j);
    for (Index i = 0; i < size; ++i) {
      column[i] = (all[places[i]] - column[i]) * (scales[i] * scales[j]) - shifts[i] * shifts[j];
    }
    if (column[j] < kLeastRemainder * all[places[j]] * scales[j] * scales[j]) {
      gram = {};
      return Compute(design, weights, interrupt);
    }
  }
  return gram;
}

}  // namespace scnpg
