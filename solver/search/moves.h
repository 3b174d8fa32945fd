// The prices of adding, dropping and swapping units. A price is the predicted change of F, and a
// unit is a penalized coordinate or a block.
//
// h and the ridge are taken to be a quadratic, with the slopes r and the `Tableau` T. The support
// is free, and its penalty is replaced by the tangent, which for a concave shape errs on the safe
// side. With A = -T_ii, dropping unit i then changes F by
//
//     x_i' inverse(A) x_i / 2 - r_i'x_i - g_i(x_i),
//
// and leaves a held unit j with the slope r_j - T_ji inverse(A) x_i and the curvature
// T_jj + T_ji inverse(A) T_ij. Adding j is a problem in that one unit. So every pair has its price
// after a few operations, and that price allows for a refit of the whole support.

#ifndef SCNPG_SOLVER_SEARCH_MOVES_H_
#define SCNPG_SOLVER_SEARCH_MOVES_H_

#include <vector>

#include "solver/algebra/tableau.h"
#include "solver/base/types.h"
#include "solver/penalty/regularizer.h"

namespace scnpg {

// A point of a neighbourhood.
struct Position {
  Vector x;
  // The gradient and the value of h plus the ridge.
  Vector slopes;
  double smooth = 0;
  double penalty = 0;
  // The sum of the fees of the support.
  double fees = 0;

  double objective() const { return smooth + penalty; }
  double cost() const { return objective() + fees; }
};

struct Move {
  static constexpr Index kNone = -1;

  // The first coordinates of the units that leave and enter. If they are the same, the unit jumps
  // to another minimum of its own.
  Index out = kNone;
  Index in = kNone;
  // The values with which the unit `in` enters.
  Vector entry{};
  // The predicted change of F and the fees, which is infinite if there is no move.
  double change = kInfinity;
};

struct MoveRequest {
  const Tableau& tableau;
  // The penalty without its ridge, which counts as a part of h here.
  const Regularizer& g;
  const Position& at;
  // For each unit's first coordinate, whether it must stay as it is.
  const std::vector<bool>& tabu;
  // For each unit's first coordinate, its cost beside the penalty while it is not 0. See fees.h.
  const Vector& fees;
  // A change of F below this is rounding error.
  double margin;
};

// The move with the least change, even if that is above 0. The first is for a penalty on single
// coordinates, and the second for one on blocks.
Move CheapestCoordinateMove(const MoveRequest& request);
Move CheapestBlockMove(const MoveRequest& request);

// The size at which a unit enters along a direction in which F without its penalty falls at
// `descent_rate`, and the change of F. If its best size is 0, it enters at the size of its
// unpenalized fit instead, provided that the penalty is nearly flat there. Otherwise the change is
// infinite.
struct Entry {
  double size = 0;
  double change = kInfinity;
};
inline Entry PriceEntry(const Surrogate& penalty, double weight, double descent_rate,
                        double curvature, double cap) {
  const double fit = descent_rate / curvature;
  double t = penalty.shape->Prox(fit, weight / curvature, cap, penalty.lambda);
  if (t == 0) {
    t = std::min(fit, cap);
    if (!(t > 0 && weight * penalty.shape->Slope(t, penalty.lambda) < descent_rate / 2)) return {};
  }
  return {
      t, t * (curvature * t / 2 - descent_rate) + weight * penalty.shape->Value(t, penalty.lambda)};
}

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_MOVES_H_
