// Compares a user's derivatives with differences, and a proximal map with other points.

#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "absl/strings/str_format.h"
#include "scnpg/solver/custom.h"
#include "solver/base/random.h"
#include "solver/custom/user_function.h"
#include "solver/penalty/penalty.h"

namespace scnpg {
namespace {

// Each coordinate costs a few evaluations, so of a long x only a sample is checked.
constexpr size_t kMostCoordinates = 200;
// About the cube root of the machine's precision, which is best for a central difference.
constexpr double kRelativeStep = 1e-5;
// A derivative passes within this share of its size, beyond the difference's own error.
constexpr double kTolerance = 1e-6;

Subspace Sample(Subspace coordinates) {
  Random(0, Random::Use::kProbe).Shuffle(coordinates);
  coordinates.resize(std::min(coordinates.size(), kMostCoordinates));
  std::ranges::sort(coordinates);
  return coordinates;
}

struct Mismatch {
  Index entry;
  double claimed;
  double measured;
};

// Compares `claimed` with the derivative of f(t) at 0. Two steps tell the error of the difference.
std::optional<Mismatch> Compare(const Vector& claimed, double step,
                                absl::FunctionRef<Vector(double)> f) {
  const Vector above = f(step);
  const Vector measured = (above - f(-step)) / (2 * step);
  const Vector coarse = (f(2 * step) - f(-2 * step)) / (4 * step);
  const double error = 4 * (coarse - measured).lpNorm<Eigen::Infinity>() +
                       1e3 * kEpsilon * above.lpNorm<Eigen::Infinity>() / step;
  Index entry = 0;
  const double gap = (claimed - measured).cwiseAbs().maxCoeff(&entry);
  if (!(gap > error + kTolerance * measured.lpNorm<Eigen::Infinity>())) return std::nullopt;
  return Mismatch{entry, claimed[entry], measured[entry]};
}

absl::Status CheckDerivatives(const UserFunction& f, const Vector& x, const Subspace& smooth) {
  if (!std::isfinite(f.Value(x))) {
    return absl::InvalidArgumentError("`value` is infinite at x. Choose an x within its domain");
  }
  const Vector gradient = f.Gradient(x);
  const double typical = x.isZero(0) ? 1 : x.lpNorm<Eigen::Infinity>();
  for (const Index j : Sample(smooth)) {
    const Vector unit = Vector::Unit(x.size(), j);
    const double step = kRelativeStep * (x[j] != 0 ? std::abs(x[j]) : typical);
    const auto values = [&](double t) { return Vector::Constant(1, f.Value(x + t * unit)).eval(); };
    if (const auto wrong = Compare(gradient.segment(j, 1), step, values)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("`gradient` gives %.8g at index %d, but differences of `value` give %.8g",
                          wrong->claimed, j, wrong->measured));
    }
    if (!f.has_hessian()) continue;
    const auto gradients = [&](double t) { return Gather(f.Gradient(x + t * unit), smooth); };
    const Vector column = Gather(f.HessianProduct(x, gradient, unit), smooth);
    if (const auto wrong = Compare(column, step, gradients)) {
      return absl::InvalidArgumentError(
          absl::StrFormat("`hessian_product` gives %.8g for the entry (%d, %d), but differences of "
                          "`gradient` give %.8g",
                          wrong->claimed, smooth[wrong->entry], j, wrong->measured));
    }
  }
  return absl::OkStatus();
}

// Compares the proximal point with points on the way from it to x and to 0, moving either all
// entries or one.
absl::Status CheckProx(const Penalty& r, const PenaltyTerms& terms, const Vector& x, double step) {
  Vector found = x;
  r.Prox(terms, step, found);
  const auto cost = [&](const Vector& u) {
    return step * r.Value(terms, u) + (u - x).squaredNorm() / 2;
  };
  const double least = cost(found);
  const auto beats = [&](const Vector& way) {
    return std::ranges::any_of(
        std::initializer_list<double>{1, 0.3, 0.01, 1e-4, -1e-4, -0.01, -0.3}, [&](double share) {
          const double other = cost(found + share * way);
          return other + 1e-10 * (std::abs(other) + x.squaredNorm()) < least;
        });
  };
  const auto failure = [&](const std::string& place) {
    return absl::InvalidArgumentError(absl::StrFormat(
        "`prox` with a step of %.3g does not minimize step * value(u) + |u - x|^2 / 2: a change %s "
        "lowers that",
        step, place));
  };
  for (const Index j : Sample(AllCoordinates(x.size()))) {
    const Vector unit = Vector::Unit(x.size(), j);
    if (beats((x[j] - found[j]) * unit) || beats(-found[j] * unit)) {
      return failure(absl::StrFormat("at index %d", j));
    }
  }
  return beats(x - found) || beats(-found) ? failure("of all entries") : absl::OkStatus();
}

absl::Status CheckPenalty(const PenaltyFunctions& functions, const Penalty& r, const Vector& x) {
  const PenaltyTerms terms{1, Vector::Ones(x.size()), {}, {}};
  absl::Status status =
      CheckDerivatives(UserFunction(functions, "the penalty"), x, r.SmoothCoordinates(terms, x));
  // From steps that barely move x to ones that take much of it to 0.
  const double value = std::abs(r.Value(terms, x));
  const double scale = value > 0 && !x.isZero(0) ? x.squaredNorm() / value : 1;
  for (const double share : {0.01, 0.1, 0.3, 1.0}) {
    if (status.ok()) status = CheckProx(r, terms, x, share * scale);
  }
  return status;
}

absl::Status CheckAt(std::span<const double> x,
                     absl::FunctionRef<absl::Status(const Vector&)> check) {
  const Vector point = Eigen::Map<const Vector>(x.data(), std::ssize(x));
  if (x.empty() || !point.allFinite())
    return absl::InvalidArgumentError("x must hold finite numbers");
  try {
    return check(point);
  } catch (const CallbackError& error) {
    return error.status();
  }
}

}  // namespace

absl::Status CheckFunctions(const SmoothFunctions& functions, std::span<const double> x) {
  if (const auto smooth = CustomSmooth(functions); !smooth.ok()) return smooth.status();
  if (std::ssize(x) != functions.size) {
    return absl::InvalidArgumentError(
        absl::StrFormat("x has %d entries, but the size of h is %d", x.size(), functions.size));
  }
  return CheckAt(x, [&](const Vector& point) {
    return CheckDerivatives(UserFunction(functions, "h"), point, AllCoordinates(point.size()));
  });
}

absl::Status CheckFunctions(const PenaltyFunctions& functions, std::span<const double> x) {
  const absl::StatusOr<PenaltyPtr> penalty = CustomPenalty(functions);
  if (!penalty.ok()) return penalty.status();
  return CheckAt(x, [&](const Vector& point) { return CheckPenalty(functions, **penalty, point); });
}

}  // namespace scnpg
