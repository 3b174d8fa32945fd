#include "solver/selection/task_plan.h"

#include <algorithm>
#include <cmath>

#include "solver/matrix/lookalikes.h"
#include "solver/search/candidates.h"

namespace scnpg {
namespace {

// On a shorter grid, what a plan prepares is used too seldom to pay for itself.
constexpr int kLeastLambdas = 10;
// On a grid that falls below this share of its start, most features of tall data enter. Each lambda
// then takes about four passes over all of them, where it takes one on a shallow grid.
constexpr double kDeepGrid = 3e-3;
// Measured: a Gram matrix in double precision takes this many multiply-adds in the time in which a
// pass reads one entry from memory. Sparse columns are multiplied about a third as well.
constexpr double kProductsPerEntry = 6;
// The bound from a sketch is about 0.004 times the root of the rows, as a share of lambda. With
// more rows than this it rules out too little.
constexpr int64_t kMostSketchedRows = 10'000;
// A cross-validation on fewer entries takes no noticeable time, however exactly its folds are
// solved.
constexpr int64_t kLeastEntriesForInexactFolds = 100'000;
// With fewer rows, a score depends on so few of them that its error cannot be predicted within a
// factor of 50.
constexpr int64_t kLeastRowsForInexactFolds = 1000;

// The numbers that one fit keeps for each row and each feature: points, trials and forecasts.
constexpr int64_t kNumbersPerLine = 32;
// What a coupled loss adds for each row: its own sums in each point, and the vectors that form a
// Hessian.
constexpr int64_t kNumbersPerCoupledRow = 48;

// With many rows and classes, conjugate gradients take hundreds of long products where the classes
// nearly separate. A matrix then pays up to this size, which takes 500 MB.
constexpr Index kLargestClassMatrix = 8000;

// A formed matrix has a factor, and each has room to grow.
constexpr int64_t kCopiesOfMatrix = 5;
// A path and its fresh start each have a tableau with room to grow, and new columns pass through
// two more matrices.
constexpr int64_t kCopiesOfTableau = 8;
constexpr int64_t kBytesPerNumber = sizeof(double);
constexpr int64_t kBytesPerCopiedEntry = sizeof(double) + sizeof(int32_t);

bool IsDense(const Matrix& features) { return features.arrays().column_starts.empty(); }

bool SuitsNormalEquations(const TaskWorkload& work) {
  const Matrix& a = work.features;
  if (!work.least_squares || work.lambdas < kLeastLambdas) return false;
  // With more columns than rows the matrix is singular, and most of it is never used.
  if (a.columns() > std::min(a.rows(), kLargestMatrix)) return false;
  const auto columns = static_cast<double>(a.columns());
  const auto entries = static_cast<double>(IsDense(a) ? a.rows() * a.columns() : 3 * a.nonzeros());
  const double passes = (work.depth < kDeepGrid ? 4 : 1) * work.lambdas * (work.folds + 1);
  // The held-out rows of all folds make up a second matrix. A product with it replaces each pass.
  const double forming = (work.folds > 0 ? 2 : 1) * entries * columns / 2 / kProductsPerEntry;
  return forming + passes * columns * columns / 2 < passes * entries;
}

bool SuitsSketch(const TaskWorkload& work) {
  const Matrix& a = work.features;
  // On tall data the working set soon holds most columns, and leaves nothing to screen.
  return IsDense(a) && work.outputs == 1 && work.lambdas >= kLeastLambdas &&
         a.columns() > a.rows() && a.rows() <= kMostSketchedRows;
}

int64_t BytesOf(const TaskPlan& plan, const TaskWorkload& work) {
  const Matrix& a = work.features;
  const int64_t matrix = plan.settings.largest_matrix * plan.settings.largest_matrix;
  // Each further thread sums a part of a Gram matrix.
  int64_t each =
      kBytesPerNumber * (work.outputs * (kNumbersPerLine * (a.rows() + a.columns()) +
                                         (work.coupled ? kNumbersPerCoupledRow * a.rows() : 0)) +
                         (kCopiesOfMatrix + work.threads - 1) * matrix) +
      kBytesPerCopiedEntry * plan.settings.largest_copy;
  // A refit is a solve of its own, beside the Gram matrix of the support.
  if (work.refits) each = 2 * each + kBytesPerNumber * kCopiesOfMatrix * matrix;
  int64_t shared = 0;
  if (work.searches) {
    const int64_t width = std::min(kLargestNeighbourhood, work.outputs * (a.columns() + 1));
    each += kBytesPerNumber * kCopiesOfTableau * width * width;
    shared += int64_t{sizeof(Lookalikes::Signature)} * a.columns();
  }
  if (plan.normal_equations) shared += kBytesPerNumber * a.columns() * a.columns();
  if (plan.normal_equations || work.copies_rows)
    each += a.size_bytes() / a.rows() * work.held_out_rows;
  if (plan.sketch && a.arrays().type != ValueType::kUint8) shared += a.rows() * a.columns();
  return work.fits * each + shared;
}

}  // namespace

TaskPlan PlanTask(const TaskWorkload& work) {
  const Matrix& a = work.features;
  TaskPlan plan;
  plan.normal_equations = work.working_sets && SuitsNormalEquations(work);
  plan.sketch = work.working_sets && SuitsSketch(work);
  plan.inexact_folds = work.working_sets && a.nonzeros() >= kLeastEntriesForInexactFolds &&
                       a.rows() >= kLeastRowsForInexactFolds;
  AutoSettings& settings = plan.settings;
  settings.solves = work.lambdas;
  if (work.coupled && work.outputs > 1) {
    settings.largest_matrix = std::clamp(a.rows() / 2, kLargestMatrix, kLargestClassMatrix);
  }
  // A working set seldom has many more columns than there are rows, or with groups several times
  // that.
  const int64_t usual = (work.grouped ? 8 : 2) * a.rows() + 100;
  settings.largest_matrix =
      std::min({settings.largest_matrix, work.outputs * (a.columns() + 1), work.outputs * usual});
  const bool packs = work.outputs > 1 || work.coupled || work.grouped;
  const int64_t sparse_entries = IsDense(a) ? 0 : a.nonzeros();
  const int64_t copied = packs ? a.rows() * (a.columns() + 1) : sparse_entries;
  settings.largest_copy = std::min(settings.largest_copy, copied);

  // If memory is short, the plan first gives up what saves the least time for its size, until only
  // matrix-free work remains.
  const auto too_large = [&] { return (plan.bytes = BytesOf(plan, work)) > work.memory_bytes; };
  if (too_large()) plan.sketch = false;
  if (too_large()) plan.normal_equations = false;
  while (too_large() && settings.largest_matrix + settings.largest_copy > 0) {
    settings.largest_matrix = settings.largest_matrix * 3 / 4;
    settings.largest_copy /= 2;
  }
  return plan;
}

}  // namespace scnpg
