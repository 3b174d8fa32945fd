#ifndef SCNPG_SOLVER_SELECTION_START_TALLY_H_
#define SCNPG_SOLVER_SELECTION_START_TALLY_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "scnpg/solver/solve.h"

namespace scnpg {

// How many of the restarts in `options` can make a difference, at a lambda above 0 or at 0.
int CountRestarts(const Problem& problem, const Options& options, bool penalized);

// Finds the best of the solutions that the starts of one solve led to, wherever they ran.
class StartTally {
 public:
  // In the order of the starts. Returns whether it is the best so far.
  bool Add(const Solution& solution);
  // For a start that was never tried.
  void AddMissing();
  bool interrupted() const { return interruption_.has_value(); }

  // Lays over the best solution what holds for all starts together.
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
