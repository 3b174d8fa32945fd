#include "solver/score/concordance.h"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "solver/loss/risk_sets.h"
#include "solver/score/order.h"

namespace scnpg {
namespace {

// The weights of a changing set of rows by the ranks of their predictors, in a Fenwick tree.
class RankedWeights {
 public:
  // Takes the predictors of all rows that may join. A row is then named by its place in that list.
  explicit RankedWeights(const std::vector<double>& predictors) : ranks_(predictors.size()) {
    size_t levels = 0;
    double last = kNan;
    for (const int32_t row : AscendingOrder(predictors)) {
      if (std::exchange(last, predictors[row]) != predictors[row]) ++levels;
      ranks_[row] = levels - 1;
    }
    tree_.resize(levels + 1);
  }

  void Add(size_t row, double weight) {
    for (size_t k = ranks_[row] + 1; k < tree_.size(); k += k & -k) tree_[k] += weight;
  }

  double total() const { return Below(tree_.size() - 1); }

  // The weight below the row's predictor, plus half of the weight that ties with it.
  double Under(size_t row) const { return (Below(ranks_[row]) + Below(ranks_[row] + 1)) / 2; }

 private:
  double Below(size_t rank) const {
    double sum = 0;
    for (size_t k = rank; k > 0; k -= k & -k) sum += tree_[k];
    return sum;
  }

  std::vector<size_t> ranks_;
  std::vector<double> tree_;
};

}  // namespace

Concordance::Concordance(const Outcomes& outcomes) : outcomes_(outcomes) {
  const std::vector<int32_t> sorted = SortByTime(outcomes);
  for (std::span<const int32_t> rest = sorted; !rest.empty();) {
    const std::span<const int32_t> own = FirstStratum(outcomes, rest);
    rest = rest.subspan(own.size());
    Stratum& stratum = strata_.emplace_back();
    stratum.rows.assign(own.begin(), own.end());
    // A row that is censored at the time of an event outlives it.
    std::ranges::stable_sort(stratum.rows, std::greater(), [&](int32_t i) {
      return std::pair(outcomes.response[i], -outcomes.events[i]);
    });
    if (outcomes.entries.empty()) continue;
    stratum.leaving.resize(own.size());
    std::iota(stratum.leaving.begin(), stratum.leaving.end(), 0);
    std::ranges::sort(stratum.leaving, std::greater(),
                      [&](int32_t k) { return outcomes.entries[stratum.rows[k]]; });
  }
}

double Concordance::Of(std::span<const double> predictor) const {
  if (!AsVector(predictor).allFinite()) return kNan;
  Pairs pairs;
  for (const Stratum& stratum : strata_) AddPairs(stratum, predictor, pairs);
  return pairs.all > 0 ? pairs.concordant / pairs.all : kNan;
}

// Goes from the last time to the first. A row joins at its own time, and leaves at its entry.
void Concordance::AddPairs(const Stratum& stratum, std::span<const double> predictor,
                           Pairs& pairs) const {
  const auto& [rows, leaving] = stratum;
  const Outcomes& all = outcomes_;
  std::vector<double> predictors(rows.size());
  std::ranges::transform(rows, predictors.begin(), [&](int32_t i) { return predictor[i]; });

  RankedWeights outliving(predictors);
  size_t joined = 0;
  size_t left = 0;
  for (size_t k = 0; k < rows.size(); ++k) {
    const int32_t i = rows[k];
    if (all.events[i] == 0) continue;
    const double time = all.response[i];
    for (; all.response[rows[joined]] > time || all.events[rows[joined]] == 0; ++joined) {
      outliving.Add(joined, all.weights[rows[joined]]);
    }
    for (; left < leaving.size() && all.entries[rows[leaving[left]]] >= time; ++left) {
      outliving.Add(leaving[left], -all.weights[rows[leaving[left]]]);
    }
    if (joined == left) continue;
    pairs.concordant += all.weights[i] * outliving.Under(k);
    pairs.all += all.weights[i] * outliving.total();
  }
}

}  // namespace scnpg
