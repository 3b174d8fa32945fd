// A task as parts that need nothing of each other: the paths of a cross-validation, the halves of a
// stability selection beside its null model, or the starts of a solve with restarts. Any other task
// is one part. A part gives the same result on a thread and in another process, and the same merge
// follows both.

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

// Its arguments must pass `Validate`. It is a path if it has a grid, a cross-validation or a
// stability selection if it has that, and otherwise a solve.
struct SolverTask {
  const Problem& problem;
  const Options& options;
  const LambdaGrid* grid = nullptr;
  const CrossValidationOptions* validation = nullptr;
  // What it may use beside the features. With less than it would like, it takes a slower way.
  int64_t memory_bytes = std::numeric_limits<int64_t>::max();
  // Optional, for all but a solve.
  Journal* journal = nullptr;
  // For a path that chooses its answer.
  std::optional<Criterion> criterion = std::nullopt;
  const StabilityOptions* stability = nullptr;
  // For its time limit, and all the times that it reports.
  TaskClock clock = nullptr;

  // Null for a solve.
  const LambdaGrid* any_grid() const {
    if (stability != nullptr) return &stability->grid;
    return validation != nullptr ? &validation->grid : grid;
  }
};

// The first alternative is that of a part that never ran.
using PartResult = std::variant<std::monostate, Result, FoldTracks, Picks>;

int CountParts(const SolverTask& task);
// What each part gets of the task's threads.
int ThreadsPerPart(const SolverTask& task);
// About the most memory beside the features that `RunAllParts` takes, and that `RunPart` does. It
// is above the task's `memory_bytes` only if no way needs less.
int64_t BytesOfAllParts(const SolverTask& task);
int64_t BytesOfPart(const SolverTask& task);

// One part, counted from 0, on all the threads of the task's options.
PartResult RunPart(const SolverTask& task, int part, const Monitor& monitor);

struct MergedParts {
  Result result;
  // The part whose solutions it has.
  int source;
};
// Nothing if the parts that ran have no solution.
std::optional<MergedParts> MergeParts(const SolverTask& task, std::vector<PartResult> parts);

// All parts in this process, and their merge.
Result RunAllParts(const SolverTask& task, const Monitor& monitor);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_PARTS_H_
