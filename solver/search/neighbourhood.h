#ifndef SCNPG_SOLVER_SEARCH_NEIGHBOURHOOD_H_
#define SCNPG_SOLVER_SEARCH_NEIGHBOURHOOD_H_

#include <optional>
#include <vector>

#include "solver/algebra/tableau.h"
#include "solver/base/interrupt.h"
#include "solver/method/objective.h"
#include "solver/search/moves.h"
#include "solver/smooth/normal_equations.h"

namespace scnpg {

// F on the few hundred coordinates among which the search moves, while all others stay as they are.
// It keeps the tableau of h's Hessian and the ridge, and renews only what has changed since the
// last point. As in a working set, its features are centred if there is an intercept.
class Neighbourhood {
 public:
  // The arguments must outlive this object, and the objective must keep its smooth part.
  Neighbourhood(const Objective& objective, const Interrupt& interrupt);

  // Moves to a point, and adds the wanted coordinates, which must hold whole units and the
  // intercepts. Returns the point in the neighbourhood's own variables.
  Position MoveTo(const Point& point, const Subspace& wanted);
  // Makes the next move compute its tableau anew.
  void Forget();

  const Subspace& members() const { return members_; }
  const Tableau& tableau() const { return tableau_; }
  Tableau& tableau() { return tableau_; }
  // The penalty on the members, without its ridge.
  const Regularizer& penalty() const { return *penalty_; }
  // Whether the tableau describes h everywhere.
  bool quadratic() const { return quadratic_; }

  // Frees the coordinates along which F is smooth at x, as far as it can, and holds the others.
  void Align(const Vector& x);
  // Sets the value and the slopes of h and the ridge from the data.
  void Measure(Position& position) const;
  // Converts x to the objective's own variables.
  Vector Lift(const Vector& x) const;

 private:
  bool Outdated(const Point& point) const;
  void RemoveUnwanted(const Subspace& wanted, Index newcomers);
  void AddMembers(const Subspace& newcomers);
  void Centre(const Subspace& newcomers);
  DenseMatrix HessianColumns(Index first) const;
  // For each output, the intercept's change that makes up for centring the features.
  Vector InterceptShifts(const Vector& x) const;
  void Describe(const Point& point, Vector gradient, Position& position) const;

  const Objective* objective_;
  const Interrupt* interrupt_;
  const LinearModel* model_;
  const NormalEquations* equations_;
  bool quadratic_;

  // The intercepts come first.
  Subspace members_;
  std::vector<bool> is_member_;
  Vector centres_;
  // If there is a model: each member's column, centred.
  std::vector<Design::Feature> features_;
  Tableau tableau_;
  // The point at which the Hessian was computed, and the values at which the other coordinates
  // stay.
  Point anchor_;
  Vector origin_;
  std::optional<Regularizer> penalty_;
  Vector ridges_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_NEIGHBOURHOOD_H_
