#include "solver/selection/stability.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "solver/selection/folds.h"
#include "solver/selection/path.h"
#include "solver/selection/units.h"

namespace scnpg {
namespace {

// Units whose lambdas of entry differ by less than this share enter together.
constexpr double kLeastGap = 1e-5;
constexpr int kMostHalvings = 40;
// A product or a share that should be a whole number may lie this far below it.
constexpr double kBoundRounding = 1e-9;

class Picker {
 public:
  Picker(PathStepper& stepper, int64_t count)
      : stepper_(stepper), count_(count), above_(stepper.null_model().lambda_ref) {}

  Picks Run(const std::vector<double>& lambdas) {
    for (const double lambda : lambdas) {
      if (!Try(lambda)) {
        NarrowDown(lambda);
        break;
      }
      if (done()) break;
    }
    for (const auto& [unit, feature] : entered_) picks_.features.push_back(feature);
    return picks_;
  }

 private:
  bool done() const { return ended_ || std::ssize(entered_) == count_; }

  // Steps on to lambda, unless too many would enter on the way.
  bool Try(double lambda) {
    const StepperState before = stepper_.Save();
    const Solution solution = stepper_.Step({lambda}, CertificateLevel::kNone);
    Note(solution);
    std::map<double, int64_t> fresh;
    for (const int64_t feature : solution.coefficients.indices) {
      const std::optional<double> unit = UnitOf(stepper_.fit().session().problem(), feature);
      if (unit && !entered_.contains(*unit)) fresh.try_emplace(*unit, feature);
    }
    if (std::ssize(entered_) + std::ssize(fresh) > count_ &&
        !IsInterruption(solution.termination)) {
      stepper_.Restore(before);
      return false;
    }
    entered_.merge(fresh);
    above_ = std::min(above_, lambda);
    ended_ = !PathGoesOn(solution.termination);
    return true;
  }

  // Finds by bisection the order of the units that enter between the last lambda and `below`.
  void NarrowDown(double below) {
    for (int k = 0; k < kMostHalvings && !done() && above_ - below > kLeastGap * above_; ++k) {
      const double middle = (above_ + below) / 2;
      if (!Try(middle)) below = middle;
    }
  }

  // Records a failed solve. A lambda without a minimum only ends the path, and is no failure.
  void Note(const Solution& solution) {
    const Termination end = solution.termination;
    if (end == Termination::kConverged || end == Termination::kUnbounded) return;
    if (picks_.failure.empty() || IsInterruption(end)) picks_.termination = end;
    if (picks_.failure.empty()) picks_.failure = solution.message;
  }

  PathStepper& stepper_;
  int64_t count_;
  // The lambda of the last step that was accepted.
  double above_;
  bool ended_ = false;
  // For each unit, one of its features.
  std::map<double, int64_t> entered_;
  Picks picks_;
};

// A unit counts as stable only if it would be so whatever the unfinished halves had picked.
std::vector<Stability::Feature> Frequencies(const Problem& problem, const StabilityOptions& options,
                                            const std::map<double, int>& counts, int finished) {
  std::vector<Stability::Feature> frequencies;
  const double least = options.threshold * 2 * options.pairs - kBoundRounding;
  for (int64_t j = 0; j < FeatureCount(problem); ++j) {
    const std::optional<double> unit = UnitOf(problem, j);
    const auto found = unit ? counts.find(*unit) : counts.end();
    if (found == counts.end()) continue;
    frequencies.push_back(
        {j, static_cast<double>(found->second) / finished, found->second >= least});
  }
  std::ranges::stable_sort(frequencies, std::greater(), &Stability::Feature::frequency);
  return frequencies;
}

// A half that fails only lowers frequencies, so the bound holds. Once so many do that no feature
// could be stable without them, the answer is in doubt.
void ReportFailures(const StabilityOptions& options, std::span<const Picks> halves,
                    Result& result) {
  const auto interrupted = [](const Picks& half) { return IsInterruption(half.termination); };
  const auto failed = [](const Picks& half) { return half.termination != Termination::kConverged; };
  if (const auto cut = std::ranges::find_if(halves, interrupted); cut != halves.end()) {
    result.termination = cut->termination;
    result.message =
        absl::StrFormat("%s after %d of %d halves, so stable features may be missing.",
                        cut->termination == Termination::kCancelled ? "It was cancelled"
                                                                    : "The time limit was reached",
                        result.stability->halves, halves.size());
    return;
  }
  const auto first = std::ranges::find_if(halves, failed);
  if (first == halves.end()) return;
  const auto count = std::ranges::count_if(halves, failed);
  const std::string account =
      absl::StrFormat("%d of %d halves failed, first half %d: %s", count, halves.size(),
                      first - halves.begin() + 1, first->failure);
  result.warnings.push_back({"failed_folds", account});
  if (static_cast<double>(count) <= (1 - options.threshold) * 2 * options.pairs) return;
  result.termination = first->termination;
  result.message = "The frequencies are in doubt, as " + account;
}

}  // namespace

int64_t CountPicks(const Problem& problem, const StabilityOptions& options) {
  if (options.picks) return *options.picks;
  const auto units = static_cast<double>(CountUnits(problem));
  const double most = std::sqrt((2 * options.threshold - 1) * units * options.max_false);
  return static_cast<int64_t>(std::min(most + kBoundRounding, units));
}

Picks PickFromHalf(Session& session, const LambdaGrid& grid, int64_t count, const PathLabel& label,
                   int threads) {
  if (session.interrupt().requested()) return {.termination = session.interrupt().reason()};
  const Problem& problem = session.problem();
  const Folds halves = AssignHalves(problem, session.options().seed, (label.fold - 1) / 2);
  const std::vector<double> weights = WeightsWithout(problem, halves, 1 + label.fold % 2);
  if (const std::string obstacle = ObstacleOf(problem, weights); !obstacle.empty()) {
    return {{}, Termination::kStalled, absl::StrFormat("In its rows, %s.", obstacle)};
  }
  PathStepper stepper(session, weights, threads, label);
  return Picker(stepper, count).Run(Lambdas(grid, problem, stepper.null_model().lambda_ref));
}

void MergeHalves(const Problem& problem, const StabilityOptions& options,
                 std::span<const Picks> halves, Result& result) {
  Stability& stability = result.stability.emplace();
  stability.picks = CountPicks(problem, options);
  stability.choices = CountUnits(problem);
  stability.bound = std::pow(stability.picks, 2) /
                    ((2 * options.threshold - 1) * static_cast<double>(stability.choices));
  std::map<double, int> counts;
  double picked = 0;
  for (const Picks& half : halves) {
    if (IsInterruption(half.termination)) continue;
    ++stability.halves;
    for (const int64_t feature : half.features) {
      if (feature < 0 || feature >= FeatureCount(problem)) continue;
      if (const std::optional<double> unit = UnitOf(problem, feature)) ++counts[*unit];
      ++picked;
    }
  }
  stability.mean_picks = picked / std::max(stability.halves, 1);
  stability.frequencies = Frequencies(problem, options, counts, stability.halves);
  ReportFailures(options, halves, result);
  if (result.termination != Termination::kConverged || stability.mean_picks >= 1) return;
  result.warnings.push_back(
      {"few_picks",
       absl::StrFormat("A half picks only %.2g features on average, though it may pick %d. Either "
                       "more than that enter at once, as copies do and all features under a ridge "
                       "alone, or none enters on the grid.",
                       stability.mean_picks, stability.picks)});
}

}  // namespace scnpg
