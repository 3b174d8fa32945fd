// Estimates the theta of the negative binomial distribution, whose variance is mu + mu^2 / theta.
#ifndef SCNPG_SOLVER_LOSS_THETA_H_
#define SCNPG_SOLVER_LOSS_THETA_H_

#include "solver/loss/loss.h"

namespace scnpg {

// Counts that vary no more than a Poisson's have their best theta at infinity. At this one, no
// sample could tell the two distributions apart.
inline constexpr double kMostTheta = 1e8;
inline constexpr double kLeastTheta = 1e-8;

// lgamma(theta + y) - lgamma(theta), also where the two nearly cancel.
double LogRisingFactorial(double theta, double y);

// The nearest maximum of the rows' likelihood, uphill from `start`.
double BestTheta(const FittedRows& rows, double start);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_THETA_H_
