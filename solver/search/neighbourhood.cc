#include "solver/search/neighbourhood.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "solver/matrix/coupled_gram.h"
#include "solver/matrix/gram.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {
namespace {

// The Hessian is kept until the rows' curvatures have changed by this share. It only ranks moves,
// each of which is then measured on the data.
constexpr double kMostDrift = 0.3;
// A new tableau costs about one pivot for each member, and is free of the old one's rounding
// errors.
constexpr Index kPivotsPerMember = 50;

bool IsQuadratic(const SmoothPart& h) {
  const LinearModel* const model = UnderlyingModel(h);
  return model != nullptr ? model->fit().traits().quadratic
                          : dynamic_cast<const Quadratic*>(&h) != nullptr;
}

}  // namespace

Neighbourhood::Neighbourhood(const Objective& objective, const Interrupt& interrupt)
    : objective_(&objective),
      interrupt_(&interrupt),
      model_(AsLinearModel(objective.smooth())),
      equations_(dynamic_cast<const NormalEquations*>(&objective.smooth())),
      quadratic_(IsQuadratic(objective.smooth())),
      is_member_(objective.size()) {}

void Neighbourhood::Forget() {
  for (const Index j : members_) is_member_[j] = false;
  members_.clear();
  features_.clear();
  centres_.resize(0);
  tableau_ = {};
}

bool Neighbourhood::Outdated(const Point& point) const {
  if (members_.empty() || tableau_.pivots() > kPivotsPerMember * tableau_.size()) return true;
  if (quadratic_) return false;
  if (model_ == nullptr) return true;
  const Vector& now = RowsAt(point).curvature;
  return !((now - RowsAt(anchor_).curvature).lpNorm<1>() <= kMostDrift * now.sum());
}

// The support is freed before the other coordinates are added, since each pivot costs the square of
// the size.
Position Neighbourhood::MoveTo(const Point& point, const Subspace& wanted) {
  if (Outdated(point)) {
    Forget();
    anchor_ = point;
  }
  origin_ = point.x;
  const Layout& layout = objective_->layout();
  Subspace support;
  Subspace others;
  for (const Index j : wanted) {
    if (!is_member_[j]) (point.x[j] != 0 || layout.IsIntercept(j) ? support : others).push_back(j);
  }
  std::ranges::stable_partition(support, [&](Index j) { return layout.IsIntercept(j); });
  RemoveUnwanted(wanted, std::ssize(support) + std::ssize(others));

  const Index first = std::ssize(members_);
  const Index count = std::ssize(support);
  support.insert(support.end(), others.begin(), others.end());
  AddMembers(support);
  const Regularizer& g = objective_->regularizer();
  Position position{Gather(point.x, members_), {}};
  ridges_ = Vector::NullaryExpr(position.x.size(), [&](Index k) { return g.Ridge(members_[k]); });
  penalty_ = g.Select(members_);
  penalty_->DropRidge();
  if (g.terms().max_support) {
    const Index outside = penalty_->FreeSlots(position.x) - g.FreeSlots(point.x);
    penalty_->set_max_support(*g.terms().max_support - outside);
  }

  DenseMatrix columns = HessianColumns(first);
  columns.bottomRows(columns.cols()).diagonal() += ridges_.tail(columns.cols());
  tableau_.Append(columns.topLeftCorner(first + count, count));
  Align(position.x);
  tableau_.Append(columns.rightCols(columns.cols() - count));
  Align(position.x);

  if (layout.intercepts) position.x.head(layout.outputs) += InterceptShifts(position.x);
  Describe(point,
           point.screened_below > 0 ? objective_->smooth().GradientOn(point, members_)
                                    : Gather(point.gradient, members_),
           position);
  position.penalty = penalty_->Value(position.x);
  return position;
}

// Members that are not wanted cost little while they are few, and may be wanted again.
void Neighbourhood::RemoveUnwanted(const Subspace& wanted, Index newcomers) {
  if (4 * (std::ssize(members_) + newcomers) <= 5 * std::ssize(wanted) + 40) return;
  Subspace sorted = wanted;
  std::ranges::sort(sorted);
  Subspace kept;
  for (Index k = 0; k < std::ssize(members_); ++k) {
    if (!std::ranges::binary_search(sorted, members_[k])) {
      is_member_[members_[k]] = false;
      if (tableau_.free(k)) tableau_.Pivot(k);
      continue;
    }
    members_[kept.size()] = members_[k];
    if (model_ != nullptr) features_[kept.size()] = features_[k];
    kept.push_back(k);
  }
  members_.resize(kept.size());
  if (model_ != nullptr) features_.resize(kept.size());
  centres_ = Gather(centres_, kept);
  tableau_.Keep(kept);
}

void Neighbourhood::AddMembers(const Subspace& newcomers) {
  for (const Index j : newcomers) {
    is_member_[j] = true;
    members_.push_back(j);
    if (model_ != nullptr)
      features_.push_back(model_->design().feature(objective_->layout().feature(j)));
  }
  centres_.conservativeResizeLike(Vector::Zero(std::ssize(members_)));
  if (objective_->layout().intercepts && !newcomers.empty()) Centre(newcomers);
}

void Neighbourhood::Centre(const Subspace& newcomers) {
  const Index count = std::ssize(newcomers);
  if (equations_ != nullptr) centres_.tail(count) = Gather(equations_->centres(), newcomers);
  if (model_ == nullptr || model_->design().standardized()) return;
  const Design::Moments moments =
      model_->design()
          .With({features_.end() - count, features_.end()})
          .WeightedMoments(model_->fit().weights().head(model_->fit().rows()));
  for (Index k = 0, place = centres_.size() - count; k < count; ++k, ++place) {
    if (objective_->layout().IsIntercept(newcomers[k])) continue;
    centres_[place] = moments.mean[k];
    features_[place].centre += moments.mean[k] / features_[place].scale;
    if (moments.spread[k] == 0) features_[place].scale = 0;
  }
}

DenseMatrix Neighbourhood::HessianColumns(Index first) const {
  const Index size = std::ssize(members_);
  const Subspace added(members_.begin() + first, members_.end());
  if (added.empty()) return {size, 0};
  if (equations_ != nullptr) return equations_->gram().entries(members_, added);
  if (model_ == nullptr)
    return objective_->smooth().HessianMatrix(anchor_, members_).rightCols(size - first);

  DenseMatrix gram(size, size);
  const Design design = model_->design().With(features_);
  const RowValues& rows = RowsAt(anchor_);
  if (model_->rowwise()) {
    FillGram(design, rows.curvature, first, Precision::kDouble, gram, *interrupt_);
  } else {
    std::vector<int> outputs(size);
    for (Index k = 0; k < size; ++k) outputs[k] = objective_->layout().output(members_[k]);
    FillCoupledGram(
        {design, objective_->layout().outputs, outputs},
        [&](const Eigen::Ref<Vector>& v) { model_->fit().ApplyHessian(rows, v); }, first, gram,
        *interrupt_);
  }
  return gram.rightCols(size - first);
}

void Neighbourhood::Align(const Vector& x) {
  const PenaltyTerms& terms = penalty_->terms();
  const auto smooth = [&](Index k) {
    return (x[k] != 0 || terms.factors[k] == 0) && x[k] > terms.lower[k] && x[k] < terms.upper[k];
  };
  for (Index k = 0; k < tableau_.size(); ++k) {
    if (tableau_.free(k) && !smooth(k)) tableau_.Pivot(k);
  }
  for (Index k = 0; k < tableau_.size(); ++k) {
    if (!tableau_.free(k) && smooth(k) && tableau_.CanFree(k)) tableau_.Pivot(k);
  }
}

Vector Neighbourhood::InterceptShifts(const Vector& x) const {
  const Layout& layout = objective_->layout();
  Vector shifts = Vector::Zero(layout.outputs);
  for (Index k = 0; k < x.size(); ++k) shifts[layout.output(members_[k])] += centres_[k] * x[k];
  return shifts;
}

Vector Neighbourhood::Lift(const Vector& x) const {
  const Layout& layout = objective_->layout();
  Vector full = origin_;
  Scatter(x, members_, full);
  if (layout.intercepts) full.tail(layout.outputs) -= InterceptShifts(x);
  return full;
}

void Neighbourhood::Measure(Position& position) const {
  Point point;
  point.x = Lift(position.x);
  objective_->smooth().Evaluate(point);
  // A user's h has no gradient outside its domain.
  if (!std::isfinite(point.smooth)) {
    position.smooth = kInfinity;
    return;
  }
  Describe(point, objective_->smooth().GradientOn(point, members_), position);
}

void Neighbourhood::Describe(const Point& point, Vector gradient, Position& position) const {
  const Layout& layout = objective_->layout();
  for (Index k = layout.outputs; layout.intercepts && k < gradient.size(); ++k) {
    gradient[k] -= centres_[k] * gradient[layout.output(members_[k])];
  }
  position.slopes = gradient + ridges_.cwiseProduct(position.x);
  position.smooth = point.smooth + ridges_.cwiseProduct(position.x).dot(position.x) / 2;
}

}  // namespace scnpg
