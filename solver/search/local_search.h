// Looks beyond a local minimum of a nonconvex F, by adding, dropping and swapping features or
// groups, much as Hazimeh and Mazumder's L0Learn and Zhu and others' splicing do.
//
// `Candidates` picks a few hundred coordinates, a `Neighbourhood` describes F on them, and a `Walk`
// moves among their supports at the prices of moves.h and fees.h.

#ifndef SCNPG_SOLVER_SEARCH_LOCAL_SEARCH_H_
#define SCNPG_SOLVER_SEARCH_LOCAL_SEARCH_H_

#include <cstdint>
#include <optional>

#include "solver/base/interrupt.h"
#include "solver/method/auto/auto_settings.h"
#include "solver/method/objective.h"
#include "solver/search/candidates.h"
#include "solver/search/neighbourhood.h"
#include "solver/search/walk.h"

namespace scnpg {

// The search keeps what it has computed from one point to the next. In between, only the
// objective's lambda and its limit on the support may change.
class LocalSearch {
 public:
  // Whether the penalty is nonconvex and is a `ShapedPenalty`, as the search needs.
  static bool Suits(const Objective& objective);

  // `null_value` is h at the null model. The objective and the interrupt must outlive the search.
  LocalSearch(const Objective& objective, const AutoSettings& settings, double null_value,
              const Interrupt& interrupt);

  struct Proposal {
    // The point has its gradient and a lower F, but need not be stationary.
    Point point;
    int64_t moves;
  };
  // Looks for a lower point near a stationary one, whose gradient it may complete. A thorough
  // search takes more uphill moves before it gives up. A quick search suits a point that is much
  // like the last, and is skipped ever more often while it finds little.
  std::optional<Proposal> Propose(Point& point, bool thorough);

  // A point must lie this far below another to count as lower.
  double Margin(const Point& point) const;

 private:
  Subspace Wanted(Point& point, bool thorough);
  WalkLimits Limits(const Point& point, bool thorough) const;

  const Objective* objective_;
  const Interrupt* interrupt_;
  double null_value_;
  Candidates candidates_;
  Neighbourhood neighbourhood_;

  // The nonzero coordinates when the candidates were chosen.
  Subspace chosen_for_;
  // How many quick searches it last decided to skip, and how many of those are still to come.
  int pause_ = 0;
  int pause_left_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_LOCAL_SEARCH_H_
