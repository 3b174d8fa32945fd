#include "solver/selection/support_gram.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/algebra/conjugate_gradient.h"
#include "solver/algebra/growing_matrix.h"
#include "solver/base/random.h"
#include "solver/matrix/gram.h"

namespace scnpg {
namespace {

// A column depends on others if they leave less than this share of its sum of squares. Normal
// equations keep five digits of its coefficient there.
constexpr double kLeastOwnShare = 1e-11;

constexpr Index kNowhere = -1;

// The Gram matrix of columns that are scaled to a sum of squares of 1.
class UnitGram final : public SymmetricOperator {
 public:
  UnitGram(Design columns, const Vector& weights)
      : columns_(std::move(columns)),
        weights_(&weights),
        scales_(columns_.WeightedMoments(weights).SumsOfSquares().cwiseSqrt().cwiseInverse()) {}

  Vector Apply(const Vector& v) const override {
    const Vector rows = columns_.Product(scales_.cwiseProduct(v));
    return scales_.cwiseProduct(columns_.TransposedProduct(weights_->cwiseProduct(rows)));
  }

 private:
  Design columns_;
  const Vector* weights_;
  Vector scales_;
};

}  // namespace

SupportGram::SupportGram(const Objective& objective, Index largest, const Interrupt& interrupt)
    : objective_(&objective),
      largest_(largest),
      interrupt_(&interrupt),
      weights_(model().fit().weights().head(model().fit().rows())),
      equations_(std::dynamic_pointer_cast<const NormalEquations>(objective.shared_smooth())),
      places_(objective.layout().features, kNowhere),
      factors_(objective.layout().outputs) {
  if (equations_ == nullptr) return;
  places_ = columns_ = AllCoordinates(objective.layout().features);
  centres_ = equations_->centres();
  largest_ = std::ssize(columns_);
}

bool SupportGram::Follow(const Subspace& support) {
  const Layout& layout = objective_->layout();
  support_ = support;
  factored_ = false;
  Subspace all;
  std::vector<Subspace> by_output(layout.outputs);
  for (const Index j : support) {
    by_output[layout.output(j)].push_back(layout.feature(j));
    if (all.empty() || all.back() != layout.feature(j)) all.push_back(layout.feature(j));
  }
  const bool centred = layout.intercepts || model().fit().traits().survival;
  const Index room = weights_.count() - (centred ? 1 : 0);
  if (std::ranges::any_of(by_output, [&](const Subspace& own) { return std::ssize(own) > room; }))
    return false;
  if (std::ssize(all) > largest_) {
    return std::ranges::all_of(by_output,
                               [&](const Subspace& own) { return IndependentByProducts(own); });
  }

  AddColumnsOf(all);
  const Index size = std::ssize(columns_);
  const DenseMatrix& gram = equations_ != nullptr ? equations_->gram().entries : gram_;
  for (int k = 0; k < layout.outputs; ++k) {
    for (Index& column : by_output[k]) column = places_[column];
    factors_[k].Follow(gram.topLeftCorner(size, size), Vector::Zero(size), by_output[k]);
    if (factors_[k].DropDependent(kLeastOwnShare)) return false;
  }
  factored_ = true;
  return true;
}

// In the centred variables, the intercept's step is independent of the features'.
Vector SupportGram::NewtonStep(const Point& point) const {
  const Layout& layout = objective_->layout();
  const Index first_intercept = layout.features * layout.outputs;
  Subspace moving = support_;
  for (Index j = first_intercept; j < layout.size(); ++j) moving.push_back(j);
  const Vector gradient =
      Embed(objective_->smooth().GradientOn(point, moving), moving, layout.size());

  Vector step = Vector::Zero(layout.size());
  for (int k = 0; k < layout.outputs; ++k) {
    const double slope = layout.intercepts ? gradient[first_intercept + k] : 0;
    const Vector centres = Gather(centres_, factors_[k].members());
    Subspace coordinates = factors_[k].members();
    for (Index& j : coordinates) j = columns_[j] * layout.outputs + k;
    Vector part = slope * centres - Gather(gradient, coordinates);
    if (!coordinates.empty()) factors_[k].Solve(part);
    Scatter(part, coordinates, step);
    if (layout.intercepts) step[first_intercept + k] = -slope / weights_.sum() - centres.dot(part);
  }
  return step;
}

Design SupportGram::Centred(const Subspace& columns) const {
  Design design = model().design().Select(columns);
  if (!objective_->layout().intercepts) return design;
  return design.Centred(weights_);
}

// Columns that have left stay in the matrix until it is full.
void SupportGram::AddColumnsOf(const Subspace& columns) {
  Subspace fresh = columns;
  std::erase_if(fresh, [&](Index column) { return places_[column] != kNowhere; });
  if (fresh.empty()) return;
  if (std::ssize(columns_) + std::ssize(fresh) > largest_) {
    for (const Index column : std::exchange(columns_, {})) places_[column] = kNowhere;
    features_.clear();
    for (Cholesky& factor : factors_) factor.Clear();
    fresh = columns;
  }
  const Index first = std::ssize(columns_);
  const Index size = first + std::ssize(fresh);
  const Design added = Centred(fresh);
  centres_.conservativeResize(size);
  for (Index j = 0; j < added.size(); ++j) {
    const Design::Feature& own = model().design().feature(fresh[j]);
    places_[fresh[j]] = first + j;
    columns_.push_back(fresh[j]);
    features_.push_back(added.feature(j));
    centres_[first + j] = own.scale * (added.feature(j).centre - own.centre);
  }
  Grow(gram_, size, first);
  FillGram(added.With(features_), weights_, first, Precision::kDouble,
           gram_.topLeftCorner(size, size), *interrupt_);
}

// Conjugate gradients recover a random vector from its image, except for its component in the null
// space. So the columns are independent if the whole vector is recovered.
bool SupportGram::IndependentByProducts(const Subspace& columns) const {
  constexpr int kMostSteps = 2000;
  constexpr double kResidual = 1e-8;
  constexpr double kLargestLoss = 1e-3;
  if (columns.empty()) return true;
  Random random(0, Random::Use::kProbe);
  Vector probe(columns.size());
  for (double& entry : probe) entry = random.Normal();
  const UnitGram gram(Centred(columns), weights_);
  const Vector image = gram.Apply(probe);
  if (!image.allFinite()) return false;
  const Vector found = ConjugateGradient(gram, -image, {kResidual, kMostSteps, interrupt_}).step;
  return (found - probe).norm() < kLargestLoss;
}

}  // namespace scnpg
