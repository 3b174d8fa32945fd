// Predictions and their scores. With several outputs, a list for the rows holds all rows under the
// first output, then all under the second, and so on.

#ifndef SCNPG_SOLVER_PREDICT_H_
#define SCNPG_SOLVER_PREDICT_H_

#include <span>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "scnpg/solver/result.h"

namespace scnpg {

// The number of a valid problem's classes or responses, or 1.
int CountOutputs(const Problem& problem);

// The weight of each row, which is 1 if the problem gives none.
std::vector<double> RowWeights(const Problem& rows);

// A z + b for each row. A feature beyond the matrix's columns counts as 0.
std::vector<double> LinearPredictor(const Matrix& features, const Coefficients& coefficients);

// The expected responses at some linear predictors: for the logistic loss the probability of +1,
// for the multinomial loss that of each class, and for the Cox loss the relative risk.
std::vector<double> ExpectedResponses(const Loss& loss, std::vector<double> predictor, int outputs);

// The weighted mean of `measure` over the rows of a problem, whose features are not read. It is NaN
// if it is not defined, as the AUC is not for one class. The predictor includes any offsets, and
// its length gives the number of outputs, so the rows may lack some classes.
double Score(const Problem& rows, Measure measure, std::span<const double> predictor);

// All scores that suit the loss of those rows. One that is not defined on them is not set.
Scores AllScores(const Problem& rows, std::span<const double> predictor);

// The baseline hazard of each stratum, for a valid problem with the Cox loss.
std::vector<BaselineHazard> BaselineHazards(const Problem& problem,
                                            const Coefficients& coefficients);

// The probability that a row with the given predictor survives past `time`.
double Survival(const BaselineHazard& baseline, double predictor, double time);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_PREDICT_H_
