#include "solver/method/auto/working_set.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <iterator>
#include <utility>

namespace scnpg {
namespace {

// The limit on the zero coordinates is a multiple of the support's last growth, or a share of its
// size.
constexpr Index kCandidatesPerGrowth = 3;
constexpr Index kMembersPerCandidate = 4;
// The limit is never below this number, nor below a share of all coordinates that is cheap beside a
// pass.
constexpr Index kLeastCandidates = 20;
constexpr Index kCoordinatesPerCandidate = 400;
// On a path, a candidate that is left out costs its lambda a second pass. With this many
// candidates, few lambdas of the benchmark's tuning set need one.
constexpr Index kCloseCandidates = 150;
// A zero coordinate within this fraction of entering is taken along with those that do, since it
// may well be next.
constexpr double kNearlyEntering = 0.9;
// The slope of a block is the norm of many slopes, so it changes less, and far more blocks lie near
// the threshold.
constexpr double kBlockNearlyEntering = 0.96;

}  // namespace

WorkingSet::WorkingSet(const Objective& full, const LinearModel& model, const ResidualNorm& norm)
    : full_(&full), model_(&model), norm_(&norm), places_(full.size(), -1) {
  for (Index j = full.size() - intercepts(); j < full.size(); ++j) {
    places_[j] = static_cast<int32_t>(members_.size());
    members_.push_back(j);
    features_.push_back(Design::kOnes);
  }
  centres_ = weights_ = Vector::Zero(intercepts());
}

// A zero coordinate's score is the lambda at which it would enter.
WorkingSet::Survey WorkingSet::SurveyCoordinates(const Point& point) {
  const Regularizer& g = full_->regularizer();
  const Surrogate surrogate = g.Linearize(point.x);
  const double slope_at_zero = surrogate.SlopeAtZero();
  const bool always_stationary = g.traits().zero_always_stationary && g.lambda() > 0;
  // A ridge alone holds nothing at 0.
  const bool pure_ridge = g.HasRidge() && slope_at_zero == 0;
  if (always_stationary && (curvatures_.size() == 0 || !model_->fit().traits().quadratic)) {
    curvatures_ = model_->CoordinateCurvatures(point).array() + g.terms().ridge;
  }

  Survey survey{.entry_score = always_stationary ? g.lambda() : slope_at_zero};
  const double threshold = ScreeningThreshold(point.x);
  for (const Index& j : g.Steep(point.x, point.gradient, threshold)) {
    const std::span<const Index> unit = g.UnitStartingAt(j);
    if (unit.empty()) continue;
    if (g.terms().factors[j] == 0 || pure_ridge ||
        std::ranges::any_of(unit, [&](Index i) { return point.x[i] != 0; })) {
      for (const Index i : unit) survey.required.push_back(i);
      ++survey.required_units;
      continue;
    }
    const auto [slope, weight] = g.SlopeOfUnit(unit, point.gradient);
    const double violation = std::max(slope - weight * slope_at_zero, 0.0);
    survey.entering += violation * violation;
    // Unless zero is always stationary, a shape's threshold is proportional to the slope.
    const double score =
        (always_stationary ? surrogate.shape->Threshold(slope, Greatest(curvatures_, unit))
                           : slope) /
        weight;
    if (score > (always_stationary ? kNearlyEntering * g.lambda() : threshold))
      survey.candidates.emplace_back(score, j);
  }
  survey.entering = std::sqrt(survey.entering);
  return survey;
}

// The support is likely to grow about as it just did. Too few candidates cost a pass, and too many
// cost the square of their number.
Index WorkingSet::CandidateLimit(Index required, bool close) {
  const Index growth = required - std::exchange(last_required_, required);
  // So many blocks seem about to enter at each lambda that the usual limit would cost a second
  // pass.
  if (close && full_->regularizer().grouped() != nullptr)
    return std::max(kCloseCandidates, required);
  const Index limit =
      std::max({kCandidatesPerGrowth * growth, required / kMembersPerCandidate,
                full_->size() / kCoordinatesPerCandidate, close ? kCloseCandidates : 0});
  // Without a ridge a support seldom outnumbers the rows. A set that does has a singular Hessian,
  // and is slow to shrink.
  if (full_->regularizer().HasRidge()) return std::max(kLeastCandidates, limit);
  const Index vacant = std::max<Index>(model_->fit().weights().size() - required, required / 4);
  return std::max(kLeastCandidates, std::min(limit, vacant));
}

WorkingSet::Change WorkingSet::Update(const Point& point, bool close) {
  Survey survey = SurveyCoordinates(point);
  Subspace& wanted = survey.required;
  auto& candidates = survey.candidates;
  bool truncated = false;
  if (const Index limit = CandidateLimit(survey.required_units, close);
      std::ssize(candidates) > limit) {
    std::ranges::nth_element(candidates, candidates.begin() + limit, std::greater());
    truncated = candidates[limit].first > survey.entry_score;
    candidates.resize(limit);
  }
  // The strongest come first: they are the likeliest to stay, and a sweep should meet them first.
  std::ranges::sort(candidates, std::greater());
  for (const auto& [score, j] : candidates) {
    for (const Index i : full_->regularizer().UnitStartingAt(j)) wanted.push_back(i);
  }

  Subspace newcomers;
  std::ranges::copy_if(wanted, std::back_inserter(newcomers),
                       [&](Index j) { return places_[j] < 0; });
  Change change{RemoveUnwanted(wanted, std::ssize(newcomers)), survey.entering, truncated};
  if (restricted_ && newcomers.empty() && members_.size() == change.places.size()) {
    restricted_->CopyLambdaAndLimitFrom(*full_);
    return change;
  }
  AddMembers(newcomers);
  WeighIntercepts();
  std::vector<int> outputs(members_.size());
  for (Index k = 0; k < std::ssize(members_); ++k) outputs[k] = output(k);
  restricted_.emplace(
      model_->With({model_->design().With(features_), full_->layout().outputs, outputs}),
      full_->regularizer().Select(members_));
  return change;
}

// Members that are not wanted cost little while they are few, and may be wanted again.
std::vector<Index> WorkingSet::RemoveUnwanted(const Subspace& wanted, Index newcomers) {
  const Index size = std::ssize(members_);
  const bool crowded = 4 * (size + newcomers) > 5 * std::ssize(wanted) + 40;
  std::vector<Index> places(size, crowded ? -1 : 0);
  for (const Index j : wanted) {
    if (places_[j] >= 0) places[places_[j]] = 0;
  }
  std::fill_n(places.begin(), intercepts(), 0);

  Index kept = 0;
  for (Index k = 0; k < size; ++k) {
    if (places[k] == 0) places[k] = kept++;
    places_[members_[k]] = static_cast<int32_t>(places[k]);
    if (places[k] < 0) continue;
    members_[places[k]] = members_[k];
    features_[places[k]] = features_[k];
    centres_[places[k]] = centres_[k];
    weights_[places[k]] = weights_[k];
  }
  members_.resize(kept);
  features_.resize(kept);
  return places;
}

void WorkingSet::AddMembers(const Subspace& newcomers) {
  const Index first = std::ssize(members_);
  centres_.conservativeResize(first + std::ssize(newcomers));
  std::vector<Design::Feature> raw;
  for (const Index j : newcomers) {
    places_[j] = static_cast<int32_t>(members_.size());
    centres_[places_[j]] = 0;
    members_.push_back(j);
    features_.push_back(model_->design().feature(full_->layout().feature(j)));
    if (raw.empty() || raw.back().column != features_.back().column)
      raw.push_back({features_.back().column});
  }
  weights_.conservativeResize(centres_.size());

  const Design::Moments moments = model_->design().With(raw).WeightedMoments(
      model_->fit().weights().head(model_->fit().rows()));
  const Vector sizes = moments.Sizes(has_intercept());
  for (Index k = first, column = 0; k < std::ssize(members_); ++k) {
    Design::Feature& feature = features_[k];
    if (feature.column != raw[column].column) ++column;
    weights_[k] = norm_->WeightFor(feature.scale * sizes[column]);
    if (!has_intercept()) continue;
    centres_[k] = feature.scale * (moments.mean[column] - feature.centre);
    feature.centre = moments.mean[column];
    // A constant column duplicates the intercept, and centring leaves nothing of it but rounding
    // error.
    if (moments.spread[column] == 0) feature.scale = 0;
  }
}

// In the full problem, each feature's slope includes the intercept's slope times the feature's
// centre. The intercept's weight allows for that.
void WorkingSet::WeighIntercepts() {
  const double size = std::sqrt(model_->fit().weights().sum() / model_->fit().outputs());
  const Vector through_features =
      SumByOutput(centres_.cwiseProduct(weights_).cwiseAbs2()).cwiseSqrt();
  for (int k = 0; k < intercepts(); ++k) {
    weights_[k] = std::min(std::hypot(norm_->WeightFor(size), through_features[k]),
                           norm_->GreatestWeightFor(size));
  }
}

Vector WorkingSet::SumByOutput(const Vector& values) const {
  Vector sums = Vector::Zero(full_->layout().outputs);
  for (Index k = 0; k < values.size(); ++k) sums[output(k)] += values[k];
  return sums;
}

Point WorkingSet::Restrict(Point& full) const {
  Point point{.x = Gather(full.x, members_),
              .smooth = full.smooth,
              .penalty = full.penalty,
              .gradient = Gather(full.gradient, members_),
              .memo = std::move(full.memo)};
  if (!has_intercept()) return point;
  point.x.head(intercepts()) += SumByOutput(centres_.cwiseProduct(point.x));
  for (Index k = intercepts(); k < point.x.size(); ++k) {
    point.gradient[k] =
        features_[k].scale == 0 ? 0 : point.gradient[k] - centres_[k] * point.gradient[output(k)];
  }
  return point;
}

void WorkingSet::Expand(Point& restricted, Point& full) const {
  Scatter(restricted.x, members_, full.x);
  full.memo = std::move(restricted.memo);
  full.smooth = restricted.smooth;
  full.penalty = restricted.penalty;
  full.gradient.setZero();
  Scatter(restricted.gradient, members_, full.gradient);
  if (!has_intercept()) return;
  full.x.tail(intercepts()) -= SumByOutput(centres_.cwiseProduct(restricted.x));
  for (Index k = intercepts(); k < restricted.x.size(); ++k) {
    full.gradient[members_[k]] += centres_[k] * restricted.gradient[output(k)];
  }
}

double WorkingSet::ScreeningThreshold(const Vector& x) const {
  const Regularizer& g = full_->regularizer();
  const double share = g.grouped() != nullptr ? kBlockNearlyEntering : kNearlyEntering;
  return g.traits().zero_always_stationary ? 0 : share * g.Linearize(x).SlopeAtZero();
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
