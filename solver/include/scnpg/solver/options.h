// The options of the functions in solve.h: the method, the start, the stop rule, and the settings
// of paths, cross-validation and stability selection.
#ifndef SCNPG_SOLVER_OPTIONS_H_
#define SCNPG_SOLVER_OPTIONS_H_

#include <cstdint>
#include <optional>
#include <variant>
#include <vector>

#include "scnpg/solver/problem.h"

namespace scnpg {

enum class Method : uint8_t {
  kAuto,    // A proximal Newton method on working sets, and the fastest.
  kAscnPg,  // The paper's Algorithm 2.
  kScnPg,   // The paper's Algorithm 1.
  kManAcc,  // Bareilles, Iutzeler and Malick's Newton acceleration on the support.
  kPg,      // Proximal gradient.
};

// With kPaper, any parameter, stop rule or start that is not set takes its value from the paper's
// experiments.
enum class Preset : uint8_t { kNone, kPaper };

// A solve ends as soon as one rule is met.
struct StopRule {
  // A solve has converged when the KKT residual is at most tolerance * lambda_max, and is also that
  // small in each feature's own units. With 0, it goes on until only rounding error is left.
  // Default 1e-9.
  std::optional<double> tolerance;
  // A solve has also converged once a step is shorter than this fraction of the point's norm. This
  // is the paper's rule, and it can be met far from a solution. Default: off.
  std::optional<double> relative_step;
  // The limit for each solve. Default 200,000.
  std::optional<int64_t> max_iterations;
  // The limit for the whole call. Default: none.
  std::optional<double> time_limit_seconds;
};

struct ZeroStart {};
// The solution under the l1 penalty, by default with a weight that matches the problem's penalty.
struct LassoStart {
  std::optional<double> lambda;
};
// Standard normal coefficients.
struct RandomStart {};
// A start with one coefficient for each feature, in the data's own units. An intercept that is not
// set is fitted. With several outputs, `coefficients` holds those of one output after another, and
// `intercepts` is empty or has one for each output.
struct PointStart {
  std::vector<double> coefficients;
  std::optional<double> intercept;
  std::vector<double> intercepts{};
};
using Start = std::variant<ZeroStart, LassoStart, RandomStart, PointStart>;

// The threshold below which a coordinate stays out of the Newton step, with p the length of the
// last proximal step and s that of the Newton step before it.
enum class ThresholdRule : uint8_t {
  kExperiments,      // ((tau1 p + tau2 s) / step)^tau3.
  kKnownExponent,    // C (p + s)^gamma, with gamma just below min(1, (1 - theta) / theta).
  kUnknownExponent,  // C (p + s)^gamma, with gamma = |ln(p + s)|^(-1/2).
};

// The parameters of the paper's algorithms, under the paper's names.
struct MethodParameters {
  // The proximal step's length, alpha. Default: found by backtracking.
  std::optional<double> step;
  // A Newton step d must lower F by eta |d|^2 / 4 + c |d|^3 / 6, and eta I is added to the Hessian.
  std::optional<double> c;
  std::optional<double> eta;
  // The line search shortens a step by this factor.
  std::optional<double> q;

  std::optional<ThresholdRule> threshold_rule;
  std::optional<double> tau1;
  std::optional<double> tau2;
  std::optional<double> tau3;
  std::optional<double> threshold_scale;  // C.
  std::optional<double> kl_exponent;      // theta.

  // ASCN-PG multiplies sigma by gamma2 if the ratio of true to predicted decrease is at most eta1,
  // and by gamma1 if it is at least eta2.
  std::optional<double> eta1;
  std::optional<double> eta2;
  std::optional<double> gamma1;
  std::optional<double> gamma2;
  std::optional<double> sigma_min;
  std::optional<double> sigma_max;
  std::optional<double> sigma_initial;

  bool operator==(const MethodParameters&) const = default;
};

struct Options {
  // Default: kAuto, or kAscnPg if a preset or a parameter is given.
  std::optional<Method> method;
  Preset preset = Preset::kNone;
  StopRule stop;
  // Default: zero, or the lasso for a penalty under which a solve from zero would stay there or
  // find a poor minimum. Under the other separable nonconvex penalties, the default is a short
  // continuation from `lambda_ref`.
  std::optional<Start> start;
  MethodParameters parameters;
  // For a nonconvex penalty: how many further starts to try. The lowest objective wins.
  int restarts = 0;
  uint64_t seed = 0;
  // Results repeat bit for bit as long as the number of threads is the same.
  int threads = 1;
  // Under a nonconvex penalty, kAuto goes on from each minimum by adding, dropping and swapping
  // features, and a path also tries fresh starts.
  bool search = true;
};

// Either `lambdas`, or a geometric grid that falls from `Result::lambda_ref`.
struct LambdaGrid {
  // Default 100.
  std::optional<int> count;
  // Default 0.01 if there are more features than rows, else 0.0001.
  std::optional<double> min_ratio;
  std::vector<double> lambdas;
};

// How predictions are scored. kErrorRate needs classes, kAuc the logistic loss, and kCIndex, which
// is Harrell's concordance, the Cox loss.
enum class Measure : uint8_t { kDeviance, kMse, kErrorRate, kAuc, kCIndex };

// One setting for a cross-validation to try. Its fields replace those of the same names in
// `Problem`. Candidates that have the same two pointers and the same ridge share the fits of their
// folds.
struct Candidate {
  LossPtr loss;
  PenaltyPtr penalty;
  double ridge = 0;
  double relax = 0;
};

struct CrossValidationOptions {
  LambdaGrid grid;
  // The folds are drawn from the seed, and stratified by class or event, unless `fold_ids` gives
  // each row's fold as a whole number.
  int fold_count = 10;
  std::vector<double> fold_ids;
  Measure measure = Measure::kDeviance;
  // Selects `lambda_1se` rather than `lambda_min`.
  bool one_standard_error = false;

  // If there are candidates, all are scored on the same folds, and the result is that of the best.
  std::vector<Candidate> candidates{};
  // How many times the cross-validation is repeated, each time with new random folds.
  int repeats = 1;
  // The number of outer folds of a nested cross-validation, or 0 for none. The whole choice is made
  // again without each outer fold, and scored on that fold. With `fold_ids`, each outer fold
  // consists of whole folds.
  int outer_folds = 0;
  // Fills `CrossValidation::predictors`. Until the choice is made, this takes memory for one
  // predictor for each row, lambda and candidate.
  bool keep_predictions = false;
  // Explicit splits, which replace the folds. Each split in turn has one number for each row: 1 to
  // train on the row, -1 to hold it out, and 0 to leave it out. Splits may overlap, and all count
  // equally.
  std::vector<double> splits{};
};

// An information criterion is D + c times the support size, with c = 2 (AIC), log n (BIC), or
// log n + 2 log p (EBIC). D is n log(RSS / n) for the squared loss, and otherwise the summed
// deviance. Weights count as if their mean were 1.
enum class Criterion : uint8_t { kAic, kBic, kEbic };

struct StabilityOptions {
  // The grid of each half of the rows, which starts from that half's own `lambda_ref`.
  LambdaGrid grid;
  // How often the rows are split into two halves.
  int pairs = 50;
  // A feature is stable if at least this share of the halves picks it. It must be above 0.5.
  double threshold = 0.75;
  // How many features or groups each half picks. Default: the most that keep `Stability::bound`
  // within `max_false`.
  std::optional<int64_t> picks;
  double max_false = 1;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_OPTIONS_H_
