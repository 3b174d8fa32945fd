#include "solver/selection/fold_scores.h"

#include <array>

namespace scnpg {
namespace {

// Each of these lists has equally many entries for every lambda of `deviances`.
constexpr std::array kLists = {&FoldScores::predictors,      &FoldScores::errors,
                               &FoldScores::rankings,        &FoldScores::confusions,
                               &FoldScores::kept_predictors, &FoldScores::deviances};

// The entries of one lambda, or none if the list does not cover all lambdas.
std::vector<double> EntriesAt(const std::vector<double>& list, int64_t index, int64_t lambdas) {
  if (std::ssize(list) % lambdas != 0) return {};
  const int64_t width = std::ssize(list) / lambdas;
  return {list.begin() + index * width, list.begin() + (index + 1) * width};
}

}  // namespace

FoldScores FoldScores::At(int index) const {
  FoldScores one{
      .weight = weight, .deviance_constant = deviance_constant, .row_weight = row_weight};
  if (!Scored(index)) return one;
  one.scores = {scores[index]};
  one.signed_weights = signed_weights;
  for (const auto list : kLists) one.*list = EntriesAt(this->*list, index, std::ssize(deviances));
  return one;
}

void FoldScores::RepeatLast() {
  const int64_t lambdas = std::ssize(deviances);
  for (const auto list : kLists) {
    const std::vector<double> last = EntriesAt(this->*list, lambdas - 1, lambdas);
    (this->*list).insert((this->*list).end(), last.begin(), last.end());
  }
  scores.push_back(scores.back());
  if (!support_sizes.empty()) support_sizes.push_back(support_sizes.back());
}

}  // namespace scnpg
