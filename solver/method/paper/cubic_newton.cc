#include "solver/method/paper/cubic_newton.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "solver/algebra/cubic.h"
#include "solver/method/hessian.h"
#include "solver/method/paper/line_search.h"

namespace scnpg {
namespace {

// Up to this size the Hessian is formed and decomposed. Beyond it that would take longer than the
// Lanczos process, and in the end too much memory.
constexpr Index kLargestDense = 128;
constexpr int kMaxLanczosSteps = 300;

class CubicNewtonStep final : public Refinement {
 public:
  CubicNewtonStep(const Objective& objective, const PaperSettings& settings, bool adaptive,
                  const Interrupt& interrupt)
      : objective_(&objective), settings_(settings), adaptive_(adaptive), interrupt_(&interrupt) {}

  void Begin() override { sigma_ = settings_.sigma_initial; }

  StepReport Apply(const RecentMoves& moves, Point& point) override {
    const double threshold = ActiveThreshold(settings_, moves);
    const Subspace subspace = ActiveSubspace(point.x, threshold);
    if (subspace.empty()) return {.threshold = threshold, .sigma = adaptive_ ? sigma_ : 0};

    const double sigma = adaptive_ ? sigma_ : BoundedSigma(point.x, subspace);
    const CubicStep model = MinimizeModel(point, subspace, sigma);
    const LineSearch::Accepted step = Backtrack(subspace, model.step, point);
    if (adaptive_) AdaptSigma(step, model.PredictedDecrease(step.length));
    return {std::ssize(subspace), threshold, sigma, step.length};
  }

 private:
  Subspace ActiveSubspace(const Vector& x, double threshold) const {
    const Regularizer& g = objective_->regularizer();
    const Vector sizes = g.penalty().BlockNorms(g.terms(), x);
    Subspace subspace = g.Face(x);
    std::erase_if(subspace, [&](Index j) { return sizes[j] == 0 || sizes[j] < threshold; });
    return subspace;
  }

  double BoundedSigma(const Vector& x, const Subspace& subspace) const {
    const double bound = settings_.omega * HessianLipschitzBound(*objective_, x, subspace);
    return settings_.sigma_factor * (bound + settings_.c);
  }

  CubicStep MinimizeModel(const Point& point, const Subspace& subspace, double sigma) const {
    const Vector gradient = SubspaceGradient(*objective_, point, subspace);
    if (std::ssize(subspace) <= kLargestDense) {
      return MinimizeCubic(HessianMatrix(*objective_, point, subspace, settings_.eta), gradient,
                           sigma);
    }
    // An error of the order of |g|^2 keeps the convergence quadratic.
    const double tolerance = std::clamp(gradient.norm(), 1e-8, 1e-2) * gradient.norm();
    return MinimizeCubic(HessianOperator(*objective_, point, subspace, settings_.eta), gradient,
                         sigma, {tolerance, kMaxLanczosSteps, interrupt_});
  }

  LineSearch::Accepted Backtrack(const Subspace& subspace, const Vector& direction, Point& point) {
    const auto sufficient = [this, norm = direction.norm()](double length) {
      const double distance = length * norm;
      return distance * distance * (settings_.eta / 4 + settings_.c / 6 * distance);
    };
    return search_.Apply(*objective_, subspace, direction, settings_.q, sufficient, point);
  }

  void AdaptSigma(const LineSearch::Accepted& step, double predicted) {
    // Adding the noise makes the ratio 1 where both decreases are below rounding error.
    const double ratio =
        step.length > 0 ? (step.decrease + step.noise) / (predicted + step.noise) : 0;
    if (ratio >= settings_.eta2) sigma_ = std::max(settings_.sigma_min, settings_.gamma1 * sigma_);
    if (ratio <= settings_.eta1) sigma_ = std::min(settings_.sigma_max, settings_.gamma2 * sigma_);
  }

  const Objective* objective_;
  PaperSettings settings_;
  bool adaptive_;
  const Interrupt* interrupt_;
  double sigma_ = 0;
  LineSearch search_;
};

}  // namespace

double ActiveThreshold(const PaperSettings& settings, const RecentMoves& moves) {
  const double travelled = moves.proximal + moves.refinement;
  double exponent = 1;
  switch (settings.threshold_rule) {
    case ThresholdRule::kExperiments:
      return std::pow(
          (settings.tau1 * moves.proximal + settings.tau2 * moves.refinement) / moves.alpha,
          settings.tau3);
    case ThresholdRule::kKnownExponent:
      exponent = 0.9 * std::min(1.0, (1 - settings.kl_exponent) / settings.kl_exponent);
      break;
    case ThresholdRule::kUnknownExponent:
      if (travelled > 0) exponent = std::min(1.0, 1 / std::sqrt(std::abs(std::log(travelled))));
      break;
  }
  return settings.threshold_scale * std::pow(travelled, exponent);
}

double HessianLipschitzBound(const Objective& objective, const Vector& x,
                             const Subspace& subspace) {
  const Regularizer& g = objective.regularizer();
  return g.penalty().HessianBound(g.terms(), x) + *objective.smooth().HessianLipschitz(subspace);
}

std::unique_ptr<Refinement> MakeCubicNewtonStep(const Objective& objective,
                                                const PaperSettings& settings, bool adaptive,
                                                const Interrupt& interrupt) {
  return std::make_unique<CubicNewtonStep>(objective, settings, adaptive, interrupt);
}

}  // namespace scnpg
