// The interface of a loss. To add one that is a sum over the rows, see row_loss.h.
#ifndef SCNPG_SOLVER_LOSS_LOSS_H_
#define SCNPG_SOLVER_LOSS_LOSS_H_

#include <memory>
#include <optional>
#include <span>
#include <string>

#include "absl/status/status.h"
#include "scnpg/solver/problem.h"

namespace scnpg {

class DataFit;

// The observed outcomes of some rows, as in the fields of `Problem` with the same names. There is a
// weight for every row.
struct Outcomes {
  Outcomes(const Problem& problem, std::span<const double> row_weights, int output_count)
      : outputs(output_count),
        weights(row_weights),
        response(problem.response),
        events(problem.events),
        entries(problem.entries),
        strata(problem.strata) {}

  int64_t rows() const { return std::ssize(weights); }

  int outputs;
  std::span<const double> weights;
  std::span<const double> response;
  std::span<const double> events;
  std::span<const double> entries;
  std::span<const double> strata;
};

// All rows, at the predictors of a fit.
struct FittedRows {
  std::span<const double> response;
  std::span<const double> weights;
  std::span<const double> predictor;
};

// The cost of predictors u for some outcomes. It is convex and differentiable in u. Most losses are
// a `RowLoss`.
class Loss : public std::enable_shared_from_this<Loss> {
 public:
  struct Traits {
    std::string name;
    // The response is a class: +1 or -1, unless there is an output for each class.
    bool classifies = false;
    // The classes count from 0, and only the differences between a row's predictors matter.
    bool output_per_class = false;
    // The response is a time to an event, and only the differences between rows matter.
    bool survival = false;
    // The loss can be summed over several responses.
    bool several_responses = false;
    // The predictor is the logarithm of the response's mean.
    bool log_link = false;
    // The response is a count, so that the model itself fixes its variance, as it does for classes
    // and survival times. An information criterion relies on that, unless the loss is quadratic.
    bool counts = false;
    // The second derivative is constant, so a quadratic model is exact, and an information
    // criterion can estimate the variance.
    bool quadratic = false;
    // For a loss with linear tails: the distance from the response at which they begin.
    std::optional<double> straight_beyond = std::nullopt;
    // Bounds on the second derivative and on the size of the third, where there are such.
    std::optional<double> max_curvature = std::nullopt;
    std::optional<double> max_third_derivative = std::nullopt;
  };

  virtual ~Loss() = default;

  virtual Traits traits() const = 0;

  // Returns an error if the outcomes, which are known to be finite, cannot be fitted. Only rows
  // that have weight count towards the classes or events that a fit needs.
  virtual absl::Status Check(const Outcomes& outcomes) const = 0;

  // The loss of all rows together. `offsets` may be empty.
  virtual std::shared_ptr<const DataFit> Fit(const Outcomes& outcomes, LossScale scale,
                                             std::span<const double> offsets) const = 0;

  // Replaces predictors by the expected responses.
  virtual void ToMeans(std::span<double> predictor, int outputs) const = 0;

  // A loss may have a positive parameter that is estimated with the coefficients. These then give
  // its present value, the value that minimizes the loss of some rows, and a copy of the loss with
  // another value.
  virtual std::optional<double> dispersion() const { return std::nullopt; }
  virtual double BestDispersion(const FittedRows& /*rows*/) const { return 0; }
  virtual LossPtr WithDispersion(double /*dispersion*/) const { return nullptr; }
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_LOSS_LOSS_H_
