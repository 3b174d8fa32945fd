// What the functions in solve.h report while they run, and what they return.
#ifndef SCNPG_SOLVER_RESULT_H_
#define SCNPG_SOLVER_RESULT_H_

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

namespace scnpg {

// The state after one iteration, as `Monitor::on_iteration` receives it.
struct Iteration {
  // Counts from 1 through the whole call.
  int64_t iteration = 0;
  double objective = 0;
  // The Euclidean distance from 0 to the subdifferential of F, over all coordinates.
  double kkt = 0;
  // The number of nonzero coefficients, without the intercept.
  int64_t support_size = 0;
  // The number of coordinates in the Newton step: the paper's n_k.
  int64_t subspace_size = 0;
  double seconds = 0;
  // The paper's epsilon_k, sigma_k and accepted step length; 0 where a method has none.
  double threshold = 0;
  double sigma = 0;
  double step_length = 0;
  double lambda = 0;
  // The place of `lambda` in a grid, from 0.
  int lambda_index = 0;
  // `fold` is the fold that is held out or the half that is fitted, and `restart` is the further
  // start that is being tried. Both count from 1, and are 0 where they do not apply. Fold numbers
  // run on through all repeats.
  int fold = 0;
  int restart = 0;
  // The residual that the stop rule asks for: its tolerance times lambda_max.
  double kkt_tolerance = 0;
  // The number of moves by which the local search reached this point from the one before, or 0.
  int64_t search_moves = 0;
  // As in `Solution`.
  std::optional<int64_t> max_support = std::nullopt;
  // Both count from 1, and are 0 where they do not apply. A fold that several candidates share
  // reports the first of them.
  int candidate = 0;
  int outer_fold = 0;
  // In a cross-validation or a stability selection: the number of this path, from 0, and the number
  // of paths in all.
  int part = 0;
  int part_count = 0;
};

enum class Termination : uint8_t {
  kConverged,
  kIterationLimit,
  kTimeLimit,
  kStalled,    // No step makes progress, though the point is not stationary.
  kDiverged,   // A fixed step was too long.
  kUnbounded,  // F keeps falling as the coefficients grow.
  kCancelled,
};

// The nonzero coefficients, in ascending order of index, and the intercept, in the data's units.
struct Coefficients {
  std::vector<int64_t> indices;
  std::vector<double> values;
  double intercept = 0;
  // With several outputs, `outputs` gives the output of each coefficient, in ascending order within
  // one index, and `intercepts` replaces `intercept` with one for each output.
  std::vector<int> outputs{};
  std::vector<double> intercepts{};
};

// The cumulative baseline hazard of one stratum of a Cox model. A row with the predictor u survives
// past a time with the probability exp(-exp(h + u)), where h is the entry of `log_hazards` for the
// last event up to that time.
struct BaselineHazard {
  double stratum = 0;
  // The event times in ascending order, and at each the logarithm of the cumulative hazard at u =
  // 0.
  std::vector<double> times;
  std::vector<double> log_hazards;
};

// Evidence of a solution's quality, beside its KKT residual.
struct Certificate {
  // The smallest eigenvalue of F's Hessian on the support, or 0 if it is within its own rounding
  // error. Not set for an empty support, nor on a path of convex problems.
  std::optional<double> min_eigenvalue;
  // For a large support `min_eigenvalue` is an estimate from above.
  bool min_eigenvalue_estimated = false;
  // For a convex problem: the objective is at most this far above the global minimum.
  std::optional<double> duality_gap;
  // The iteration of this solve from which the support did not change.
  int64_t support_fixed_from = 0;
  // Whether the point is a strict minimizer on its support: the solve converged, `runaway_features`
  // is empty, and `min_eigenvalue` is exact and above 0.
  bool strict_minimizer = false;
  // Up to 10 features whose coefficients could grow for ever while F falls, the fastest first.
  std::vector<int64_t> runaway_features{};
};

// The best point of one solve, however it ended.
struct Solution {
  Termination termination = Termination::kConverged;
  // If the solve did not converge, the cause and what to do about it.
  std::string message;
  double lambda = 0;
  // With `standardize`, the objective and the KKT residual are those of the standardized problem.
  double objective = 0;
  double kkt = 0;
  Coefficients coefficients;
  int64_t iterations = 0;
  double solve_seconds = 0;
  Certificate certificate;
  // Scores on the weighted training rows: the accuracy for classification, and the MSE for
  // regression.
  std::optional<double> training_accuracy;
  std::optional<double> training_mse;
  // With restarts: the objective that each start reached, the first one included.
  std::vector<double> restart_objectives;
  // The number of nonzero coefficients, without the intercept.
  int64_t support_size = 0;
  // The theta of the negative binomial loss, if it was estimated.
  std::optional<double> theta = std::nullopt;
  // For the Cox loss, except on a path: the concordance on the weighted training rows.
  std::optional<double> training_c_index = std::nullopt;
  // How many times the local search added, dropped or swapped a feature or a group to get here.
  int64_t search_moves = 0;
  // The limit on the support under which the solution was found. On a path it is set only if the
  // grid consists of sizes, and it then identifies the solution in place of `lambda`.
  std::optional<int64_t> max_support = std::nullopt;
  // The mean deviance over the weighted training rows.
  std::optional<double> training_deviance = std::nullopt;
  // Whether `Problem::relax` could not be applied, because the support has no unique refit.
  bool unrelaxed = false;
};

// How well a model predicts some rows. Only the scores that suit its loss are set.
struct Scores {
  // For regression: the MSE, and R^2, which is 1 less the MSE divided by the response's variance.
  std::optional<double> mse;
  std::optional<double> r2;
  // The accuracy is for classification, the AUC for two classes, and the concordance for the Cox
  // loss.
  std::optional<double> accuracy;
  std::optional<double> auc;
  std::optional<double> c_index;
  // The confusion matrix, for up to 30 classes: the weight of the first class's rows that is
  // predicted as each class, then the second class's, and so on. Of two classes, -1 is the first.
  std::vector<double> confusion;
};

// How well one model, or one way to choose it, predicts rows that it was not fitted to.
struct HeldOutScore {
  // The mean and the standard error of the cross-validation's measure.
  double mean = 0;
  double standard_error = 0;
  // The same for the null model.
  double null_mean = 0;
  double null_standard_error = 0;
  Scores scores{};
};

struct CrossValidation {
  // A fold, counted from 1, that has no score at `lambda_index`, and why.
  struct FoldFailure {
    int fold = 0;
    int lambda_index = 0;
    std::string message;
    // How many lambdas have no score, or 0 if none has one from `lambda_index` on.
    int lambda_count = 0;
  };

  // How one candidate did at its best lambda. The numbers are NaN if no lambda could be chosen.
  struct CandidateScore {
    // What `Result` would report if this were the only candidate.
    Termination termination = Termination::kConverged;
    std::string message;
    double mean = 0;
    double standard_error = 0;
    double lambda = 0;
    int64_t support_size = 0;
  };

  // The number of folds in each repeat.
  int fold_count = 0;
  // For each solution: the weighted mean of the folds' scores, its standard error, and the number
  // of folds that have a score. The mean and the error are NaN if fewer than two folds have one. If
  // a fold holds fewer than 10 rows of a class, the AUC is that of all folds' predictions together.
  std::vector<double> mean;
  std::vector<double> standard_error;
  std::vector<int> scored_folds;
  // The lambda with the best mean, and the largest one within a standard error of that. Both are
  // NaN if none could be chosen.
  double lambda_min = 0;
  double lambda_1se = 0;
  std::vector<FoldFailure> failures;
  // The places of those two lambdas in `Result::solutions`, if they were chosen.
  std::optional<int> index_min = std::nullopt;
  std::optional<int> index_1se = std::nullopt;

  // The score of the selected solution, if one was chosen. It is optimistic, since the same folds
  // made the choice.
  std::optional<HeldOutScore> held_out = std::nullopt;
  // The score on the outer folds, if at least two of them have one.
  std::optional<HeldOutScore> outer = std::nullopt;
  // Standard errors are those of one repeat, since all repeats use the same rows.
  int repeats = 1;
  // One score for each of the options' candidates, and the index of the best candidate, which all
  // other fields describe.
  std::vector<CandidateScore> candidates{};
  int winner = 0;
  // With `keep_predictions`: each row's linear predictor at the selected solution, by the fold that
  // held it out in the first repeat, or NaN if that failed. Several outputs have theirs in turn.
  std::vector<double> predictors{};
  // With `splits`: for one solution after another, the score of each split, or NaN if it has none.
  std::vector<double> split_scores{};
};

struct Stability {
  struct Feature {
    int64_t index = 0;
    // The share of the finished halves that picked it, or its group.
    double frequency = 0;
    bool stable = false;
  };

  // The features that any half picked, the most frequent first.
  std::vector<Feature> frequencies;
  // `picks` is q, the number of features or groups that each half may pick. `choices` is p, the
  // number of penalized features or groups.
  int64_t picks = 0;
  int64_t choices = 0;
  // A bound on the expected number of stable features that are false: q^2 / ((2 threshold - 1) p).
  // It holds if all false features are equally likely to be picked, and picking is no worse than
  // guessing.
  double bound = 0;
  // The halves that finished, and how many they picked on average.
  int halves = 0;
  double mean_picks = 0;
};

// A reason to doubt an answer, whether or not it converged.
struct Warning {
  // A stable word for programs, such as "runaway_coefficients".
  std::string reason;
  // In plain words: what was found, and what to do.
  std::string text;
  // The features that it is about, which the text does not name.
  std::vector<int64_t> features{};
};

struct Result {
  // How the call as a whole ended.
  Termination termination = Termination::kConverged;
  std::string message;
  // Never empty: one for a solve, and one for each lambda that was reached on a path.
  std::vector<Solution> solutions;
  // The place of the answer in `solutions`: the last of a path, or the choice of a
  // cross-validation or a criterion, which is 0 if it could choose none.
  int selected = 0;
  std::optional<CrossValidation> cross_validation;
  // The largest gradient entry of h at the null model, which has no penalized features.
  double lambda_max = 0;
  // The scale of lambda. For l1, elastic net, MCP, SCAD and log-sum it is the smallest lambda at
  // which the null model is stationary.
  double lambda_ref = 0;
  double solve_seconds = 0;
  std::vector<Warning> warnings{};
  // For the Cox loss: the baseline hazards of the selected solution, in ascending order of stratum.
  std::vector<BaselineHazard> baselines{};
  // If a criterion made the choice: its value at each solution, or NaN for a solution that could
  // not be chosen.
  std::vector<double> criterion_values{};
  std::optional<Stability> stability = std::nullopt;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_RESULT_H_
