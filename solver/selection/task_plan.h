// Decides what a task prepares once, and how large its matrices may be within its memory.
#ifndef SCNPG_SOLVER_SELECTION_TASK_PLAN_H_
#define SCNPG_SOLVER_SELECTION_TASK_PLAN_H_

#include <cstdint>
#include <limits>

#include "scnpg/solver/matrix.h"
#include "solver/method/auto/auto_settings.h"

namespace scnpg {

inline constexpr int64_t kAmpleMemory = std::numeric_limits<int64_t>::max();

// What is known of a task before any of it has run.
struct TaskWorkload {
  const Matrix& features;
  // The task runs `auto` on data, with a `ShapedPenalty`.
  bool working_sets = true;
  // Its loss is quadratic, and it has one response and no start but the null model.
  bool least_squares = false;

  // The number of lambdas of one path, and the last one divided by the first.
  int lambdas = 1;
  double depth = 1;
  // 0 unless it is a cross-validation.
  int folds = 0;
  // The most rows that a fold copies, which it does under normal equations or if `copies_rows`.
  int64_t held_out_rows = 0;

  // How many fits run side by side, and the threads of each.
  int fits = 1;
  int threads = 1;
  // The memory that the task may use beside the features.
  int64_t memory_bytes = kAmpleMemory;
  int outputs = 1;
  // Whether the loss couples rows or outputs, and whether the penalty has groups.
  bool coupled = false;
  bool grouped = false;
  bool searches = false;
  bool refits = false;
  bool copies_rows = false;
};

// How to spend memory and work once, to save them at every lambda and in every fold.
struct TaskPlan {
  // The task computes a `GramStore`, and solves on `NormalEquations`.
  bool normal_equations = false;
  // The task screens with a `Sketch`.
  bool sketch = false;
  // A fold is solved only as exactly as its score needs.
  bool inexact_folds = false;
  // These lack the sketch, which the `Session` makes later.
  AutoSettings settings;
  // An estimate of the task's peak memory. It is above the workload's only if even a plan without
  // any matrix needs more.
  int64_t bytes = 0;
};

// The fastest plan that fits the workload's memory.
TaskPlan PlanTask(const TaskWorkload& work);

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_TASK_PLAN_H_
