#ifndef SCNPG_SOLVER_SELECTION_DISPERSION_H_
#define SCNPG_SOLVER_SELECTION_DISPERSION_H_

// A loss's dispersion is estimated in turns with the coefficients.

#include <optional>

#include "solver/method/objective.h"

namespace scnpg {

// That of the objective's loss, if it is estimated. Only then may the rest of this file be used.
std::optional<double> DispersionOf(const Objective& objective);

double BestDispersion(const Objective& objective, const Point& point);

// The objective's points and minimizers are then out of date.
void SetDispersion(double dispersion, Objective& objective);

// Looks for the dispersion that is the best one for its own fit. Taking the best one for each fit
// in turn would get there, but only at a linear rate, so this extrapolates by secants.
class DispersionSearch {
 public:
  // `tolerance` is relative.
  explicit DispersionSearch(double tolerance) : tolerance_(tolerance) {}

  // Given the fit at the objective's present dispersion: the next to try, unless it is done.
  std::optional<double> Next(const Objective& objective, const Point& point);

  // Whether it ended without having found it.
  bool gave_up() const { return gave_up_; }

 private:
  // The logarithm of a dispersion, and how far that of the best one for its fit lies above it.
  struct Round {
    double at;
    double gap;
  };

  double SecantStep(const Round& round) const;

  double tolerance_;
  int rounds_ = 0;
  std::optional<Round> last_;
  bool gave_up_ = false;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_DISPERSION_H_
