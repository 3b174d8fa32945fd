#include "server/jobs/comparison.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <tuple>

#include "absl/hash/hash.h"
#include "absl/strings/str_cat.h"
#include "server/base/text.h"
#include "server/base/wording.h"
#include "server/jobs/job.h"

namespace scnpg::server {
namespace {

// Summing a fold's rows in another order moves a score by about this share.
constexpr double kRounding = 1e-12;

template <typename... Messages>
size_t HashOf(const Messages&... messages) {
  return absl::HashOf(messages.SerializeAsString()...);
}

// The resolved spec has the defaults, and only the other has the lists.
size_t ObjectiveOf(const v1::Job& job) {
  v1::Problem resolved = job.resolved().problem();
  resolved.clear_relax();
  const v1::Problem& given = job.spec().problem();
  return HashOf(job.spec().dataset(), job.spec().labels(), resolved, given.weights(),
                given.offsets(), given.penalty_factors(), given.lower_bounds(),
                given.upper_bounds(), given.events(), given.entries(), given.strata(),
                given.groups());
}

// What is predicted, and how much each row counts. The logistic loss, the multinomial and Cox's
// each read the response in a way of their own.
size_t ResponseOf(const v1::Job& job) {
  const v1::Problem& problem = job.spec().problem();
  const v1::Loss& loss = problem.loss();
  return absl::HashOf(loss.has_logistic(), loss.has_multinomial(),
                      HashOf(job.spec().labels(), loss.logistic(), problem.weights(),
                             problem.events(), problem.entries(), problem.strata()));
}

size_t FoldsOf(const v1::Job& job) {
  const v1::CrossValidationTask& task = job.resolved().cross_validation();
  if (task.has_fold_ids()) return HashOf(job.spec().cross_validation().fold_ids());
  if (task.has_splits()) return HashOf(job.spec().cross_validation().splits());
  return absl::HashOf(task.fold_count(), task.repeats(), job.resolved().options().seed());
}

// Under the squared loss the two have the same value.
v1::Measure MeasureOf(const v1::Job& job) {
  const v1::Measure measure = job.held_out().measure();
  const bool squared = job.resolved().problem().loss().has_squared();
  return squared && measure == v1::MEASURE_DEVIANCE ? v1::MEASURE_MSE : measure;
}

// Folds are solved only as exactly as their scores need, so two methods differ by about this much.
constexpr double kEqualScores = 1e-6;

// Lower is better.
double Cost(const v1::HeldOutScore& score) {
  const bool gain = score.measure() == v1::MEASURE_AUC || score.measure() == v1::MEASURE_C_INDEX;
  return gain ? -score.mean() : score.mean();
}

// One table is another dataset for each choice of its columns. The null model sees none of those,
// so its score tells whether the rows and the response are the same. Its AUC, concordance and error
// rate are too often equal by chance.
bool SameRows(const v1::HeldOutScore& one, const v1::HeldOutScore& other) {
  const auto close = [](double a, double b) { return std::abs(a - b) <= kRounding * std::abs(a); };
  const bool telling = one.measure() == v1::MEASURE_DEVIANCE || one.measure() == v1::MEASURE_MSE;
  return telling && close(one.null_mean(), other.null_mean()) &&
         close(one.null_standard_error(), other.null_standard_error());
}

}  // namespace

void Comparison::Add(const v1::Job& job) {
  if (!ids_.insert(job.id()).second) return;
  all_are_solves_ = all_are_solves_ && job.resolved().has_solve();
  objectives_.insert(ObjectiveOf(job));
  if (!job.has_held_out() || job.termination() != v1::TERMINATION_CONVERGED) {
    unranked_ += HasEnded(job.state()) ? 1 : 0;
    return;
  }
  v1::HeldOutScore score = job.held_out();
  score.set_measure(MeasureOf(job));
  const bool deviance = score.measure() == v1::MEASURE_DEVIANCE;
  scored_.push_back({.id = job.id(),
                     .score = score,
                     .measure = job.held_out().measure(),
                     .dataset = HashOf(job.spec().dataset()),
                     .response = ResponseOf(job),
                     .loss = deviance ? HashOf(job.resolved().problem().loss()) : 0,
                     .folds = FoldsOf(job)});
}

template <typename Trait>
bool Comparison::Differ(Trait trait) const {
  return std::ranges::adjacent_find(scored_, std::not_equal_to(), trait) != scored_.end();
}

std::string Comparison::Obstacle() const {
  const auto has_other_rows = [&first = scored_.front()](const Scored& job) {
    return job.dataset != first.dataset && !SameRows(first.score, job.score);
  };
  if (Differ(&Scored::response)) return "the jobs differ in their response or their weights";
  if (Differ(&Scored::measure) && Differ([](const Scored& job) { return job.score.measure(); }))
    return absl::StrCat("they measure different things; give all the same ", Option("measure"));
  if (Differ(&Scored::loss))
    return absl::StrCat("each loss has its own deviance; use ", Option("measure", "mse"));
  if (std::ranges::any_of(scored_, has_other_rows))
    return "the jobs have different datasets, which may differ in their rows or their response";
  return "";
}

v1::CompareJobsResponse Comparison::Verdict() const {
  v1::CompareJobsResponse verdict;
  const auto warn = [&verdict](const char* reason, const std::string& text) {
    *verdict.add_warnings() = MakeWarning(reason, text);
  };
  verdict.set_same_objective(all_are_solves_ && objectives_.size() == 1);
  if (!scored_.empty() && unranked_ > 0) {
    warn("unranked_jobs",
         absl::StrCat("only a cross-validation that converged can be ranked, which "
                      "leaves out ",
                      Counted(unranked_, "job")));
  }
  if (scored_.size() < 2) return verdict;
  if (const std::string obstacle = Obstacle(); !obstacle.empty()) {
    warn("incomparable_scores", "the held-out scores cannot be compared, since " + obstacle);
    return verdict;
  }

  std::vector<Scored> ranked = scored_;
  std::ranges::stable_sort(ranked, {}, [](const Scored& job) { return Cost(job.score); });
  for (int place = 0, first_equal = 0; place < std::ssize(ranked); ++place) {
    const double cost = Cost(ranked[place].score);
    if (cost - Cost(ranked[first_equal].score) > kEqualScores * std::abs(cost)) first_equal = place;
    verdict.add_ranking(ranked[place].id);
    verdict.add_ranks(first_equal + 1);
  }
  if (Differ(&Scored::folds))
    warn("different_folds", "the jobs have different folds, which alone can change their order");
  if (Cost(ranked[1].score) - Cost(ranked[0].score) <= ranked[0].score.standard_error())
    warn("close_scores", "the second score is within one standard error of the best");
  return verdict;
}

}  // namespace scnpg::server
