#include "solver/selection/presets.h"

#include <algorithm>
#include <cstdint>
#include <string>

#include "absl/strings/str_cat.h"
#include "solver/base/require.h"
#include "solver/loss/loss.h"
#include "solver/penalty/penalty.h"
#include "solver/smooth/smooth_part.h"

namespace scnpg {
namespace {

// The settings of one of the paper's three groups of experiments.
struct Experiment {
  double step;
  double tau3;
  double manacc_eta;
  double relative_step;
  int64_t max_iterations;
  double time_limit_seconds;
};
constexpr Experiment kRecovery{2, 0.85, 1e-4, 1e-8, 200'000, 50};
constexpr Experiment kSyntheticClasses{0.1, 0.9, 1e-3, 1e-8, 200'000, 50};
constexpr Experiment kRealClasses{1, 0.9, 1e-3, 1e-6, 50'000, 1000};

// The paper's synthetic classes have more features than rows, and its real ones have fewer.
const Experiment& NearestExperiment(const Problem& problem) {
  if (problem.smooth != nullptr || !problem.loss->traits().classifies) return kRecovery;
  return problem.features.columns() > problem.features.rows() ? kSyntheticClasses : kRealClasses;
}

template <typename T>
void SetDefault(std::optional<T>& option, T value) {
  if (!option) option = std::move(value);
}

absl::Status CheckHessianBound(const Problem& problem) {
  const PenaltyTraits penalty = problem.penalty->traits();
  std::string lacking;
  if (!penalty.has_hessian_bound) lacking = penalty.name + " penalty";
  if (problem.smooth != nullptr) {
    if (!problem.smooth->HessianLipschitz({})) lacking = "smooth part";
  } else if (const Loss::Traits loss = problem.loss->traits(); !loss.max_third_derivative) {
    lacking = loss.name + " loss";
  }
  if (lacking.empty()) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("the method scn-pg needs a bound on the Hessian's Lipschitz constant, and the ",
                   lacking, " has none. Use ascn-pg, which adapts without one"));
}

}  // namespace

Options ApplyPreset(const Problem& problem, Options options) {
  const bool plain = options.preset == Preset::kNone && options.parameters == MethodParameters{};
  SetDefault(options.method, plain ? Method::kAuto : Method::kAscnPg);
  if (options.preset == Preset::kNone || options.method == Method::kAuto) return options;

  const Experiment& experiment = NearestExperiment(problem);
  SetDefault(options.parameters.step, experiment.step);
  SetDefault(options.parameters.tau3, experiment.tau3);
  if (options.method == Method::kManAcc) SetDefault(options.parameters.eta, experiment.manacc_eta);
  SetDefault(options.stop.tolerance, 0.0);
  SetDefault(options.stop.relative_step, experiment.relative_step);
  SetDefault(options.stop.max_iterations, experiment.max_iterations);
  SetDefault(options.stop.time_limit_seconds, experiment.time_limit_seconds);
  if (!options.start && &experiment == &kRecovery) options.start = LassoStart{1e-3};
  if (!options.start) options.start = RandomStart{};
  return options;
}

PaperSettings ResolveSettings(const Problem& problem, const Options& options, double lambda) {
  const MethodParameters& given = options.parameters;
  const bool preset = options.preset == Preset::kPaper;
  PaperSettings s;
  s.step = given.step;
  s.c = given.c.value_or(s.c);
  s.eta = given.eta.value_or(s.eta);
  s.q = given.q.value_or(s.q);
  s.threshold_rule = given.threshold_rule.value_or(s.threshold_rule);
  s.tau1 = given.tau1.value_or(s.tau1);
  s.tau2 = given.tau2.value_or(s.tau2);
  s.tau3 = given.tau3.value_or(s.tau3);
  s.threshold_scale = given.threshold_scale.value_or(s.threshold_scale);
  s.kl_exponent = given.kl_exponent.value_or(s.kl_exponent);
  s.eta1 = given.eta1.value_or(s.eta1);
  s.eta2 = given.eta2.value_or(s.eta2);
  s.gamma1 = given.gamma1.value_or(s.gamma1);
  s.gamma2 = given.gamma2.value_or(s.gamma2);
  s.sigma_min = given.sigma_min.value_or(2 * s.c);
  // The paper's ceiling suits its own data, whose features have unit scale.
  s.sigma_max = given.sigma_max.value_or((preset ? 100 : 1e15) * s.sigma_min);
  s.sigma_initial = given.sigma_initial.value_or(std::min(25 * s.sigma_min, s.sigma_max));
  if (preset && &NearestExperiment(problem) == &kRecovery && lambda > 0) {
    // These runs use 256 where the bound has 36 lambda.
    s.omega = std::max(s.omega, 256 / (36 * lambda));
    s.sigma_factor = 1;
  }
  return s;
}

absl::Status ValidateSettings(const Problem& problem, const Options& options) {
  if (options.method == Method::kAuto) {
    if (options.preset == Preset::kNone && options.parameters == MethodParameters{}) {
      return absl::OkStatus();
    }
    return absl::InvalidArgumentError(
        "the method auto takes no preset, step or other parameter. Leave them out, or choose "
        "ascn-pg, scn-pg, manacc or pg");
  }
  const PaperSettings s = ResolveSettings(problem, options, 0);
  absl::Status status = Require("step", s.step, kPositive);
  status.Update(Require("c", s.c, kPositive));
  status.Update(Require("eta", s.eta, kNotNegative));
  status.Update(Require("q", s.q, kOpenUnit));
  status.Update(Require("tau1", s.tau1, kNotNegative));
  status.Update(Require("tau2", s.tau2, kNotNegative));
  status.Update(Require("tau3", s.tau3, kPositive));
  status.Update(Require("threshold_scale", s.threshold_scale, kPositive));
  status.Update(Require("kl_exponent", s.kl_exponent, kOpenUnit));
  status.Update(Require("eta1", s.eta1, kOpenUnit));
  status.Update(Require("eta2", s.eta2, kOpenUnit));
  status.Update(Require("gamma1", s.gamma1, kOpenUnit));
  status.Update(Require("gamma2", s.gamma2, kAboveOne));
  status.Update(Require("sigma_min", s.sigma_min, kPositive));
  status.Update(Require("sigma_max", s.sigma_max, kPositive));
  status.Update(Require("sigma_initial", s.sigma_initial, kPositive));
  if (s.eta2 <= s.eta1) {
    status.Update(Violation("eta2", s.eta2, absl::StrCat("above eta1, which is ", s.eta1)));
  }
  if (s.sigma_max < s.sigma_min) {
    status.Update(Violation("sigma_max", s.sigma_max,
                            absl::StrCat("at least sigma_min, which is ", s.sigma_min)));
  }
  if (options.method == Method::kScnPg) status.Update(CheckHessianBound(problem));
  return status;
}

}  // namespace scnpg
