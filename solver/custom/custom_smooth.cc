#include <algorithm>
#include <cmath>
#include <memory>
#include <utility>

#include "scnpg/solver/custom.h"
#include "solver/algebra/spectrum.h"
#include "solver/base/random.h"
#include "solver/base/require.h"
#include "solver/custom/user_function.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {
namespace {

// No objective of a real problem is this low, and none that falls further has overflowed yet.
constexpr double kUnboundedBelow = -1e100;
// Rounding errors are measured at a few points, and the margin allows for larger ones elsewhere.
constexpr int kNoiseProbes = 2;
constexpr double kNoiseMargin = 4;

// What has been computed at a point so far. The point's copies share it.
struct Memo {
  std::optional<Vector> gradient;
  std::optional<double> noise;
};

Memo& MemoOf(const Point& point) {
  return *std::any_cast<const std::shared_ptr<Memo>&>(point.memo);
}

// Each entry moved by up to two ulps.
Vector Jittered(const Vector& x, int probe) {
  Random random(0, Random::Use::kProbe, probe);
  Vector moved = x;
  for (double& entry : moved) entry *= 1 + 4 * kEpsilon * (random.Uniform() - 0.5);
  return moved;
}

class UserHessian final : public SymmetricOperator {
 public:
  UserHessian(const UserFunction& h, const Vector& x, const Vector& gradient, Subspace subspace)
      : h_(&h), x_(&x), gradient_(&gradient), subspace_(std::move(subspace)) {}

  Vector Apply(const Vector& v) const override {
    return Gather(h_->HessianProduct(*x_, *gradient_, Embed(v, subspace_, x_->size())), subspace_);
  }

 private:
  const UserFunction* h_;
  const Vector* x_;
  const Vector* gradient_;
  Subspace subspace_;
};

// Nothing is known of how the user computes h, so its rounding errors are measured.
class UserSmoothPart final : public SmoothPart {
 public:
  UserSmoothPart(UserFunction h, Index size, std::optional<double> hessian_lipschitz)
      : h_(std::move(h)), size_(size), hessian_lipschitz_(hessian_lipschitz) {}

  Layout layout() const override { return {size_}; }
  bool convex() const override { return h_.convex(); }

  void Evaluate(Point& point) const override {
    point.smooth = h_.Value(point.x);
    point.memo = std::make_shared<Memo>();
  }

  Vector Gradient(const Point& point) const override { return KeptGradient(point); }

  std::unique_ptr<SymmetricOperator> Hessian(const Point& point,
                                             const Subspace& subspace) const override {
    return std::make_unique<UserHessian>(h_, point.x, KeptGradient(point), subspace);
  }

  std::optional<double> HessianLipschitz(const Subspace& /*subspace*/) const override {
    return hessian_lipschitz_;
  }

  double ValueNoise(const Point& point) const override {
    std::optional<double>& noise = MemoOf(point).noise;
    if (noise) return *noise;
    noise = 8 * kEpsilon * std::abs(point.smooth);
    for (int probe = 0; probe < kNoiseProbes; ++probe) {
      const double change = std::abs(h_.Value(Jittered(point.x, probe)) - point.smooth);
      if (std::isfinite(change)) noise = std::max(*noise, kNoiseMargin * change);
    }
    return *noise;
  }

  double GradientNoise(const Point& point, const Subspace& support,
                       const Vector& scales) const override {
    double noise = 0;
    for (int probe = 0; probe < kNoiseProbes; ++probe) {
      const Vector change = h_.Gradient(Jittered(point.x, probe)) - KeptGradient(point);
      noise = std::max(noise, SafeNorm(Gather(change, support).cwiseProduct(scales)));
    }
    return kNoiseMargin * noise;
  }

  double CurvatureNoise(const Point& point, const Subspace& face) const override {
    const Vector values = RitzValues(*Hessian(point, face), std::ssize(face), kNormEstimateSteps);
    const double unit = h_.has_hessian() ? kEpsilon : std::sqrt(kEpsilon);
    return 128 * unit * values.lpNorm<Eigen::Infinity>();
  }

  std::optional<std::string> UnboundedAt(const Point& point,
                                         const Regularizer& /*g*/) const override {
    if (!(point.objective() < kUnboundedBelow)) return std::nullopt;
    return "The objective has fallen below -1e100, so it has no minimum this way.";
  }

 private:
  const Vector& KeptGradient(const Point& point) const {
    if (point.smooth == kInfinity) {
      throw CallbackError(
          "h is infinite at a point that the method had to take. Give a start within its domain, "
          "and "
          "no fixed step");
    }
    std::optional<Vector>& gradient = MemoOf(point).gradient;
    if (!gradient) gradient = h_.Gradient(point.x);
    return *gradient;
  }

  UserFunction h_;
  Index size_;
  std::optional<double> hessian_lipschitz_;
};

}  // namespace

absl::StatusOr<SmoothPtr> CustomSmooth(const SmoothFunctions& functions) {
  const Index size = functions.size;
  const std::optional<double> lipschitz = functions.hessian_lipschitz;
  UserFunction h(functions, "h");
  absl::Status status = h.CheckComplete();
  status.Update(Require("the size of h", static_cast<double>(size), kPositive));
  status.Update(Require("hessian_lipschitz", lipschitz, kNotNegative));
  if (!status.ok()) return status;
  return SmoothPtr(std::make_shared<UserSmoothPart>(std::move(h), size, lipschitz));
}

}  // namespace scnpg
