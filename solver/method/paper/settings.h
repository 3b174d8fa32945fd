#ifndef SCNPG_SOLVER_METHOD_PAPER_SETTINGS_H_
#define SCNPG_SOLVER_METHOD_PAPER_SETTINGS_H_

#include <optional>

#include "scnpg/solver/options.h"

namespace scnpg {

// `MethodParameters` with every default filled in.
struct PaperSettings {
  std::optional<double> step;
  double c = 1e-3;
  double eta = 1e-10;
  double q = 0.95;

  ThresholdRule threshold_rule = ThresholdRule::kExperiments;
  double tau1 = 0.99;
  double tau2 = 0.01;
  double tau3 = 0.9;
  double threshold_scale = 1;
  double kl_exponent = 0.5;

  double eta1 = 0.1;
  double eta2 = 0.9;
  double gamma1 = 0.5;
  double gamma2 = 2;
  double sigma_min = 0;
  double sigma_max = 0;
  double sigma_initial = 0;

  // SCN-PG takes M = omega times the Lipschitz bound, and sigma = sigma_factor (M + c).
  double omega = 1.1;
  double sigma_factor = 0.67;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_PAPER_SETTINGS_H_
