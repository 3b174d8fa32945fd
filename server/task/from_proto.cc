#include "server/task/from_proto.h"

#include <optional>

#include "proto/option_catalog.h"
#include "server/base/errors.h"
#include "server/task/solver_errors.h"

// An `optional` field of a message as a std::optional.
#define SCNPG_OPTIONAL(message, field) \
  ((message).has_##field() ? std::optional((message).field()) : std::nullopt)

namespace scnpg::server {
namespace {

std::optional<Method> SettingOf(v1::Method method) {
  switch (method) {
    case v1::METHOD_AUTO:
      return Method::kAuto;
    case v1::METHOD_ASCN_PG:
      return Method::kAscnPg;
    case v1::METHOD_SCN_PG:
      return Method::kScnPg;
    case v1::METHOD_MANACC:
      return Method::kManAcc;
    case v1::METHOD_PG:
      return Method::kPg;
    default:
      return std::nullopt;
  }
}

std::optional<ThresholdRule> SettingOf(v1::ThresholdRule rule) {
  switch (rule) {
    case v1::THRESHOLD_RULE_EXPERIMENTS:
      return ThresholdRule::kExperiments;
    case v1::THRESHOLD_RULE_KNOWN_EXPONENT:
      return ThresholdRule::kKnownExponent;
    case v1::THRESHOLD_RULE_UNKNOWN_EXPONENT:
      return ThresholdRule::kUnknownExponent;
    default:
      return std::nullopt;
  }
}

std::optional<Start> SettingOf(const v1::Start& start) {
  if (start.has_zero()) return ZeroStart{};
  if (start.has_lasso()) return LassoStart{SCNPG_OPTIONAL(start.lasso(), lambda)};
  if (start.has_random()) return RandomStart{};
  return std::nullopt;
}

StopRule SettingOf(const v1::StopRule& stop) {
  return {.tolerance = SCNPG_OPTIONAL(stop, tolerance),
          .relative_step = SCNPG_OPTIONAL(stop, relative_step),
          .max_iterations = SCNPG_OPTIONAL(stop, max_iterations),
          .time_limit_seconds = SCNPG_OPTIONAL(stop, time_limit_seconds)};
}

MethodParameters SettingOf(const v1::MethodParameters& parameters) {
  return {.step = SCNPG_OPTIONAL(parameters, step),
          .c = SCNPG_OPTIONAL(parameters, c),
          .eta = SCNPG_OPTIONAL(parameters, eta),
          .q = SCNPG_OPTIONAL(parameters, q),
          .threshold_rule = SettingOf(parameters.threshold_rule()),
          .tau1 = SCNPG_OPTIONAL(parameters, tau1),
          .tau2 = SCNPG_OPTIONAL(parameters, tau2),
          .tau3 = SCNPG_OPTIONAL(parameters, tau3),
          .threshold_scale = SCNPG_OPTIONAL(parameters, threshold_scale),
          .kl_exponent = SCNPG_OPTIONAL(parameters, kl_exponent),
          .eta1 = SCNPG_OPTIONAL(parameters, eta1),
          .eta2 = SCNPG_OPTIONAL(parameters, eta2),
          .gamma1 = SCNPG_OPTIONAL(parameters, gamma1),
          .gamma2 = SCNPG_OPTIONAL(parameters, gamma2),
          .sigma_min = SCNPG_OPTIONAL(parameters, sigma_min),
          .sigma_max = SCNPG_OPTIONAL(parameters, sigma_max),
          .sigma_initial = SCNPG_OPTIONAL(parameters, sigma_initial)};
}

absl::StatusOr<LossPtr> MakeLoss(const v1::Loss& loss) {
  switch (loss.kind_case()) {
    case v1::Loss::kSquared:
    // A quadratic form is fitted as `Problem::smooth`. Its model predicts as that of least squares.
    case v1::Loss::kQuadratic:
      return SquaredLoss();
    case v1::Loss::kLogistic:
      return LogisticLoss();
    case v1::Loss::kPoisson:
      return PoissonLoss();
    case v1::Loss::kHuber:
      return HuberLoss(loss.huber().delta());
    case v1::Loss::kGamma:
      return GammaLoss();
    case v1::Loss::kTweedie:
      return TweedieLoss(loss.tweedie().variance_power());
    case v1::Loss::kNegativeBinomial:
      return NegativeBinomialLoss(SCNPG_OPTIONAL(loss.negative_binomial(), theta));
    case v1::Loss::kMultinomial:
      return MultinomialLoss();
    case v1::Loss::kCox:
      return CoxLoss(loss.cox().ties() == v1::TIES_BRESLOW ? Ties::kBreslow : Ties::kEfron);
    case v1::Loss::KIND_NOT_SET:
      break;
  }
  return Error(Reason::kInvalidRequest, "a kind of loss must be set");
}

absl::StatusOr<PenaltyPtr> MakePenalty(const v1::Penalty& penalty) {
  switch (penalty.kind_case()) {
    case v1::Penalty::kL1:
      return L1Penalty();
    case v1::Penalty::kL1MinusL2:
      return L1MinusL2Penalty(penalty.l1_minus_l2().mu());
    case v1::Penalty::kL1OverL2:
      return L1OverL2Penalty();
    case v1::Penalty::kElasticNet:
      return ElasticNetPenalty(penalty.elastic_net().l1_ratio());
    case v1::Penalty::kMcp:
      return McpPenalty(penalty.mcp().gamma());
    case v1::Penalty::kScad:
      return ScadPenalty(penalty.scad().gamma());
    case v1::Penalty::kLp:
      return LpPenalty(penalty.lp().power());
    case v1::Penalty::kLogSum:
      return LogSumPenalty(penalty.log_sum().epsilon());
    case v1::Penalty::kL0:
      return L0Penalty();
    case v1::Penalty::kSparseGroup:
      return SparseGroupPenalty(penalty.sparse_group().l1_ratio());
    case v1::Penalty::KIND_NOT_SET:
      break;
  }
  return Error(Reason::kInvalidRequest, "a kind of penalty must be set");
}

// Makes a loss or a penalty. A shape parameter that was left out takes the default that its field
// describes.
template <typename Choice, typename Made>
absl::StatusOr<Made> MakeShaped(Choice choice, absl::StatusOr<Made> (*make)(const Choice&)) {
  FillDefaultValues(choice);
  absl::StatusOr<Made> made = make(choice);
  return made.ok() ? made : InOptionsTerms(made.status());
}

}  // namespace

absl::StatusOr<LossPtr> FromProto(const v1::Loss& loss) { return MakeShaped(loss, MakeLoss); }

absl::StatusOr<PenaltyPtr> FromProto(const v1::Penalty& penalty) {
  return MakeShaped(penalty, MakePenalty);
}

Coefficients FromProto(const v1::Coefficients& nonzeros, double intercept,
                       const google::protobuf::RepeatedField<double>& intercepts) {
  return {.indices = {nonzeros.indices().begin(), nonzeros.indices().end()},
          .values = {nonzeros.values().begin(), nonzeros.values().end()},
          .intercept = intercept,
          .outputs = {nonzeros.outputs().begin(), nonzeros.outputs().end()},
          .intercepts = {intercepts.begin(), intercepts.end()}};
}

LambdaGrid FromProto(const v1::LambdaGrid& grid) {
  return {.count = SCNPG_OPTIONAL(grid, count),
          .min_ratio = SCNPG_OPTIONAL(grid, min_ratio),
          .lambdas = {grid.lambdas().begin(), grid.lambdas().end()}};
}

absl::StatusOr<Problem> FromProto(const v1::Problem& problem) {
  Problem converted;
  SCNPG_ASSIGN_OR_RETURN(converted.loss, FromProto(problem.loss()));
  SCNPG_ASSIGN_OR_RETURN(converted.penalty, FromProto(problem.penalty()));
  if (problem.loss_scale() == v1::LOSS_SCALE_SUM) converted.loss_scale = LossScale::kSum;
  converted.lambda = SCNPG_OPTIONAL(problem, lambda);
  if (problem.has_lambda_ratio()) converted.lambda_ratio = problem.lambda_ratio();
  converted.intercept = !problem.no_intercept();
  converted.standardize = problem.standardize();
  converted.ridge = problem.ridge();
  converted.relax = problem.relax();
  converted.max_support = SCNPG_OPTIONAL(problem, max_support);
  return converted;
}

Options FromProto(const v1::SolverOptions& options) {
  return {.method = SettingOf(options.method()),
          .preset = options.preset() == v1::PRESET_PAPER ? Preset::kPaper : Preset::kNone,
          .stop = SettingOf(options.stop()),
          .start = SettingOf(options.start()),
          .parameters = SettingOf(options.parameters()),
          .restarts = options.restarts(),
          .seed = options.seed(),
          .threads = options.threads(),
          .search = !options.no_search()};
}

Termination FromProto(v1::Termination termination) {
  switch (termination) {
    case v1::TERMINATION_CONVERGED:
      return Termination::kConverged;
    case v1::TERMINATION_ITERATION_LIMIT:
      return Termination::kIterationLimit;
    case v1::TERMINATION_TIME_LIMIT:
      return Termination::kTimeLimit;
    case v1::TERMINATION_DIVERGED:
      return Termination::kDiverged;
    case v1::TERMINATION_UNBOUNDED:
      return Termination::kUnbounded;
    case v1::TERMINATION_CANCELLED:
      return Termination::kCancelled;
    default:
      return Termination::kStalled;
  }
}

Measure FromProto(v1::Measure measure) {
  switch (measure) {
    case v1::MEASURE_MSE:
      return Measure::kMse;
    case v1::MEASURE_ERROR_RATE:
      return Measure::kErrorRate;
    case v1::MEASURE_AUC:
      return Measure::kAuc;
    case v1::MEASURE_C_INDEX:
      return Measure::kCIndex;
    default:
      return Measure::kDeviance;
  }
}

std::optional<Criterion> FromProto(v1::Criterion criterion) {
  switch (criterion) {
    case v1::CRITERION_AIC:
      return Criterion::kAic;
    case v1::CRITERION_BIC:
      return Criterion::kBic;
    case v1::CRITERION_EBIC:
      return Criterion::kEbic;
    default:
      return std::nullopt;
  }
}

StabilityOptions FromProto(const v1::StabilityTask& task) {
  StabilityOptions converted;
  converted.grid = FromProto(task.grid());
  if (task.has_pairs()) converted.pairs = task.pairs();
  if (task.has_threshold()) converted.threshold = task.threshold();
  if (task.has_max_false()) converted.max_false = task.max_false();
  converted.picks = SCNPG_OPTIONAL(task, picks);
  return converted;
}

CrossValidationOptions FromProto(const v1::CrossValidationTask& task) {
  CrossValidationOptions converted;
  converted.grid = FromProto(task.grid());
  if (task.has_fold_count()) converted.fold_count = task.fold_count();
  converted.one_standard_error = task.selection() == v1::SELECTION_ONE_STANDARD_ERROR;
  if (task.has_repeats()) converted.repeats = task.repeats();
  converted.outer_folds = task.outer_folds();
  converted.keep_predictions = task.keep_predictions();
  return converted;
}

}  // namespace scnpg::server
