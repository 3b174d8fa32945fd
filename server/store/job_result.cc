#include "server/store/job_result.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "server/base/messages.h"

namespace scnpg::server {

void Pieces::Add(v1::Solution solution) {
  if (list_.empty() || bytes_of_last_ >= kPieceBytes) {
    list_.emplace_back().set_first(next_);
    bytes_of_last_ = 0;
  }
  const int64_t bytes =
      kBytesPerSolution +
      kBytesPerCoefficient * (solution.coefficients().indices_size() + solution.intercepts_size());
  bytes_of_last_ += bytes;
  bytes_ += bytes;
  *list_.back().add_solutions() = std::move(solution);
  ++next_;
}

const v1::Solution* Pieces::Find(int place) const {
  for (const storage::v1::Solutions& piece : list_) {
    const int within = place - piece.first();
    if (within >= 0 && within < piece.solutions_size()) return &piece.solutions(within);
  }
  return nullptr;
}

v1::Solution AnswerOf(const v1::Solution& selected, const v1::Result& result) {
  v1::Solution answer;
  CopyWithout(selected, v1::Solution::kCoefficientsFieldNumber, answer);
  answer.clear_restart_objectives();
  answer.clear_intercepts();
  answer.set_solve_seconds(result.solve_seconds());
  return answer;
}

bool LacksModel(const v1::Result& result) {
  if (result.has_cross_validation()) return std::isnan(result.cross_validation().lambda_min());
  const bool by_criterion = result.selected() < result.criterion_values_size();
  return by_criterion ? std::isnan(result.criterion_values(result.selected()))
                      : result.has_stability();
}

void AddName(int64_t feature, std::string_view name, storage::v1::Names& names) {
  names.add_features(feature);
  names.mutable_text()->append(name);
  names.add_ends(std::ssize(names.text()));
}

std::optional<int> PlaceOfName(const storage::v1::Names& names, int64_t feature) {
  const auto found = std::ranges::lower_bound(names.features(), feature);
  if (found == names.features().end() || *found != feature) return std::nullopt;
  return static_cast<int>(found - names.features().begin());
}

std::string_view NameAt(const storage::v1::Names& names, int place) {
  const int64_t begin = place == 0 ? 0 : names.ends(place - 1);
  return std::string_view(names.text()).substr(begin, names.ends(place) - begin);
}

}  // namespace scnpg::server
