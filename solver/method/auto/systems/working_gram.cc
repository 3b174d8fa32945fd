#include "solver/method/auto/systems/working_gram.h"

#include <algorithm>

#include "solver/algebra/growing_matrix.h"
#include "solver/matrix/class_gram.h"
#include "solver/matrix/coupled_gram.h"
#include "solver/method/auto/systems/row_hessian.h"

namespace scnpg {
namespace {

// The rounding errors of a coupled H are relative to the rows' weights, even where a class is
// separated and its curvature has all but vanished.
constexpr double kLeastCurvature = 1e-14;

}  // namespace

void WorkingGram::Restart(const Vector& weights, Index thinning) {
  size_ = 0;
  weights_ = weights;
  thinning_ = thinning;
}

void WorkingGram::Extend(const Design& design, Precision precision) {
  const Index first = size_;
  if (design.size() == first) return;
  size_ = design.size();
  Grow(gram_, size_, first);
  ridges_.conservativeResize(size_);
  ridges_.tail(size_ - first) = thinning_ > 1 ? FillFromSample(design, first, precision)
                                              : FillGram(design, weights_, first, precision,
                                                         gram_.topLeftCorner(size_, size_));
}

void WorkingGram::Restart(const Vector& weights, const RowValues& rows) {
  Restart(weights, 1);
  rows_ = rows;
}

void WorkingGram::Extend(const StackedDesign& design, const DataFit& fit, Precision precision,
                         const Interrupt& interrupt) {
  const Index first = std::exchange(size_, design.size());
  Grow(gram_, size_, first);
  ridges_.conservativeResize(size_);
  auto gram = gram_.topLeftCorner(size_, size_);
  auto ridges = ridges_.tail(size_ - first);
  ridges = design.Select(Where(size_, [=](Index j) { return j >= first; }))
               .SumsOfSquares(kNullSpaceRidge * weights_ + kLeastCurvature * fit.weights());
  if (precision == Precision::kSingle && fit.traits().output_per_class) {
    Vector links = rows_.predictor;
    fit.loss().ToMeans(AsMutableSpan(links), fit.outputs());
    links.array() *= fit.weights().array().sqrt();
    const Vector errors = FillClassGram(design, weights_, links, first, gram, interrupt);
    if (gram.rightCols(size_ - first).allFinite()) {
      ridges += errors;
      return;
    }
  }
  const RowHessian hessian{fit, rows_, weights_};
  FillCoupledGram(
      design, [&](const Eigen::Ref<Vector>& v) { hessian.Apply(v); }, first, gram, interrupt);
}

void WorkingGram::Renumber(const std::vector<Index>& places) {
  const Subspace kept = Where(size_, [&](Index j) { return places[j] >= 0; });
  size_ = std::ssize(kept);
  for (Index j = 0; j < size_; ++j) {
    for (Index i = 0; i < size_; ++i) gram_(i, j) = gram_(kept[i], kept[j]);
  }
  ridges_ = Gather(ridges_, kept);
}

Vector WorkingGram::FillFromSample(const Design& design, Index first, Precision precision) {
  Vector sample = Vector::Zero(weights_.size());
  for (Index top = 0; top < sample.size(); top += thinning_ * kGramTileRows) {
    const Index count = std::min(kGramTileRows, sample.size() - top);
    sample.segment(top, count) = weights_.segment(top, count);
  }
  if (const double total = sample.sum(); total > 0) sample *= weights_.sum() / total;
  Vector errors = FillGram(design, sample, first, precision, gram_.topLeftCorner(size_, size_));

  // A column whose large entries the sample missed would take steps that are far too long.
  const Subspace added = Where(size_, [=](Index j) { return j >= first; });
  const Vector exact = design.Select(added).WeightedMoments(weights_).SumsOfSquares();
  for (Index j = first; j < size_; ++j) {
    if (gram_(j, j) < exact[j - first] / 2) gram_(j, j) = exact[j - first];
  }
  return errors;
}

}  // namespace scnpg
