#include "solver/method/auto/systems/policy.h"

#include <algorithm>
#include <cmath>
#include "solver/matrix/class_gram.h"

namespace scnpg {
namespace {

// About how many models a formed matrix serves in one solve. That of a quadratic loss never goes
// stale, and serves each later lambda too.
constexpr double kModelsPerSolve = 3;
constexpr double kQuadraticModelsPerSolve = 8;
// With a factor, a model takes about this many products, however many it takes without. A stale
// matrix takes more, as it needs more models.
constexpr double kFormedProducts = 8;
constexpr double kStaleFormedProducts = 24;
// A matrix that goes stale is factored anew after about this many models.
constexpr double kModelsPerFactor = 10;
// The curvature of a group penalty changes with each step. A factor then only preconditions, so a
// model takes many more products with it, and it is soon replaced.
constexpr double kGroupedProducts = 60;
constexpr double kGroupedModelsPerFactor = 2;

// No more of the lambdas to come are counted, since by then the working set has changed much.
constexpr int kHorizon = 5;
// The share of a new matrix's cost that may be lost to a stale one. Times are flat from 0.05 to
// 0.2 on the benchmark's tuning set, and at 0.4 a path takes a fifth more steps.
constexpr double kTolerableWaste = 0.1;
// The row space is faster once the support is this share of the rows. Its system is the smaller one
// only from a share of 1 on, but it needs no new factor when the ridge changes, and no product with
// a Gram matrix.
constexpr double kRowSpaceShare = 0.8;
// A model in the row space takes about this many products with its matrix or its factor, and passes
// over the working set.
constexpr double kRowSpaceProducts = 24;
constexpr double kRowSpacePasses = 6;
// A compact copy costs about three products, and then saves a third to a half of each.
constexpr double kProductsForCopy = 10;
constexpr double kCompactShare = 0.6;
// Measured: the share of a pass that a joint product takes for each vector.
constexpr double kJointShare = 0.5;

// A column of A'HA takes one product with H, and as much again to write its image and read it back.
constexpr double kRowProductsPerColumn = 2;

// Gram matrices that precondition go on helping as they go stale, so they are renewed only after
// products have cost this many times as much.
constexpr double kPreconditionerLife = 4;

// What it costs to keep their factors in step with the face, for each coordinate and product.
constexpr double kCyclesPerPreconditioned = 200;

// A Gram matrix that takes less than this is not worth the risk of single precision.
constexpr double kNegligibleCycles = 2e5;

double Cube(Index n) { return std::pow(static_cast<double>(n), 3); }

// Measured: a product reads three entries of a formed matrix in a cycle, a Cholesky factor takes
// n^3 / 30 cycles, and a loss takes 20 for each row, with all that a step does to its rows.
double FormedProductCycles(Index size) { return static_cast<double>(size * size) / 3; }
double FactoringCycles(Index size) { return Cube(size) / 30; }
double StepCycles(const Workload& work) {
  return 2 * work.design.pass_cycles() + 20 * static_cast<double>(work.design.rows()) +
         4 * work.row_cycles.value_or(0);
}

// If few rows have curvature, some directions owe theirs to one row, or to the tiny weights of the
// rows in a linear tail. Neither a stale matrix nor one in single precision gets those directions
// right.
bool FewCurvedRows(const Workload& work) {
  return !work.ridge && work.curved_rows && *work.curved_rows < 2 * work.design.size();
}

// Gradients stay in double precision, so an error in Q costs steps but not accuracy.
Precision PrecisionFor(const Workload& work, const SystemHistory& past) {
  const bool cheap = GramCycles(work.design, 0, Precision::kDouble) < kNegligibleCycles;
  return (work.row_cycles && !work.classes) || past.needs_double || cheap || FewCurvedRows(work)
             ? Precision::kDouble
             : Precision::kSingle;
}

// A Hessian that will go stale anyway need not be exact, and for tall dense data a sample of the
// rows gives nearly the same steps. But a sample's error, which falls with the root of its size,
// costs steps at each lambda that is still to come.
Index ThinningFor(const Workload& work, const SystemHistory& past) {
  if (work.quadratic || work.row_cycles || past.needs_double || work.design.dense_entries() == 0)
    return 1;
  const int solves = std::min(work.solves_left, kHorizon);
  const double wanted =
      solves * solves * past.rows_per_column * static_cast<double>(work.design.size() + 50);
  const auto rows = static_cast<double>(work.curved_rows.value_or(work.design.rows()));
  return static_cast<Index>(std::max(1.0, rows / wanted));
}

// The cycles to compute the matrix's columns from `kept` on, and their part of the factor.
double FormingCycles(const Workload& work, Index kept, Index thinning, Precision precision) {
  const Design& design = work.design;
  if (kept == design.size()) return 0;
  const double factoring = FactoringCycles(design.size()) - FactoringCycles(kept);
  if (!work.row_cycles)
    return GramCycles(design, kept, precision) / static_cast<double>(thinning) + factoring;
  if (precision == Precision::kSingle) return ClassGramCycles(design, kept) + factoring;
  const double earlier =
      static_cast<double>(design.size() + kept) / static_cast<double>(2 * design.size());
  return static_cast<double>(design.size() - kept) *
             (kRowProductsPerColumn * *work.row_cycles +
              kJointShare * earlier * design.pass_cycles()) +
         factoring;
}

bool OutnumbersRows(const Workload& work) {
  const Index rows = work.design.rows();
  return work.ridge && work.design.size() > rows &&
         static_cast<double>(work.support) >= kRowSpaceShare * static_cast<double>(rows);
}

// A matrix costs much at once, and then makes many models cheap. The saving on each model is
// estimated from the last one. The savings that were missed so far count too, which bounds the loss
// from a wrong estimate, as in the ski rental problem.
bool PaysOff(double cycles, const Workload& work, const SystemHistory& past) {
  const double models = (work.quadratic ? kQuadraticModelsPerSolve : kModelsPerSolve) *
                        std::min(work.solves_left, kHorizon);
  return cycles < models * SavingOfMatrix(work, past.products) + past.missed_savings;
}

bool WorthForming(const Workload& work, const SystemHistory& past, const SystemChoice& formed) {
  const bool abandoned = past.missed_savings > 0 && !work.quadratic;
  const Index kept = abandoned ? 0 : work.kept_columns;
  return PaysOff(FormingCycles(work, kept, formed.thinning, formed.precision), work, past);
}

// A stale matrix slows convergence by about its drift. It is replaced once the steps taken with it
// have lost a good part of what a new one costs.
bool WorthKeeping(const Workload& work, const SystemHistory& past, const SystemChoice& formed) {
  if (work.kept_columns == 0 || past.distrusts_gram) return false;
  if (work.quadratic) return true;
  if (work.kept_thinning >= 2 * formed.thinning || FewCurvedRows(work)) return false;
  const double extra_cycles =
      FormingCycles(work, 0, formed.thinning, formed.precision) -
      FormingCycles(work, work.kept_columns, work.kept_thinning, formed.precision);
  return work.drift * (work.kept_models + 1) * StepCycles(work) < kTolerableWaste * extra_cycles;
}

// The row space replaces a formed matrix whenever it applies, since that matrix would become the
// larger one. Measured: the row space's matrix is summed at 12 multiply-adds in a cycle.
bool SuitsRowSpace(const Workload& work, const SystemHistory& past, const AutoSettings& settings) {
  const Index rows = work.design.rows();
  if (!OutnumbersRows(work) || past.row_space_failed || rows > settings.largest_matrix)
    return false;
  const double cycles =
      static_cast<double>(rows * rows * work.support) / 12 + FactoringCycles(rows);
  return work.last_system != NewtonSystem::kMatrixFree || PaysOff(cycles, work, past);
}

}  // namespace

double ProductCycles(const Workload& work) {
  const double dense_share = work.copies > 1 ? kJointShare : 1;
  const double share = work.design.dense_entries() == 0 ? kCompactShare : dense_share;
  return work.packed_cycles.value_or(work.copies * share * 2 * work.design.pass_cycles()) +
         work.row_cycles.value_or(0);
}

// Measured: a copy is read at 6 entries in a cycle, and multiplied at 16 with several vectors.
// Conjugate gradients spend 15 cycles on each coordinate.
double PackedCycles(const StackedDesign& face) {
  const auto entries = static_cast<double>(face.columns().rows() * face.columns().size());
  return 2 * entries * std::max(1.0 / 6, face.outputs() / 16.0) +
         15 * static_cast<double>(face.size());
}

bool SuitsOutputGrams(const StackedDesign& design, const Workload& work,
                      const AutoSettings& settings) {
  if (design.outputs() == 1 || work.quadratic) return false;
  Vector sizes = Vector::Zero(design.outputs());
  for (Index j = 0; j < design.size(); ++j) ++sizes[design.output(j)];
  // The preconditioner saves about two steps in three, which must outweigh its own cost in each
  // step.
  return sizes.norm() <= static_cast<double>(settings.largest_matrix) &&
         sizes.squaredNorm() / 2 + kCyclesPerPreconditioned * sizes.sum() < 2 * ProductCycles(work);
}

bool WorthPreconditioning(const StackedDesign& design, double spent, bool has_grams) {
  double cycles = 0;
  for (const StackedDesign::Part& part : design.Parts()) {
    cycles += GramCycles(part.design, 0, Precision::kSingle) + FactoringCycles(part.design.size());
  }
  return spent > (has_grams ? kPreconditionerLife : 1) * cycles;
}

double SavingOfMatrix(const Workload& work, double products) {
  const Design& design = work.design;
  const double without = products * ProductCycles(work);
  if (OutnumbersRows(work)) {
    return without - kRowSpaceProducts * FormedProductCycles(design.rows()) -
           kRowSpacePasses * design.pass_cycles();
  }
  if (work.grouped) {
    return without -
           work.copies * std::min(products, kGroupedProducts) * FormedProductCycles(design.size()) -
           FactoringCycles(design.size()) / kGroupedModelsPerFactor;
  }
  // Outputs that share a matrix each read only the columns of their own support.
  const double reads =
      work.copies > 1 ? static_cast<double>(work.support) / static_cast<double>(design.size()) : 1;
  const double formed =
      reads * std::min(products, work.quadratic ? kFormedProducts : kStaleFormedProducts);
  const double renewal = work.quadratic ? 0 : FactoringCycles(design.size()) / kModelsPerFactor;
  return without - formed * FormedProductCycles(design.size()) - renewal;
}

SystemChoice ChooseSystem(const Workload& work, const SystemHistory& past,
                          const AutoSettings& settings) {
  const Design& design = work.design;
  if (SuitsRowSpace(work, past, settings)) return {NewtonSystem::kRowSpace};

  SystemChoice matrix_free{NewtonSystem::kMatrixFree};
  matrix_free.compact = design.dense_entries() == 0 && past.usual_products >= kProductsForCopy &&
                        design.sparse_entries() <= static_cast<double>(settings.largest_copy);
  const bool awaits_row_space = OutnumbersRows(work) && !past.row_space_failed;
  if (design.size() > settings.largest_matrix || awaits_row_space) return matrix_free;

  SystemChoice formed{.system = NewtonSystem::kFormed,
                      .thinning = ThinningFor(work, past),
                      .precision = PrecisionFor(work, past)};
  if (WorthForming(work, past, formed)) {
    formed.rebuild = !WorthKeeping(work, past, formed);
    return formed;
  }
  // A model gets a few products in any case, so that it makes progress.
  matrix_free.product_budget =
      4 +
      FormingCycles(work, 0, formed.thinning, formed.precision) /
          (work.packed_cycles || work.row_cycles ? ProductCycles(work) : 2 * design.pass_cycles());
  return matrix_free;
}

}  // namespace scnpg
