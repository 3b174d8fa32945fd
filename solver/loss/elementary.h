// Elementary functions of many numbers at once, by the widest SIMD instructions that the processor
// has.
#ifndef SCNPG_SOLVER_LOSS_ELEMENTARY_H_
#define SCNPG_SOLVER_LOSS_ELEMENTARY_H_

#include <algorithm>
#include <cstdint>

namespace scnpg {

// This is far above the logarithm of any response. Beyond it a loss is continued along its tangent,
// and so stays finite.
inline constexpr double kLargestExponent = 250;

// Replaces each t by exp(min(t, kLargestExponent)), which is the slope of the exponential so
// continued.
void Exponentiate(int64_t size, double* values);

// The value of the continued exponential at t, divided by its slope there.
inline double TangentFactor(double t) { return 1 + std::max(t - kLargestExponent, 0.0); }

// Replaces each t > 0 by log(t).
void TakeLogs(int64_t size, double* values);

// Replaces each t >= 0 by log(1 + t).
void TakeLogsOfOnePlus(int64_t size, double* values);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_ELEMENTARY_H_
