// Problems with several outputs, coupled rows or groups, and their objective written out again,
// term by term.

#ifndef SCNPG_TESTS_SOLVER_MODEL_REFERENCE_H_
#define SCNPG_TESTS_SOLVER_MODEL_REFERENCE_H_

#include <cstdint>
#include <ostream>
#include <string>
#include <vector>

#include "tests/solver/reference.h"

namespace scnpg::test {

inline constexpr int kOutputs = 3;

struct ModelCase {
  std::string name;
  // The loss of each row and output, unless the name is that of a coupled one.
  std::string row_loss{};
  int outputs = 1;
};
inline void PrintTo(const ModelCase& model, std::ostream* out) { *out << model.name; }

inline const ModelCase kMultinomial{"multinomial", "", kOutputs};
inline const ModelCase kEfron{"efron"};
inline const ModelCase kResponses{"responses", "squared", kOutputs};

std::vector<ModelCase> WideModels();
std::vector<ModelCase> AllModels();
// Those that have a function of one magnitude, and so can act on groups.
std::vector<std::string> GroupPenalties();
std::vector<std::string> PlainPenalties();

Problem MakeProblem(const ModelCase& model, const DenseMatrix& a, uint64_t seed);

double ReferenceValue(const Problem& problem, const ModelCase& model, const std::string& penalty,
                      double lambda, const Coefficients& coefficients);
// It has converged, its objective is the reference's, and the reference falls in no direction.
void ExpectStationary(const Problem& problem, const ModelCase& model, const std::string& penalty,
                      const Solution& solution);

}  // namespace scnpg::test

#endif  // SCNPG_TESTS_SOLVER_MODEL_REFERENCE_H_
