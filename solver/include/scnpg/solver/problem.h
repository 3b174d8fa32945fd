// The problem that the library solves: over the coefficients z and the intercept b,
//
//     minimize  F = h + g,   h = sum_i w_i loss(u_i, y_i),   u = A z + b + offsets,
//
// where g is a penalty on z with weight lambda. The methods are those of Xia and Tao's paper on the
// subspace cubic Newton proximal gradient method (SCN-PG), "the paper" in these sources.
//
// A model with several outputs, one for each class or response, has a z, a b and a u for each.

#ifndef SCNPG_SOLVER_PROBLEM_H_
#define SCNPG_SOLVER_PROBLEM_H_

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "absl/status/statusor.h"
#include "scnpg/solver/matrix.h"

namespace scnpg {

// Losses, penalties and smooth parts are immutable, so problems and threads may share them.
class Loss;
class Penalty;
class SmoothPart;
using LossPtr = std::shared_ptr<const Loss>;
using PenaltyPtr = std::shared_ptr<const Penalty>;
using SmoothPtr = std::shared_ptr<const SmoothPart>;

// (u - y)^2 / 2.
LossPtr SquaredLoss();
// log(1 + exp(-y u)), for y = +1 or -1.
LossPtr LogisticLoss();
// exp(u) - y u, for y >= 0.
LossPtr PoissonLoss();
// y exp(-u) + u, for y > 0.
LossPtr GammaLoss();
// exp((2 - p) u) / (2 - p) - y exp((1 - p) u) / (1 - p), for y >= 0 and a p between 1 and 2.
absl::StatusOr<LossPtr> TweedieLoss(double variance_power);
// (y + theta) log(theta + exp(u)) - y u, for y >= 0. Without a theta, each solution estimates its
// own, and the loss also has lgamma(theta) - lgamma(y + theta) - theta log(theta).
absl::StatusOr<LossPtr> NegativeBinomialLoss(std::optional<double> theta = std::nullopt);
// r^2 / 2 for a residual |r| <= delta, and delta (|r| - delta / 2) beyond.
absl::StatusOr<LossPtr> HuberLoss(double delta);

// log(sum_k exp(u_k)) - u_y, for the classes y = 0, 1, 2 and so on. The intercepts sum to 0.
LossPtr MultinomialLoss();
// The negative log partial likelihood of the times y. The problem needs `events`, and its intercept
// is 0.
enum class Ties : uint8_t { kEfron, kBreslow };
LossPtr CoxLoss(Ties ties = Ties::kEfron);

// For `Problem::smooth`: z'Qz / 2 - b'z. Q must be symmetric, and may be singular or indefinite.
absl::StatusOr<SmoothPtr> QuadraticForm(const Matrix& q, const std::vector<double>& b);

// lambda (|z|_1 - mu |z|_2).
absl::StatusOr<PenaltyPtr> L1MinusL2Penalty(double mu);
// lambda |z|_1 / |z|_2, where the ratio counts as 1 at z = 0.
PenaltyPtr L1OverL2Penalty();

// l1_ratio times the lasso plus 1 - l1_ratio times the group lasso. The problem needs `groups`.
absl::StatusOr<PenaltyPtr> SparseGroupPenalty(double l1_ratio);

// Each of the following penalties is a sum over the magnitudes t of the coefficients, or over the
// norms t of their groups.
PenaltyPtr L1Penalty();
// lambda (l1_ratio t + (1 - l1_ratio) t^2 / 2).
absl::StatusOr<PenaltyPtr> ElasticNetPenalty(double l1_ratio);
// lambda t - t^2 / (2 gamma) up to t = gamma lambda, and constant from there.
absl::StatusOr<PenaltyPtr> McpPenalty(double gamma);
// lambda t up to t = lambda; its slope then falls evenly to 0 at t = gamma lambda.
absl::StatusOr<PenaltyPtr> ScadPenalty(double gamma);
// lambda t^power.
absl::StatusOr<PenaltyPtr> LpPenalty(double power);
// lambda log(1 + t / epsilon).
absl::StatusOr<PenaltyPtr> LogSumPenalty(double epsilon);
// lambda if t is not 0.
PenaltyPtr L0Penalty();

// Whether the weights w are divided by their sum.
enum class LossScale : uint8_t { kMean, kSum };

struct Problem {
  Matrix features;
  std::vector<double> response;
  // Each list has one entry for each row. Empty lists stand for weights of 1 and offsets of 0. With
  // several outputs, `offsets` holds those of one output after another.
  std::vector<double> weights;
  std::vector<double> offsets;

  LossPtr loss = SquaredLoss();
  LossScale loss_scale = LossScale::kMean;
  PenaltyPtr penalty = L1Penalty();
  // If `lambda` is not set, it is `lambda_ratio` times `Result::lambda_ref`.
  std::optional<double> lambda;
  double lambda_ratio = 0.05;

  bool intercept = true;
  // Solves for features divided by their standard deviation, and centred if there is an intercept.
  // Coefficients and bounds stay in the data's own units.
  bool standardize = false;

  // One multiplier of the penalty for each feature, or none for all 1. With 0 a feature is not
  // penalized, and with infinity it is left out.
  std::vector<double> penalty_factors;
  // Each list has one bound for each feature, one bound for all, or none. Zero must lie between the
  // bounds.
  std::vector<double> lower_bounds;
  std::vector<double> upper_bounds;

  // If set, this is the smooth part h: a `QuadraticForm`, or your own from custom.h. The problem
  // then has no intercept, and its features, response and loss are not read. Weights, offsets,
  // standardization and cross-validation are refused, as there are no rows.
  SmoothPtr smooth{};

  // For the squared and the Huber loss: how many responses `response` holds, one after another. The
  // loss is summed over them.
  int response_count = 1;

  // For the Cox loss, each list has one entry for each row. `events` is 1 for an event and 0 for a
  // censored time. The optional `entries` give the time after which a row is at risk, and the
  // optional `strata` give its stratum as a whole number.
  std::vector<double> events{};
  std::vector<double> entries{};
  std::vector<double> strata{};

  // The group of each feature as a whole number, or empty for no groups. A group spans all outputs,
  // and its features must share one penalty factor. A group's penalty is that factor, times the
  // square root of its number of features, times the penalty function at its Euclidean norm.
  std::vector<double> groups{};

  // Adds ridge |z|^2 / 2 to g, over the coefficients whose penalty factor is not 0. Neither lambda
  // nor the factors multiply it.
  double ridge = 0;
  // The largest number of penalized features, or groups, that a solution may have. `Solve` accepts
  // it only with `L0Penalty`, and with `lambda` = 0 it then looks for the best subset of that size.
  // A path ends before the first lambda whose solution has more. Under `L0Penalty`, a grid that
  // sets nothing runs through the sizes from 0 to this limit, at lambda = 0.
  std::optional<int64_t> max_support = std::nullopt;

  // The degree of relaxation, from 0 to 1. Each solution's coefficients are 1 - relax times those
  // of the penalized fit, plus relax times those that minimize h on the same support, within the
  // bounds. The objective, KKT residual, theta and certificate remain those of the penalized fit.
  double relax = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PROBLEM_H_
