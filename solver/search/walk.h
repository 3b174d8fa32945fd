// A tabu search over the supports within a `Neighbourhood`.
#ifndef SCNPG_SOLVER_SEARCH_WALK_H_
#define SCNPG_SOLVER_SEARCH_WALK_H_

#include <cstdint>

#include "solver/base/interrupt.h"
#include "solver/search/moves.h"
#include "solver/search/neighbourhood.h"

namespace scnpg {

struct WalkLimits {
  // A change of F below this is rounding error.
  double margin;
  // The walk ends after this many moves in a row that reach no new low. With 0 it only goes
  // downhill.
  int64_t patience;
  int64_t most_moves;
};

struct WalkResult {
  // The lowest position that the walk met, and the number of moves that led there.
  Position position;
  int64_t moves = 0;
};

// Takes the cheapest move again and again. Where all go uphill it takes one of those, and forbids
// its reversal for a while, as in Glover's tabu search. A point counts as lower only if it is so
// both with the fees and without.
WalkResult Walk(Neighbourhood& neighbourhood, Position start, const Vector& fees,
                const WalkLimits& limits, const Interrupt& interrupt);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_WALK_H_
