#ifndef SCNPG_SOLVER_SEARCH_CANDIDATES_H_
#define SCNPG_SOLVER_SEARCH_CANDIDATES_H_

#include <unordered_map>
#include <utility>
#include <vector>

#include "solver/method/auto/auto_settings.h"
#include "solver/method/objective.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {

// The most coordinates that a neighbourhood may hold.
inline constexpr Index kLargestNeighbourhood = 512;

// Chooses the coordinates among which the search moves: the unpenalized ones, the support or its
// weakest part, and the zero units that are likeliest to enter.
//
// The likeliest are the units with the steepest slopes, and the lookalikes of the support's
// features, which are strongly correlated with them. A lookalike has a small slope, since the
// feature in the support explains most of what it could, and yet it is the best partner for a swap.
class Candidates {
 public:
  // The objective must outlive it.
  Candidates(const Objective& objective, const AutoSettings& settings);

  // Returns the coordinates of whole units, or none if no move would fit. It may complete the
  // point's gradient.
  Subspace At(Point& point);

 private:
  // A score, and the first coordinate of its unit.
  using Ranking = std::vector<std::pair<double, Index>>;

  struct Survey {
    Subspace unpenalized{};
    // The support's units are scored by the square of their part of the predictor, and the zero
    // units by their gains.
    Ranking members{};
    Ranking zeros{};
    // For the first coordinate of a zero unit: about twice what it could gain, over its weight.
    Vector gains;
  };

  Vector Slopes(Point& point) const;
  Survey SurveyUnits(const Vector& x, const Vector& slopes) const;
  Ranking RankLookalikes(const Ranking& members, const Vector& gains);
  const Ranking& LookalikesOf(Index feature);
  // Appends units in their order, as long as they fit in `capacity` coordinates.
  void Take(const Ranking& units, Index capacity, Subspace& chosen) const;

  const Objective* objective_;
  const LinearModel* model_;
  AutoSettings settings_;
  Vector sizes_;
  // For a feature of the design: the others that resemble it, each with its correlation.
  std::unordered_map<Index, Ranking> lookalikes_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_CANDIDATES_H_
