// Problems for tests, and the mathematics written out again without the solver's code.

#ifndef SCNPG_TESTS_SOLVER_REFERENCE_H_
#define SCNPG_TESTS_SOLVER_REFERENCE_H_

#include <array>
#include <cstdint>
#include <functional>
#include <ostream>
#include <string>
#include <vector>

#include "scnpg/solver/solve.h"
#include "solver/base/types.h"

namespace scnpg::test {

inline constexpr std::array kAllMethods = {Method::kAuto, Method::kAscnPg, Method::kScnPg,
                                           Method::kManAcc, Method::kPg};

struct LossCase {
  std::string name;
  LossPtr loss;
  std::function<double(double u, double y)> value;
};
const std::vector<LossCase>& AllLosses();
const LossCase& LossNamed(const std::string& name);

// Listing a penalty here is all that it takes to have it tested.
struct PenaltyCase {
  std::string name;
  PenaltyPtr penalty;
  std::function<double(const Vector& z, const Vector& factors, double lambda)> value;
};
const std::vector<PenaltyCase>& AllPenalties();
const PenaltyCase& PenaltyNamed(const std::string& name);

inline void PrintTo(const LossCase& loss, std::ostream* out) { *out << loss.name; }
inline void PrintTo(const PenaltyCase& penalty, std::ostream* out) { *out << penalty.name; }

// Standard normal entries, of which about the share `density` is kept.
DenseMatrix RandomMatrix(Index rows, Index columns, uint64_t seed, double density = 1);
Vector RandomVector(Index size, uint64_t seed);
Matrix ToMatrix(const DenseMatrix& a);
DenseMatrix ToDense(const Matrix& matrix);
std::vector<double> ToList(const Vector& v);

// A noisy response to the first few features, of the kind that the loss fits.
Problem RandomProblem(const LossCase& loss, const DenseMatrix& a, uint64_t seed);

// Standard normal columns, each with the given correlation to the one before.
DenseMatrix CorrelatedMatrix(Index rows, Index columns, double correlation, uint64_t seed);
// The least mean loss of least squares with an intercept, for each number of groups of `width`
// neighbouring columns, by trying all supports.
std::vector<double> LeastLosses(const Problem& problem, Index width = 1);

// x = (1, 2, 3, 4, 5) and y = (2, 3, 4, 5, 7). Under l1 at lambda = 0.1 its slope is 1.15 and its
// intercept 0.75, and lambda_max is 2.4.
Problem SmallTable();

// The answer of a solve that must not be refused.
Solution Solved(const Problem& problem, const Options& options = {}, const Monitor& monitor = {});
Vector Dense(const Solution& solution, const Problem& problem);

// F of a problem without standardization, for the coefficients followed by the intercept.
class ReferenceObjective {
 public:
  ReferenceObjective(const Problem& problem, const LossCase& loss, const PenaltyCase& penalty,
                     double lambda);

  double operator()(const Vector& x) const;
  Vector PointOf(const Solution& solution) const;

  // The steepest rate at which F falls along any coordinate, by one-sided differences.
  double SteepestDescent(const Vector& x) const;

  // Whether F at x + t direction falls from t = 0 to 1, and does not rise again up to t = 64.
  bool FallsAlongRay(const Vector& x, const Vector& direction) const;
  // The projection of x on the directions within its support that change no row's predictor.
  Vector UnseenPart(const Vector& x) const;

 private:
  const Problem* problem_;
  const LossCase* loss_;
  const PenaltyCase* penalty_;
  double lambda_;
  DenseMatrix a_;
};

}  // namespace scnpg::test

#endif  // SCNPG_TESTS_SOLVER_REFERENCE_H_
