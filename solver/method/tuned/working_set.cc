#include "solver/method/tuned/working_set.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace scnpg {
namespace {

// The least number of zero coordinates for which the set has room.
constexpr Index kLeastCandidates = 20;
// A zero coordinate within this fraction of entering is taken along with those that do, since it
// may well be next.
constexpr double kNearlyEntering = 0.9;

// Keeps the `count` coordinates with the highest scores, in ascending order.
void KeepHighest(const Vector& scores, Index count, Subspace& coordinates) {
  if (std::ssize(coordinates) <= count) return;
  std::ranges::nth_element(coordinates, coordinates.begin() + count, [&](Index a, Index b) {
    return scores[a] != scores[b] ? scores[a] > scores[b] : a < b;
  });
  coordinates.resize(count);
  std::ranges::sort(coordinates);
}

}  // namespace

Vector CoordinateCurvatures(const Objective& objective, const Point& point) {
  // Where a row's loss is straight, the parabola about its response with the same slope stands in.
  Vector weights = point.curvature;
  const Observations& rows = objective.rows();
  for (Index i = 0; i < weights.size(); ++i) {
    if (weights[i] > 0 || point.residual[i] == 0) continue;
    weights[i] = std::abs(point.residual[i] / (point.predictor[i] - rows.response[i]));
  }
  const Design::Moments moments = objective.design().WeightedMoments(weights);
  const Vector curvatures = objective.has_intercept() ? moments.spread : moments.SumsOfSquares();
  return (curvatures.array() > 0).select(curvatures, kInfinity);
}

WorkingSet::WorkingSet(const Objective& full) : full_(&full), places_(full.size(), -1) {
  if (!full.has_intercept()) return;
  places_.back() = 0;
  members_ = {full.size() - 1};
  features_ = {Design::kOnes};
  centres_ = Vector::Zero(1);
}

// For each zero coordinate, the lambda at which it would enter; infinity for the others.
Vector WorkingSet::Scores(const Point& point) {
  const Regularizer& g = full_->regularizer();
  const Surrogate surrogate = g.Linearize(point.x);
  const bool traps = g.traits().traps_zero;
  if (traps && (curvatures_.size() == 0 || !full_->loss().traits().quadratic)) {
    curvatures_ = CoordinateCurvatures(*full_, point);
  }
  // Unless it traps zero, a shape's threshold is proportional to the pull.
  const double per_pull = surrogate.shape->Threshold(1, 1);
  const Vector& factors = g.terms().factors;
  Vector scores(point.x.size());
  for (Index j = 0; j < scores.size(); ++j) {
    const double pull = g.Pull(j, point.gradient[j]);
    const double threshold =
        traps ? surrogate.shape->Threshold(pull, curvatures_[j]) : per_pull * pull;
    scores[j] = point.x[j] != 0 || factors[j] == 0 ? kInfinity : threshold / factors[j];
  }
  return scores;
}

WorkingSet::Change WorkingSet::Update(const Point& point) {
  const Regularizer& g = full_->regularizer();
  const Vector violations = g.Violations(point.x, point.gradient);
  const Vector scores = Scores(point);
  const double lambda = g.Linearize(point.x).lambda;

  Subspace newcomers;
  Subspace candidates;
  Index required = 0;
  double entering = 0;
  for (Index j = 0; j < scores.size(); ++j) {
    if (scores[j] == kInfinity) {
      ++required;
      if (places_[j] < 0) newcomers.push_back(j);
    } else if (violations[j] > 0 || scores[j] > kNearlyEntering * lambda) {
      entering += violations[j] * violations[j];
      candidates.push_back(j);
    }
  }
  const Index room = std::max(kLeastCandidates, required);
  KeepHighest(scores, room, candidates);
  std::vector<bool> wanted(members_.size());
  for (const Index j : candidates) {
    if (places_[j] < 0) {
      newcomers.push_back(j);
    } else {
      wanted[places_[j]] = true;
    }
  }

  // Members that are not wanted cost little while they are few, and may be wanted again.
  const Index needed = required + std::ssize(candidates);
  const bool crowded = 4 * std::ssize(members_) + 4 * std::ssize(newcomers) > 5 * needed + 40;
  Change change{std::vector<Index>(members_.size(), -1), std::sqrt(entering)};
  Index kept = 0;
  for (Index k = 0; k < std::ssize(members_); ++k) {
    const Index j = members_[k];
    places_[j] = -1;
    if (crowded && !wanted[k] && scores[j] < kInfinity) continue;
    members_[kept] = j;
    features_[kept] = features_[k];
    centres_[kept] = centres_[k];
    places_[j] = static_cast<int32_t>(kept);
    change.places[k] = kept++;
  }
  members_.resize(kept);
  features_.resize(kept);
  Admit(newcomers);
  restricted_ = full_->With(full_->design().With(features_), g.Select(members_));
  return change;
}

void WorkingSet::Admit(const Subspace& newcomers) {
  const Index first = std::ssize(members_);
  centres_.conservativeResize(first + std::ssize(newcomers));
  std::vector<Design::Feature> raw;
  for (const Index j : newcomers) {
    places_[j] = static_cast<int32_t>(members_.size());
    centres_[places_[j]] = 0;
    members_.push_back(j);
    features_.push_back(full_->design().feature(j));
    raw.push_back({features_.back().column});
  }
  if (!full_->has_intercept()) return;

  const Design::Moments moments = full_->design().With(raw).WeightedMoments(full_->rows().weights);
  for (Index k = 0; k < std::ssize(newcomers); ++k) {
    Design::Feature& feature = features_[first + k];
    centres_[first + k] = feature.scale * (moments.mean[k] - feature.centre);
    feature.centre = moments.mean[k];
    // A constant column is the intercept over again, and is left with nothing but rounding error.
    if (moments.spread[k] == 0) feature.scale = 0;
  }
}

Point WorkingSet::Restrict(Point& full) const {
  Point point{Gather(full.x, members_),
              std::move(full.predictor),
              std::move(full.residual),
              std::move(full.curvature),
              full.loss,
              full.penalty,
              Gather(full.gradient, members_)};
  if (!full_->has_intercept()) return point;
  point.x[0] += centres_.dot(point.x);
  const double intercept_slope = point.gradient[0];
  for (Index k = 1; k < point.x.size(); ++k) {
    point.gradient[k] =
        features_[k].scale == 0 ? 0 : point.gradient[k] - centres_[k] * intercept_slope;
  }
  return point;
}

void WorkingSet::Expand(Point& restricted, Point& full) const {
  Scatter(restricted.x, members_, full.x);
  if (full_->has_intercept()) full.x[members_[0]] -= centres_.dot(restricted.x);
  full.predictor = std::move(restricted.predictor);
  full.residual = std::move(restricted.residual);
  full.curvature = std::move(restricted.curvature);
  full.loss = restricted.loss;
  full.penalty = restricted.penalty;
}

std::optional<Subspace> WorkingSet::Places(const Subspace& coordinates) const {
  Subspace places;
  for (const Index j : coordinates) {
    if (places_[j] < 0) return std::nullopt;
    places.push_back(places_[j]);
  }
  return places;
}

}  // namespace scnpg
