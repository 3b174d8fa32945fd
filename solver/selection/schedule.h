#ifndef SCNPG_SOLVER_SELECTION_SCHEDULE_H_
#define SCNPG_SOLVER_SELECTION_SCHEDULE_H_

#include <cstdint>
#include <vector>

#include "scnpg/solver/options.h"
#include "scnpg/solver/problem.h"
#include "solver/selection/path_stepper.h"

namespace scnpg {

// Candidates that differ only in their relaxation, and so share the fits of their folds.
struct Family {
  // Their places among the candidates, and their degrees of relaxation.
  std::vector<int> members;
  std::vector<double> relaxes;
};

// The options' candidates, or the problem's own as the only one.
std::vector<Candidate> CandidatesOf(const Problem& problem, const CrossValidationOptions& options);
std::vector<Family> FamiliesOf(const std::vector<Candidate>& candidates);
Problem WithCandidate(Problem problem, const Candidate& candidate);

// Lists the paths of a cross-validation, in the order of its parts. Each family has a path on all
// rows for each member, and then one for each of its folds. The list then repeats for each outer
// fold, where a single path, fitted without that fold and scored on it, replaces the paths on all
// rows.
class Schedule {
 public:
  struct Part {
    int family;
    // The candidate of a path on all rows. A fold has the first candidate of its family.
    int candidate;
    // These two count from 1, and are 0 for none.
    int outer_fold;
    int fold;
    int repeat;

    bool on_all_rows() const { return outer_fold == 0 && fold == 0; }
  };

  Schedule(const Problem& problem, const CrossValidationOptions& options);

  // The number of parts, found without listing them.
  static int64_t Count(const Problem& problem, const CrossValidationOptions& options);

  const std::vector<Candidate>& candidates() const { return candidates_; }
  const std::vector<Family>& families() const { return families_; }
  const std::vector<Part>& parts() const { return parts_; }
  PathLabel LabelOf(int part) const;

 private:
  std::vector<Candidate> candidates_;
  std::vector<Family> families_;
  std::vector<int> fold_counts_;
  bool tuned_;
  std::vector<Part> parts_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_SCHEDULE_H_
