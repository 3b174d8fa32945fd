// Lets you supply your own smooth part h or penalty g for a `Problem`.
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
  // Computes the Hessian at x times v. If it is not set, finite differences of `gradient` are used.
  std::function<void(std::span<const double> x, std::span<const double> v,
                     std::span<double> product)>
      hessian_product{};
  // Set this only if the function is convex: the solver then skips its search for saddles, and any
  // restarts.
  bool convex = false;
};

// The smooth part h.
struct SmoothFunctions : Derivatives {
  // The length of x.
  int64_t size = 0;
  // A Lipschitz constant of the Hessian, which only `Method::kScnPg` needs.
  std::optional<double> hessian_lipschitz{};
};

// A penalty r, so that g = lambda r. Its argument x has one entry for each feature and none for the
// intercept. Its derivatives are read only on the coordinates where r has no kink, and the other
// entries need only be finite.
struct PenaltyFunctions : Derivatives {
  // Replaces x by a global minimizer of step * r(u) + |u - x|^2 / 2.
  std::function<void(double step, std::span<double> x)> prox{};
  // Whether r has a kink along coordinate j at x. If it is not set, r is taken to have a kink
  // wherever x[j] is 0.
  std::function<bool(std::span<const double> x, int64_t j)> has_kink{};
};

// These make the values of `Problem::smooth` and `Problem::penalty`. The error names a function
// that is missing.
absl::StatusOr<SmoothPtr> CustomSmooth(const SmoothFunctions& functions);
absl::StatusOr<PenaltyPtr> CustomPenalty(const PenaltyFunctions& functions);

// Checks the derivatives at x against finite differences, and checks that no nearby point has a
// lower proximal objective than the result of `prox`. The error names the first function and entry
// that disagree. Choose a generic x, whose coordinates are either exactly at a kink or well away
// from one.
absl::Status CheckFunctions(const SmoothFunctions& functions, std::span<const double> x);
absl::Status CheckFunctions(const PenaltyFunctions& functions, std::span<const double> x);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_CUSTOM_H_
