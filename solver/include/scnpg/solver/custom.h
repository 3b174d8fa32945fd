// Your own h and g, for a `Problem`.
//
// Each function is given the whole of x, and must fill the whole of its output. It must give the
// same result for the same arguments, and a cross-validation on several threads calls it from each.
// If one throws or yields NaN, the solve returns an error that names it. Outside its domain, a
// value should be infinity.

#ifndef SCNPG_SOLVER_CUSTOM_H_
#define SCNPG_SOLVER_CUSTOM_H_

#include <cstdint>
#include <functional>
#include <optional>
#include <span>

#include "absl/status/status.h"
#include "absl/status/statusor.h"
#include "scnpg/solver/problem.h"

namespace scnpg {

// A function, and its derivatives where it has them.
struct Derivatives {
  std::function<double(std::span<const double> x)> value{};
  std::function<void(std::span<const double> x, std::span<double> gradient)> gradient{};
  // The Hessian at x times v. Without it, differences of gradients stand in.
  std::function<void(std::span<const double> x, std::span<const double> v,
                     std::span<double> product)>
      hessian_product{};
  // Claim it only if it is so: the solver then skips its search for saddles, and any restarts.
  bool convex = false;
};

// The smooth part h.
struct SmoothFunctions : Derivatives {
  // The length of x.
  int64_t size = 0;
  // A Lipschitz constant of the Hessian, which only `Method::kScnPg` needs.
  std::optional<double> hessian_lipschitz{};
};

// A penalty r, of which g is lambda times. Its x has one entry for each feature and none for the
// intercept. Its derivatives are read only on the coordinates that are at no kink, and the other
// entries need only be finite.
struct PenaltyFunctions : Derivatives {
  // Replaces x by a global minimizer of step * r(u) + |u - x|^2 / 2.
  std::function<void(double step, std::span<double> x)> prox{};
  // Whether r has a kink along coordinate j at x. Without it, r has one wherever x[j] is 0.
  std::function<bool(std::span<const double> x, int64_t j)> has_kink{};
};

// For `Problem::smooth` and `Problem::penalty`. The error names a function that is missing.
absl::StatusOr<SmoothPtr> CustomSmooth(const SmoothFunctions& functions);
absl::StatusOr<PenaltyPtr> CustomPenalty(const PenaltyFunctions& functions);

// Compares the derivatives at x with differences, and the proximal map of x with other points. The
// error names the first function and entry that disagree. Choose an x that is not special, nor
// close to a kink without being at it.
absl::Status CheckFunctions(const SmoothFunctions& functions, std::span<const double> x);
absl::Status CheckFunctions(const PenaltyFunctions& functions, std::span<const double> x);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_CUSTOM_H_
