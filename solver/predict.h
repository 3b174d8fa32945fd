#ifndef SCNPG_SOLVER_PREDICT_H_
#define SCNPG_SOLVER_PREDICT_H_

#include <span>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

// A z + b for each row. A feature beyond the matrix's columns counts as 0.
std::vector<double> LinearPredictor(const Matrix& features, const Coefficients& coefficients);

// The expected response at a linear predictor; for the logistic loss, the probability of +1.
double ExpectedResponse(const Loss& loss, double predictor);

// The weighted mean deviance is the sum of these. See `Loss::Constant`.
struct SplitDeviance {
  double variable = 0;
  double constant = 0;
};
SplitDeviance MeanDeviance(const Loss& loss, std::span<const double> predictor,
                           std::span<const double> response, std::span<const double> weights);

// The weighted mean of `measure` over the rows, or NaN if it is not defined, as the AUC is not for
// one class. Without `weights`, all rows count alike.
double Score(const Loss& loss, Measure measure, std::span<const double> predictor,
             std::span<const double> response, std::span<const double> weights = {});

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PREDICT_H_
