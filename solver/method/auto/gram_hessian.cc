#include "solver/method/auto/gram_hessian.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/algebra/growing_matrix.h"
#include "solver/base/scan.h"
#include "solver/matrix/column_kernels.h"

namespace scnpg {
namespace {

constexpr Index kMaxCorrections = 40;

// Measured: a Newton step takes kNewtonProducts products, factoring n columns takes as long as
// n / kFactorSpeed more, and a factor that is already there saves at most kReusableWork of that.
constexpr double kNewtonProducts = 8;
constexpr double kFactorSpeed = 20;
constexpr double kReusableWork = 0.8;

}  // namespace

class GramHessian::Restricted final : public SymmetricOperator {
 public:
  Restricted(const GramHessian& hessian, Subspace subspace)
      : hessian_(&hessian), subspace_(std::move(subspace)) {}

  Vector Apply(const Vector& v) const override {
    return Gather(hessian_->Multiply(subspace_, v), subspace_);
  }

  Vector Precondition(const Vector& v) const override {
    return hessian_->factor_.Solve(subspace_, v);
  }

 private:
  const GramHessian* hessian_;
  Subspace subspace_;
};

void GramHessian::Build(const Design& design, const Vector& weights, Index thinning,
                        Precision precision) {
  size_ = 0;
  thinning_ = thinning;
  weights_ = weights;
  factor_.Clear();
  Extend(design, precision);
}

void GramHessian::Renumber(const std::vector<Index>& places) {
  const std::vector<Index> own(places.begin(), places.begin() + size_);
  const Subspace kept = Where(size_, [&](Index j) { return own[j] >= 0; });
  if (std::ssize(kept) == size_) return;
  size_ = std::ssize(kept);
  for (Index j = 0; j < size_; ++j) {
    for (Index i = 0; i < size_; ++i) gram_(i, j) = gram_(kept[i], kept[j]);
  }
  ridges_ = Gather(ridges_, kept);
  factor_.Renumber(own);
  DropCorrections();
}

void GramHessian::Extend(const Design& design, Precision precision) {
  const Index first = size_;
  if (design.size() == first) return;
  size_ = design.size();
  Grow(gram_, size_, first);
  ridges_.conservativeResize(size_);
  ridges_.tail(size_ - first) = thinning_ > 1 ? FillFromSample(design, first, precision)
                                              : FillGram(design, weights_, first, precision,
                                                         gram_.topLeftCorner(size_, size_));
  for (Index j = first; j < size_; ++j) {
    gram_(j, j) = UsableCurvature(gram_(j, j) + ridges_[j]);
  }
  DropCorrections();
}

Vector GramHessian::FillFromSample(const Design& design, Index first, Precision precision) {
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

void GramHessian::Correct(const Vector& step, const Vector& gradient_change) {
  if (signs_.size() == kMaxCorrections) DropCorrections();
  const Subspace moved = Nonzeros(step);
  const Vector image = Multiply(moved, Gather(step, moved));
  const double modelled = step.dot(image);
  const double observed = step.dot(gradient_change);
  // Far from the model's curvature, the observed one is more likely rounding error than news.
  if (!(observed > modelled / 20 && observed < 20 * modelled)) return;

  const Vector added = gradient_change / std::sqrt(observed);
  const Vector removed = image / std::sqrt(modelled);
  const Vector diagonal = diagonal_ + added.cwiseAbs2() - removed.cwiseAbs2();
  if (!(diagonal.array() > 1e-3 * diagonal_.array()).all()) return;
  diagonal_ = diagonal;
  const Index rank = signs_.size();
  corrections_.conservativeResize(rank + 2, size_);
  corrections_.row(rank) = added;
  corrections_.row(rank + 1) = removed;
  signs_.conservativeResize(rank + 2);
  signs_.tail<2>() << 1, -1;
}

double GramHessian::RoundingShare(const Vector& step) const {
  const Subspace moved = Nonzeros(step);
  return ridges_.dot(step.cwiseAbs2()) / step.dot(Multiply(moved, Gather(step, moved)));
}

// A few products, and what is missing from the factor.
double GramHessian::NewtonCost(Index size) const {
  const double kept =
      std::min(1.0, static_cast<double>(factor_.size()) / static_cast<double>(size + 1));
  const double factoring = static_cast<double>(size) / kFactorSpeed;
  return kNewtonProducts + (1 - kReusableWork * kept * kept * kept) * factoring;
}

void GramHessian::Recentre() {
  products_.setZero(size_);
  corrected_.setZero(signs_.size());
}

void GramHessian::Move(Index j, double step) {
  const kernels::Term term{{ValueType::kFloat64, &gram_(0, j), nullptr, size_}, 0, step};
  kernels::AddTerms({&term, 1}, 0, products_.data());
  corrected_ += step * signs_.cwiseProduct(corrections_.col(j));
}

void GramHessian::Move(const Subspace& subspace, const Vector& step) {
  AddColumns(subspace, step, products_);
  corrected_ += signs_.cwiseProduct(corrections_ * Embed(step, subspace, size_));
}

double GramHessian::Product(Index j) const {
  return products_[j] + corrections_.col(j).dot(corrected_);
}

std::unique_ptr<SymmetricOperator> GramHessian::Restrict(const Subspace& subspace,
                                                         const Vector& shifts) {
  factor_.Follow(gram_.topLeftCorner(size_, size_), subspace, shifts);
  return std::make_unique<Restricted>(*this, subspace);
}

void GramHessian::AddColumns(const Subspace& subspace, const Vector& v, Vector& out) const {
  std::vector<kernels::Term> terms(subspace.size());
  for (Index k = 0; k < v.size(); ++k) {
    terms[k] = {{ValueType::kFloat64, &gram_(0, subspace[k]), nullptr, size_}, 0, v[k]};
  }
  kernels::AddTerms(terms, 0, out.data());
}

Vector GramHessian::Multiply(const Subspace& subspace, const Vector& v) const {
  Vector image = Vector::Zero(size_);
  if (signs_.size() > 0) {
    image =
        corrections_.transpose() * signs_.cwiseProduct(corrections_ * Embed(v, subspace, size_));
  }
  AddColumns(subspace, v, image);
  return image;
}

void GramHessian::DropCorrections() {
  corrections_.resize(0, size_);
  signs_.resize(0);
  diagonal_ = gram_.diagonal().head(size_);
}

}  // namespace scnpg
