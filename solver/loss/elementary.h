#ifndef SCNPG_SOLVER_LOSS_ELEMENTARY_H_
#define SCNPG_SOLVER_LOSS_ELEMENTARY_H_

// Elementary functions of many numbers at once, in the widest vectors that the processor has.

#include <algorithm>
#include <cstdint>

namespace scnpg {

// Far above the logarithm of any response. Beyond it a loss goes on along its tangent, and so stays
// finite.
inline constexpr double kLargestExponent = 250;

// Replaces each t by exp(min(t, kLargestExponent)), which is the slope of that function.
void Exponentiate(int64_t size, double* values);

// Its value at t divided by its slope there.
inline double TangentFactor(double t) { return 1 + std::max(t - kLargestExponent, 0.0); }

// Replaces each t > 0 by log(t).
void TakeLogs(int64_t size, double* values);

// Replaces each t >= 0 by log(1 + t).
void TakeLogsOfOnePlus(int64_t size, double* values);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_ELEMENTARY_H_
