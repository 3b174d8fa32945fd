// The interface through which a task saves its progress, so that a later run can resume it.
#ifndef SCNPG_SOLVER_SELECTION_JOURNAL_H_
#define SCNPG_SOLVER_SELECTION_JOURNAL_H_

#include <cstdint>
#include <limits>
#include <vector>

#include "scnpg/solver/result.h"
#include "solver/selection/fold_scores.h"
#include "solver/selection/picks.h"

namespace scnpg {

// All that another `PathStepper` of the same problem and weights needs to go on, even in another
// process. The method's workspace is not saved, which costs time but no accuracy.
struct StepperState {
  int steps = 0;
  // The nonzero coordinates of the last point, in the objective's own units.
  std::vector<int64_t> coordinates{};
  std::vector<double> values{};
};

// What a FoldAccuracy has measured so far.
struct AccuracyState {
  // The multiple of the usual tolerance that the score allows, or 0 before the first step.
  double slack = 0;
  double change_per_slack = 0;
  double measured_lambda = std::numeric_limits<double>::infinity();
};

// A checkpoint of one part of a task (see parts.h), taken between two lambdas.
struct Bookmark {
  // This has no point once the part is complete.
  StepperState stepper{};
  bool complete = false;
  // The progress of a fold of a cross-validation.
  FoldTracks tracks{};
  AccuracyState accuracy{};
  // The result of a half of a stability selection, once it is complete.
  Picks picks{};
  // For the path of one candidate among several: its solutions, without their coefficients.
  std::vector<Solution> outlines{};
};

// Keeps what a task of paths has finished, so that the task need not hold it in memory and a later
// run can go on from there. Part 0 is the path that the result has. With several candidates, part 0
// is written last and has no bookmark, and the task's own parts count from 1 here. Different parts
// call the journal from different threads.
class Journal {
 public:
  virtual ~Journal() = default;

  // Called once, as a part begins: where an earlier run left it, or an empty bookmark.
  virtual Bookmark Resume(int part) = 0;
  // The solutions before the bookmark of part 0, without their coefficients.
  virtual std::vector<Solution> EarlierSolutions() = 0;

  // Takes the next solution of part 0. The task's result has it without its coefficients.
  virtual void Add(const Solution& solution) = 0;
  // Whether a part that is not complete should make a bookmark now.
  virtual bool WantsBookmark(int part) = 0;
  // Stores a bookmark. It is never called after a solve of that part was interrupted.
  virtual void Keep(int part, const Bookmark& bookmark) = 0;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_JOURNAL_H_
