#ifndef SCNPG_SOLVER_SEARCH_PARTNER_SCAN_H_
#define SCNPG_SOLVER_SEARCH_PARTNER_SCAN_H_

#include <cstdint>

namespace scnpg {

// The SIMD loop that finds the best partner for a swap. After one member has left, coordinate j has
// the slope r = slopes + push * links, and the curvature s = curvatures - inverse * links^2, which
// is raised to at least `least_curvatures`. Its gain is r^2 / (2 s) less its entry cost.
struct PartnerScan {
  int64_t size;
  const double* slopes;
  const double* curvatures;
  const double* least_curvatures;
  // These are 1 where the bounds let a coordinate rise or fall from 0, and otherwise 0.
  const double* rises;
  const double* falls;
  const double* entry_costs;

  // The coordinate with the highest gain above `bar`, or -1.
  int64_t Run(const double* links, double push, double inverse, double bar) const;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SEARCH_PARTNER_SCAN_H_
