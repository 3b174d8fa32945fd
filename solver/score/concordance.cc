#include "solver/score/concordance.h"

#include <algorithm>
#include <functional>
#include <vector>

#include "solver/loss/risk_sets.h"

namespace scnpg {
namespace {

// The weights of a changing set of rows by the ranks of their predictors, in a Fenwick tree.
class RankedWeights {
 public:
  // Of all rows that may join.
  explicit RankedWeights(std::vector<double> predictors) : levels_(std::move(predictors)) {
    std::ranges::sort(levels_);
    levels_.erase(std::ranges::unique(levels_).begin(), levels_.end());
    tree_.resize(levels_.size() + 1);
  }

  void Add(double predictor, double weight) {
    for (size_t k = Rank(predictor) + 1; k < tree_.size(); k += k & -k) tree_[k] += weight;
  }

  double total() const { return Below(levels_.size()); }

  // With half of the weight at the predictor itself.
  double Under(double predictor) const {
    const size_t rank = Rank(predictor);
    return (Below(rank) + Below(rank + 1)) / 2;
  }

 private:
  size_t Rank(double predictor) const {
    return std::ranges::lower_bound(levels_, predictor) - levels_.begin();
  }

  double Below(size_t rank) const {
    double sum = 0;
    for (size_t k = rank; k > 0; k -= k & -k) sum += tree_[k];
    return sum;
  }

  std::vector<double> levels_;
  std::vector<double> tree_;
};

struct Pairs {
  double concordant = 0;
  double all = 0;
};

// Goes from the last time to the first. A row joins at its own time, and leaves at its entry.
void AddPairs(const Outcomes& outcomes, std::span<const double> predictor,
              std::span<const int32_t> stratum, Pairs& pairs) {
  // A row that is censored at the time of an event outlives it.
  std::vector<int32_t> rows(stratum.begin(), stratum.end());
  std::ranges::stable_sort(rows, std::greater(), [&](int32_t i) {
    return std::pair(outcomes.response[i], -outcomes.events[i]);
  });
  std::vector<int32_t> leaving = outcomes.entries.empty() ? std::vector<int32_t>() : rows;
  std::ranges::sort(leaving, {}, [&](int32_t i) { return outcomes.entries[i]; });
  std::vector<double> predictors(rows.size());
  std::ranges::transform(rows, predictors.begin(), [&](int32_t i) { return predictor[i]; });

  RankedWeights outliving(std::move(predictors));
  size_t joined = 0;
  for (size_t k = 0; k < rows.size(); ++k) {
    const int32_t i = rows[k];
    if (outcomes.events[i] == 0) continue;
    const double time = outcomes.response[i];
    for (; outcomes.response[rows[joined]] > time || outcomes.events[rows[joined]] == 0; ++joined) {
      outliving.Add(predictor[rows[joined]], outcomes.weights[rows[joined]]);
    }
    for (; !leaving.empty() && outcomes.entries[leaving.back()] >= time; leaving.pop_back()) {
      outliving.Add(predictor[leaving.back()], -outcomes.weights[leaving.back()]);
    }
    const size_t left = outcomes.entries.empty() ? 0 : rows.size() - leaving.size();
    if (joined == left) continue;
    pairs.concordant += outcomes.weights[i] * outliving.Under(predictor[i]);
    pairs.all += outcomes.weights[i] * outliving.total();
  }
}

}  // namespace

double Concordance(const Outcomes& outcomes, std::span<const double> predictor) {
  if (!AsVector(predictor).allFinite()) return kNan;
  const std::vector<int32_t> sorted = SortByTime(outcomes);
  Pairs pairs;
  for (std::span<const int32_t> rest = sorted; !rest.empty();) {
    const std::span<const int32_t> stratum = FirstStratum(outcomes, rest);
    AddPairs(outcomes, predictor, stratum, pairs);
    rest = rest.subspan(stratum.size());
  }
  return pairs.all > 0 ? pairs.concordant / pairs.all : kNan;
}

}  // namespace scnpg
