#ifndef SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_H_
#define SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_H_

#include <optional>
#include <utility>
#include <vector>

#include "solver/method/objective.h"
#include "solver/method/residual_norm.h"
#include "solver/smooth/linear_model.h"

namespace scnpg {

// The coordinates that `auto` works on between two passes over all the data: the support, and the
// zero coordinates with the steepest slopes. It holds a block as a whole or not at all.
//
// If there is an intercept, the set's features are centred, and its intercept is the full one plus
// centres'z. That change of variables leaves the penalty as it is, decouples the intercept from the
// features, and avoids cancellation in the sums.
class WorkingSet {
 public:
  // `model` is the objective's smooth part. All must outlive it.
  WorkingSet(const Objective& full, const LinearModel& model, const ResidualNorm& norm);

  struct Change {
    // For each former member, its place now, or -1. New members follow the old.
    std::vector<Index> places;
    // The norm of the zero coordinates' violations at the point.
    double entering;
    // Some coordinates with a violation were left out, because of the limit on the candidates.
    bool truncated;
  };
  // Chooses the members anew at a point. If that is `close` to a solution, nearly all of the
  // steepest coordinates will enter.
  Change Update(const Point& point, bool close);

  // F in the set's variables. The intercepts are its first coordinates, so they stay in their
  // places.
  const Objective& objective() const { return *restricted_; }

  // `Restrict` converts a point to the set's variables, and `Expand` converts it back. Both move
  // the cached row values out of the point that they convert.
  Point Restrict(Point& full) const;
  // Sets the full gradient to 0 outside members().
  void Expand(Point& restricted, Point& full) const;
  const Subspace& members() const { return members_; }
  bool Holds(Index j) const { return places_[j] >= 0; }

  // A zero coordinate is no candidate if its slope is at most this times its penalty factor.
  double ScreeningThreshold(const Vector& x) const;

  // The place of each of the given coordinates in the set, or nothing if any of them is not a
  // member.
  std::optional<Subspace> Places(const Subspace& coordinates) const;
  // For each member, how far an increase of 1 moves the set's intercept away from the full one.
  const Vector& centres() const { return centres_; }
  // For each member, its weight in the residual's norm.
  const Vector& weights() const { return weights_; }

 private:
  // The coordinates that must be members, and the zero ones that could be, with their scores.
  struct Survey {
    // A candidate enters if its score is above this.
    double entry_score;
    Subspace required{};
    // A block is named by its first coordinate, and counts once.
    std::vector<std::pair<double, Index>> candidates{};
    Index required_units = 0;
    double entering = 0;
  };
  Survey SurveyCoordinates(const Point& point);
  Index CandidateLimit(Index required, bool close);
  std::vector<Index> RemoveUnwanted(const Subspace& wanted, Index newcomers);
  void AddMembers(const Subspace& newcomers);
  void WeighIntercepts();
  // For each output, the sum of `values` over its members.
  Vector SumByOutput(const Vector& values) const;
  int output(Index place) const { return full_->layout().output(members_[place]); }
  bool has_intercept() const { return full_->layout().intercepts; }
  int intercepts() const { return has_intercept() ? full_->layout().outputs : 0; }

  const Objective* full_;
  const LinearModel* model_;
  const ResidualNorm* norm_;
  Subspace members_;
  // For each coordinate of the full problem, its place among the members, or -1.
  std::vector<int32_t> places_;
  std::vector<Design::Feature> features_;
  Vector centres_;
  Vector weights_;
  std::optional<Objective> restricted_;
  // The curvature of h along every coordinate, for the penalties whose threshold needs it.
  Vector curvatures_;
  // How many members were required at the last update.
  Index last_required_ = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_WORKING_SET_H_
