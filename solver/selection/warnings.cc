#include "solver/selection/warnings.h"

#include <algorithm>
#include <cmath>
#include <span>
#include <string>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "solver/base/types.h"
#include "solver/loss/loss.h"
#include "solver/smooth/quadratic.h"

namespace scnpg {
namespace {

// No real exposure or odds come near e^50.
constexpr double kLargestLogarithm = 50;
// The logarithm of an exposure makes the counts likelier than no offset does. An offset is suspect
// if it makes each counted event less likely by the factor e, given enough events to tell.
constexpr double kSuspectLossPerEvent = 1;
constexpr double kLeastRowsWithEvents = 5;
// Chance makes a wrong offset e^10 times as likely as the right one at most once in e^10 samples.
constexpr double kDecisiveLogLikelihoodRatio = 10;

double RowsWithEvents(const Vector& counts, const Vector& weights) {
  return weights.cwiseProduct(counts).cwiseSign().sum();
}

// The log-likelihood that each event loses when the offsets are added to a model that has only an
// intercept. Such a model shares the events among the rows in proportion to w exp(offset).
double LikelihoodLostPerEvent(const Vector& offsets, const Vector& counts, const Vector& weights) {
  const double mean_exposure = weights.dot(offsets.array().exp().matrix()) / weights.sum();
  return std::log(mean_exposure) - weights.cwiseProduct(counts).dot(offsets) / weights.dot(counts);
}

// Whether the counts grow in proportion to the offsets themselves, as they do with an exposure.
// This finds exposures near 1, such as years, which are too small to fit much worse than no offset.
// Each row with events is one piece of evidence, so the scale of the weights does not matter.
// Amounts vary too much for this test.
bool LooksLikeExposure(const Vector& offsets, const Vector& counts, const Vector& weights) {
  const Vector exposures = (weights.array() > 0).select(offsets, 1);
  if (exposures.minCoeff() <= 0) return false;
  const auto lost = [&](const Vector& each) {
    return LikelihoodLostPerEvent(each, counts, weights);
  };
  const Vector logarithms = exposures.array().log();
  const double lost_by_logarithms = lost(logarithms);
  // The first power of the exposure must fit better than the zeroth, which loses 0, and the second.
  if (lost_by_logarithms >= std::min(0.0, lost(2 * logarithms))) return false;
  return (lost(offsets) - lost_by_logarithms) * RowsWithEvents(counts, weights) >
         kDecisiveLogLikelihoodRatio;
}

void WarnOfOffset(const Problem& problem, Result& result) {
  if (problem.offsets.empty()) return;
  const Loss::Traits loss = problem.loss->traits();
  if (!loss.log_link && (!loss.classifies || loss.output_per_class)) return;
  const Index rows = problem.features.rows();
  const Vector counts = Eigen::Map<const Vector>(problem.response.data(), rows);
  Vector weights = Vector::Ones(rows);
  if (!problem.weights.empty()) weights = Eigen::Map<const Vector>(problem.weights.data(), rows);
  const Vector offsets =
      (weights.array() > 0).select(Eigen::Map<const Vector>(problem.offsets.data(), rows), 0);

  const bool has_events = loss.log_link && RowsWithEvents(counts, weights) >= kLeastRowsWithEvents;
  Index row = 0;
  std::string evidence;
  if (offsets.cwiseAbs().maxCoeff(&row) > kLargestLogarithm) {
    evidence = absl::StrFormat("it is %g in row %d", offsets[row], row + 1);
  } else if (has_events &&
             LikelihoodLostPerEvent(offsets, counts, weights) > kSuspectLossPerEvent) {
    evidence = "it explains the response far worse than no offset does";
  } else if (has_events && loss.counts && LooksLikeExposure(offsets, counts, weights)) {
    evidence = "its own logarithm explains the response far better";
  } else {
    return;
  }
  result.warnings.push_back(
      {"suspect_offset",
       absl::StrCat("The offset does not look like a logarithm: ", evidence, ". It is added to ",
                    loss.log_link
                        ? "the logarithm of the mean, so give the logarithm of an exposure."
                        : "the log-odds, so give it on that scale.")});
}

const char* CauseOfRunaways(const Problem& problem) {
  if (problem.smooth != nullptr) return "the smooth part falls without end as they grow";
  const Loss::Traits loss = problem.loss->traits();
  if (loss.survival)
    return "their features put some events ahead of the rows that outlive them, and none behind";
  if (loss.output_per_class)
    return "their features separate some rows of one class from another class";
  if (loss.classifies) return "their features separate some rows of one class from the other class";
  if (loss.log_link) return "their features single out rows whose responses are all 0";
  return "their features depend on each other or single out an outlier";
}

// Every solution of a path is an answer, unless one was chosen.
std::span<const Solution> AnswersOf(const Result& result) {
  const std::span<const Solution> all = result.solutions;
  const bool chosen = result.cross_validation || !result.criterion_values.empty();
  return chosen ? all.subspan(result.selected, 1) : all;
}

void WarnOfMissingRefits(Result& result) {
  const std::span<const Solution> answers = AnswersOf(result);
  const auto lacks = [](const Solution& solution) {
    return solution.unrelaxed && solution.termination == Termination::kConverged;
  };
  const auto first = std::ranges::find_if(answers, lacks);
  if (first == answers.end()) return;
  std::string text = "The support has no unique unpenalized refit";
  if (answers.size() > 1) {
    absl::StrAppendFormat(&text, " at %d of %d lambdas, first at lambda %d (%g)",
                          std::ranges::count_if(answers, lacks), answers.size(),
                          first - answers.begin() + 1, first->lambda);
  }
  result.warnings.push_back(
      {"no_refit", text + ", so the penalized fit stays. Its features depend on each other or "
                          "outnumber the rows, or their coefficients would grow without end."});
}

void WarnOfRunaways(const Problem& problem, Result& result) {
  const std::span<const Solution> answers = AnswersOf(result);
  const auto first = std::ranges::find_if(answers, [](const Solution& solution) {
    return !solution.certificate.runaway_features.empty();
  });
  if (first == answers.end()) return;

  std::string text = "Some coefficients have no finite best value";
  if (answers.size() > 1) {
    absl::StrAppendFormat(&text, ", first at lambda %d (%g)", first - answers.begin() + 1,
                          first->lambda);
  }
  absl::StrAppend(
      &text, ": ", CauseOfRunaways(problem),
      ", and the penalty does not hold them back. Their sizes only show where the solver "
      "stopped.");
  if (problem.smooth == nullptr) {
    text +=
        " Drop or merge such features, or give them a penalty that keeps growing, as l1 does at "
        "a lambda above 0.";
  }
  result.warnings.push_back({"runaway_coefficients", text, first->certificate.runaway_features});
}

void WarnOfIndefiniteForm(const Problem& problem, Result& result) {
  const auto* const form = dynamic_cast<const Quadratic*>(problem.smooth.get());
  if (form == nullptr || form->convex() ||
      result.solutions[0].termination == Termination::kUnbounded)
    return;
  result.warnings.push_back({"indefinite_quadratic",
                             "Q has a negative eigenvalue, so the answer need not be the global "
                             "minimum, and there may be none."});
}

}  // namespace

void AddWarnings(const Problem& problem, Result& result) {
  WarnOfOffset(problem, result);
  WarnOfIndefiniteForm(problem, result);
  WarnOfRunaways(problem, result);
  WarnOfMissingRefits(result);
}

}  // namespace scnpg
