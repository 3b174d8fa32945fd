// Divides a task into independent parts: the paths of a cross-validation, the halves of a stability
// selection and its null model, or the starts of a solve with restarts. Any other task is one part.
// A part gives the same result on a thread and in another process, and the same merge follows both.

#ifndef SCNPG_SOLVER_SELECTION_PARTS_H_
#define SCNPG_SOLVER_SELECTION_PARTS_H_

#include <cstdint>
#include <limits>
#include <optional>
#include <variant>
#include <vector>

#include "scnpg/solver/solve.h"
#include "solver/base/interrupt.h"
#include "solver/selection/fold_scores.h"
#include "solver/selection/picks.h"

namespace scnpg {

class Journal;

// One call of the solver, whose arguments must pass `Validate`. It is a path if `grid` is set, a
// cross-validation if `validation` is, a stability selection if `stability` is, and otherwise a
// single solve.
struct SolverTask {
  const Problem& problem;
  const Options& options;
  const LambdaGrid* grid = nullptr;
  const CrossValidationOptions* validation = nullptr;
  // The memory that the task may use beside the features. With little, it takes a slower way.
  int64_t memory_bytes = std::numeric_limits<int64_t>::max();
  // Optional. A single solve does not use it.
  Journal* journal = nullptr;
  // Set for a path that selects its answer by an information criterion.
  std::optional<Criterion> criterion = std::nullopt;
  const StabilityOptions* stability = nullptr;
  // The clock for the time limit, and for all the times that the task reports.
  TaskClock clock = nullptr;

  // The grid of whichever kind of task this is, or null for a single solve.
  const LambdaGrid* any_grid() const {
    if (stability != nullptr) return &stability->grid;
    return validation != nullptr ? &validation->grid : grid;
  }
};

// The first alternative is that of a part that never ran.
using PartResult = std::variant<std::monostate, Result, FoldTracks, Picks>;

int CountParts(const SolverTask& task);
// How many of the task's threads each part gets.
int ThreadsPerPart(const SolverTask& task);
// Estimates of the peak memory, beside the features, of `RunAllParts` and of `RunPart`. They are
// above the task's `memory_bytes` only if no plan fits within that.
int64_t BytesOfAllParts(const SolverTask& task);
int64_t BytesOfPart(const SolverTask& task);

// Runs one part, counted from 0, on all the threads of the task's options.
PartResult RunPart(const SolverTask& task, int part, const Monitor& monitor);

struct MergedParts {
  Result result;
  // The part from which the result's solutions come.
  int source;
};
// Merges the results of all parts. Returns nothing if the parts that ran have no solution.
std::optional<MergedParts> MergeParts(const SolverTask& task, std::vector<PartResult> parts);

// Runs all parts in this process, and merges them.
Result RunAllParts(const SolverTask& task, const Monitor& monitor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PARTS_H_
