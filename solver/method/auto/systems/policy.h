// The cost model by which `auto` chooses how to solve its Newton systems: with a formed Gram
// matrix, in the space of the rows, or by products with the data alone. Costs are in processor
// cycles.
#ifndef SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_POLICY_H_
#define SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_POLICY_H_

#include <cstdint>
#include <optional>

#include "solver/matrix/design.h"
#include "solver/matrix/gram.h"
#include "solver/matrix/stacked_design.h"
#include "solver/method/auto/auto_settings.h"

namespace scnpg {

enum class NewtonSystem : uint8_t { kFormed, kRowSpace, kMatrixFree };

// What is known before a local model on a working set is built.
struct Workload {
  // The columns of the working set. With several outputs a column appears once for each of its
  // coordinates, unless all outputs share one Gram matrix.
  const Design& design;
  Index support = 0;
  // The Hessian is the same at every point.
  bool quadratic = false;
  // The penalty is an elastic net with a ridge.
  bool ridge = false;
  // The number of rows that have curvature, if some have none.
  std::optional<Index> curved_rows = std::nullopt;
  // The number of solves that are left, including this one.
  int solves_left = 1;
  NewtonSystem last_system = NewtonSystem::kMatrixFree;

  // The stored Gram matrix: its number of columns, its thinning (see `WorkingGram::Restart`), the
  // number of models that have used it, and the share by which the rows' weights have changed since
  // it was computed.
  Index kept_columns = 0;
  Index kept_thinning = 1;
  int kept_models = 0;
  double drift = 0;
  // The cycles of a product with the rows' Hessian H. It is not set if Q is simply a weighted Gram
  // matrix of `design`.
  std::optional<double> row_cycles = std::nullopt;
  // The cycles of a product with a `PackedDesign`, if a matrix-free system would use one.
  std::optional<double> packed_cycles = std::nullopt;
  // How many outputs share the Gram matrix.
  int copies = 1;
  bool grouped = false;
  // There is an output for each class, so that `FillClassGram` applies.
  bool classes = false;
};

// What earlier models have shown.
struct SystemHistory {
  // The products that the last matrix-free model took, and the cycles that a formed matrix would
  // have saved on all since the last formed one.
  double products = 8;
  double missed_savings = 0;
  // A moving average of those products. The last model of a solve often needs few.
  double usual_products = 0;
  // Whether the stored Gram matrix has caused a poor step, and whether single precision has.
  bool distrusts_gram = false;
  bool needs_double = false;
  // How many rows a sample needs for each column. With 40, its eigenvalues are within a third of
  // the true ones, and corrections mend most of that.
  double rows_per_column = 40;
  bool row_space_failed = false;
  // Steps have been slow, for which the single precision of a `PackedDesign` may be to blame.
  bool copy_failed = false;
};

struct SystemChoice {
  NewtonSystem system;

  // For a formed system: whether its matrix is computed anew or only extended, from what sample of
  // the rows, and in what precision.
  bool rebuild = false;
  Index thinning = 1;
  Precision precision = Precision::kDouble;

  // For a matrix-free system: whether it copies its columns, and after how many products a formed
  // system would have been cheaper.
  bool compact = false;
  double product_budget = kInfinity;
};

// The cycles that a stored matrix saves on a model that takes `products` products without it.
double SavingOfMatrix(const Workload& work, double products);

// Whether a matrix-free system gains from `OutputGrams` as its preconditioner, and whether to
// compute those matrices now. `spent` is what its products have cost since they were last computed.
bool SuitsOutputGrams(const StackedDesign& design, const Workload& work,
                      const AutoSettings& settings);
bool WorthPreconditioning(const StackedDesign& design, double spent, bool has_grams);

// The cycles of one product with Q that reads the data, and of one with a copy of the face's
// columns.
double ProductCycles(const Workload& work);
double PackedCycles(const StackedDesign& face);

// Picks the cheapest way to solve the Newton systems that are still to come in this task.
SystemChoice ChooseSystem(const Workload& work, const SystemHistory& past,
                          const AutoSettings& settings);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_AUTO_SYSTEMS_POLICY_H_
