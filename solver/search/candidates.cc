#include "solver/search/candidates.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <ranges>

#include "solver/matrix/lookalikes.h"
#include "solver/matrix/sketch.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {
namespace {

// Of a larger support only the weakest units take part, and the others are not refitted when a move
// is priced.
constexpr Index kMostMembers = 320;
constexpr Index kMostUnpenalized = kMostMembers / 2;
// The zero coordinates are half as many as the support's, within these limits.
constexpr Index kLeastCandidates = 48;
constexpr Index kMostCandidates = kLargestNeighbourhood - kMostMembers;
// Where units are blocks, there is room for at least this many of them.
constexpr Index kLeastUnits = 12;
// Only this many of the strongest members are matched with lookalikes. A weak member's lookalike
// that could gain much has a steep slope anyway.
constexpr Index kMostMatchedMembers = 48;

}  // namespace

Candidates::Candidates(const Objective& objective, const AutoSettings& settings)
    : objective_(&objective),
      model_(UnderlyingModel(objective.smooth())),
      settings_(settings),
      sizes_(objective.smooth().CoordinateSizes(AllCoordinates(objective.size()))) {}

// Screening leaves out the very slopes that are wanted here: those a little below the penalty's
// slope at 0.
Vector Candidates::Slopes(Point& point) const {
  if (point.screened_below > 0 && settings_.sketch != nullptr) {
    Vector slopes = settings_.sketch->GradientBounds(
        model_->design(), AllCoordinates(point.x.size()), RowsAt(point).residual);
    return (point.gradient.array() == 0).select(slopes, point.gradient);
  }
  if (point.screened_below > 0) objective_->Differentiate(point);
  return point.gradient;
}

Candidates::Survey Candidates::SurveyUnits(const Vector& x, const Vector& slopes) const {
  const Regularizer& g = objective_->regularizer();
  Survey survey{.gains = Vector::Zero(x.size())};
  survey.zeros.reserve(x.size());
  for (Index j = 0; j < x.size(); ++j) {
    const std::span<const Index> unit = g.UnitStartingAt(j);
    if (g.terms().factors[j] == 0) survey.unpenalized.push_back(j);
    if (g.terms().factors[j] == 0 || unit.empty()) continue;
    if (std::ranges::any_of(unit, [&](Index i) { return x[i] != 0; })) {
      double strength = 0;
      for (const Index i : unit) strength += std::pow(x[i] * sizes_[i], 2);
      survey.members.emplace_back(strength, j);
      continue;
    }
    double squares = 0;
    for (const Index i : unit) {
      if (sizes_[i] > 0) squares += std::pow(g.FeasibleSlope(i, slopes[i]) / sizes_[i], 2);
    }
    survey.gains[j] = squares / (g.terms().factors[j] * static_cast<double>(unit.size()));
    survey.zeros.emplace_back(survey.gains[j], j);
  }
  return survey;
}

Subspace Candidates::At(Point& point) {
  if (objective_->layout().outputs > kMostUnpenalized) return {};
  auto [chosen, members, zeros, gains] = SurveyUnits(point.x, Slopes(point));
  // The intercepts come last, so they are kept.
  if (std::ssize(chosen) > kMostUnpenalized)
    chosen.erase(chosen.begin(), chosen.end() - kMostUnpenalized);
  std::ranges::sort(members);
  Take(members, kMostMembers - std::ssize(chosen), chosen);

  const Index width =
      members.empty() ? 1 : std::ssize(objective_->regularizer().UnitStartingAt(members[0].second));
  const Index capacity = std::clamp(std::max(std::ssize(chosen) / 2, kLeastUnits * width),
                                    kLeastCandidates, kMostCandidates);
  const Index full = std::ssize(chosen) + capacity;
  if (objective_->size() > full) Take(RankLookalikes(members, gains), capacity / 2, chosen);

  const Index count = std::min(capacity, std::ssize(zeros));
  std::ranges::partial_sort(zeros, zeros.begin() + count, std::greater());
  zeros.resize(count);
  Subspace taken = chosen;
  std::ranges::sort(taken);
  std::erase_if(zeros,
                [&](const auto& unit) { return std::ranges::binary_search(taken, unit.second); });
  Take(zeros, full - std::ssize(chosen), chosen);
  return chosen;
}

// Beside a feature with the correlation rho, the same slope gains 1 / (1 - rho^2) times as much.
Candidates::Ranking Candidates::RankLookalikes(const Ranking& members, const Vector& gains) {
  if (model_ == nullptr || settings_.lookalikes == nullptr) return {};
  const Layout& layout = objective_->layout();
  const Blocks* const blocks = objective_->regularizer().terms().blocks.get();
  std::unordered_map<Index, double> scores;
  for (const auto& [strength, member] :
       members | std::views::reverse | std::views::take(kMostMatchedMembers)) {
    for (const auto& [correlation, feature] : LookalikesOf(layout.feature(member))) {
      Index j = feature * layout.outputs + layout.output(member);
      if (blocks != nullptr && blocks->of[j] != Blocks::kNone)
        j = blocks->members[blocks->of[j]][0];
      if (gains[j] > 0) scores[j] = std::max(scores[j], gains[j] / (1 - correlation * correlation));
    }
  }
  Ranking ranking;
  for (const auto& [j, score] : scores) ranking.emplace_back(score, j);
  std::ranges::sort(ranking, std::greater());
  return ranking;
}

const Candidates::Ranking& Candidates::LookalikesOf(Index feature) {
  const auto [place, is_new] = lookalikes_.try_emplace(feature);
  if (!is_new) return place->second;
  const auto column_of = [&](Index k) { return model_->design().feature(k).column; };
  const auto features = std::views::iota(Index{0}, objective_->layout().features);
  for (const auto& [column, correlation] : settings_.lookalikes->Of(column_of(feature))) {
    const auto found = std::ranges::lower_bound(features, column, {}, column_of);
    if (found != features.end() && column_of(*found) == column)
      place->second.emplace_back(correlation, *found);
  }
  return place->second;
}

void Candidates::Take(const Ranking& units, Index capacity, Subspace& chosen) const {
  for (const auto& [score, j] : units) {
    const std::span<const Index> unit = objective_->regularizer().UnitStartingAt(j);
    if (std::ssize(unit) > capacity) continue;
    capacity -= std::ssize(unit);
    chosen.insert(chosen.end(), unit.begin(), unit.end());
  }
}

}  // namespace scnpg
