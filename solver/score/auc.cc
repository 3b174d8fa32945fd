#include "solver/score/auc.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <span>

#include "solver/base/types.h"
#include "solver/score/order.h"

namespace scnpg {
namespace {

// The weight of some rows, and of the pairs of a positive and a negative row that are ranked right.
struct Tally {
  double positives = 0;
  double negatives = 0;
  double right = 0;

  void Add(double signed_weight) {
    positives += std::max(signed_weight, 0.0);
    negatives += std::max(-signed_weight, 0.0);
  }
};

// Adds up the rows in ascending order. Each is visited when the rows below it have been added in
// full, and those that tie with it by half.
template <typename Add, typename Visit>
void SweepUpwards(std::span<const RankedRow> sorted, Add add, Visit visit) {
  while (!sorted.empty()) {
    size_t length = 1;
    while (length < sorted.size() && sorted[length].predictor == sorted[0].predictor) ++length;
    const std::span<const RankedRow> tie = sorted.first(length);
    for (const RankedRow& row : tie) add(row.group, row.signed_weight / 2);
    for (const RankedRow& row : tie) visit(row);
    for (const RankedRow& row : tie) add(row.group, row.signed_weight / 2);
    sorted = sorted.subspan(length);
  }
}

// A group without which a class would be missing has no estimate, and takes no part.
double JackknifeError(const Tally& all, const std::vector<Tally>& groups) {
  std::vector<double> estimates;
  for (const Tally& group : groups) {
    const double pairs = (all.positives - group.positives) * (all.negatives - group.negatives);
    const bool empty = group.positives + group.negatives == 0;
    if (!empty && pairs > 1e-12 * all.positives * all.negatives) {
      estimates.push_back((all.right - group.right) / pairs);
    }
  }
  const auto count = static_cast<double>(estimates.size());
  if (count < 2) return kNan;
  const double mean = std::reduce(estimates.begin(), estimates.end()) / count;
  double scatter = 0;
  for (const double estimate : estimates) scatter += (estimate - mean) * (estimate - mean);
  return std::sqrt(scatter * (count - 1) / count);
}

}  // namespace

// A group's `right` holds each pair that has a row in it, once.
AucEstimate Auc(const std::vector<RankedRow>& rows, int groups) {
  std::vector<double> predictors(rows.size());
  std::ranges::transform(rows, predictors.begin(), &RankedRow::predictor);
  std::vector<RankedRow> sorted(rows.size());
  std::ranges::transform(AscendingOrder(predictors), sorted.begin(),
                         [&](int32_t i) { return rows[i]; });
  double positives = 0;
  for (const RankedRow& row : rows) positives += std::max(row.signed_weight, 0.0);

  Tally all;
  std::vector<Tally> tallies(groups);
  const auto add = [&](int group, double signed_weight) {
    all.Add(signed_weight);
    tallies[group].Add(signed_weight);
  };
  SweepUpwards(sorted, add, [&](const RankedRow& row) {
    Tally& own = tallies[row.group];
    // Without a branch, which the classes would often mispredict.
    const double positive = std::max(row.signed_weight, 0.0);
    const double negative = std::max(-row.signed_weight, 0.0);
    all.right += positive * all.negatives;
    own.right +=
        positive * (all.negatives - own.negatives) + negative * (positives - all.positives);
  });
  return {all.right / (all.positives * all.negatives), JackknifeError(all, tallies)};
}

}  // namespace scnpg
