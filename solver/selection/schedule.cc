#include "solver/selection/schedule.h"

#include <algorithm>

#include "solver/selection/folds.h"

namespace scnpg {

std::vector<Candidate> CandidatesOf(const Problem& problem, const CrossValidationOptions& options) {
  if (!options.candidates.empty()) return options.candidates;
  return {{problem.loss, problem.penalty, problem.ridge, problem.relax}};
}

std::vector<Family> FamiliesOf(const std::vector<Candidate>& candidates) {
  std::vector<Family> families;
  for (int place = 0; place < std::ssize(candidates); ++place) {
    const Candidate& own = candidates[place];
    auto family = std::ranges::find_if(families, [&](const Family& known) {
      const Candidate& first = candidates[known.members[0]];
      return first.loss == own.loss && first.penalty == own.penalty && first.ridge == own.ridge;
    });
    if (family == families.end()) family = families.emplace(family);
    family->members.push_back(place);
    family->relaxes.push_back(own.relax);
  }
  return families;
}

Problem WithCandidate(Problem problem, const Candidate& candidate) {
  problem.loss = candidate.loss;
  problem.penalty = candidate.penalty;
  problem.ridge = candidate.ridge;
  problem.relax = candidate.relax;
  return problem;
}

Schedule::Schedule(const Problem& problem, const CrossValidationOptions& options)
    : candidates_(CandidatesOf(problem, options)),
      families_(FamiliesOf(candidates_)),
      fold_counts_(CountFolds(problem, options)),
      tuned_(!options.candidates.empty()) {
  for (int outer = 0; outer <= options.outer_folds; ++outer) {
    for (int family = 0; family < std::ssize(families_); ++family) {
      const std::vector<int>& members = families_[family].members;
      for (const int candidate : members) {
        if (outer == 0 || candidate == members[0])
          parts_.push_back({family, candidate, outer, 0, 0});
      }
      const int folds = fold_counts_[outer];
      for (int k = 0; k < options.repeats * folds; ++k) {
        parts_.push_back({family, members[0], outer, 1 + k % folds, k / folds});
      }
    }
  }
}

int64_t Schedule::Count(const Problem& problem, const CrossValidationOptions& options) {
  const std::vector<Candidate> candidates = CandidatesOf(problem, options);
  int64_t each = options.outer_folds;
  for (const int folds : CountFolds(problem, options)) each += int64_t{options.repeats} * folds;
  return std::ssize(candidates) + each * std::ssize(FamiliesOf(candidates));
}

PathLabel Schedule::LabelOf(int part) const {
  const Part& own = parts_[part];
  return {.fold = own.fold + own.repeat * fold_counts_[own.outer_fold],
          .candidate = tuned_ ? own.candidate + 1 : 0,
          .outer_fold = own.outer_fold,
          .part = part,
          .part_count = static_cast<int>(parts_.size())};
}

}  // namespace scnpg
