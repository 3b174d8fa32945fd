// Estimates a loss's dispersion, such as the negative binomial's theta, in turns with the
// coefficients.
#ifndef SCNPG_SOLVER_SELECTION_DISPERSION_H_
#define SCNPG_SOLVER_SELECTION_DISPERSION_H_

#include <optional>

#include "solver/method/objective.h"

namespace scnpg {

// The present dispersion of the objective's loss, if it is estimated. Only then may the rest of
// this file be used.
std::optional<double> DispersionOf(const Objective& objective);

double BestDispersion(const Objective& objective, const Point& point);

// Changes the dispersion. The objective's points and minimizers are then out of date.
void SetDispersion(double dispersion, Objective& objective);

// Looks for a fixed point: a dispersion that is the best one for the fit that it gives. Plain
// alternation would get there, but only at a linear rate, so this uses the secant method.
class DispersionSearch {
 public:
  // `tolerance` is relative.
  explicit DispersionSearch(double tolerance) : tolerance_(tolerance) {}

  // Takes the fit at the objective's present dispersion, and returns the next dispersion to try, or
  // nothing if the search has ended.
  std::optional<double> Next(const Objective& objective, const Point& point);

  // Whether the search ended without a fixed point.
  bool gave_up() const { return gave_up_; }

 private:
  // The logarithm of a dispersion, and how far the logarithm of the best one for its fit lies above
  // that.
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
