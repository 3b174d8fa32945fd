#ifndef SCNPG_SOLVER_SELECTION_START_TALLY_H_
#define SCNPG_SOLVER_SELECTION_START_TALLY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "scnpg/solver/solve.h"

namespace scnpg {

// How many of the restarts in `options` are worth running, which is none for a convex problem.
// `penalized` tells whether lambda is above 0 or the support is limited.
int CountRestarts(const Problem& problem, const Options& options, bool penalized);

// Finds the best of the solutions that the starts of one solve led to, wherever they ran.
class StartTally {
 public:
  // Takes the solutions in the order of their starts. Returns whether this one is the best so far.
  bool Add(const Solution& solution);
  // Records a start that was never tried.
  void AddMissing();
  bool interrupted() const { return interruption_.has_value(); }

  // Writes into the best solution what holds for all starts together: the iterations, the
  // objectives and any interruption.
  void Apply(Solution& best) const;

 private:
  struct Ending {
    Termination termination;
    double objective;
  };
  std::optional<Ending> best_;
  int64_t iterations_ = 0;
  std::vector<double> objectives_;
  std::optional<Termination> interruption_;
  std::string message_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_START_TALLY_H_
