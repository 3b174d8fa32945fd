#include "server/task/model.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

// The column of `data` for each of a model's coefficients. It may lie outside the matrix.
using Columns = std::vector<int64_t>;

// 0 or 1 if the names are only indices that count from there.
std::optional<int> FirstIndexOf(const v1::Coefficients& features) {
  for (const int first : {0, 1}) {
    const auto name_of = [first](int64_t index) { return IndexName(index + first); };
    if (!features.names().empty() &&
        std::ranges::equal(features.indices(), features.names(), {}, name_of)) {
      return first;
    }
  }
  return std::nullopt;
}

Columns Shifted(const v1::Coefficients& features, int shift) {
  Columns columns;
  for (const int64_t index : features.indices()) columns.push_back(index + shift);
  return columns;
}

absl::StatusOr<Columns> MatchByName(const v1::Coefficients& features, const Dataset& data) {
  absl::flat_hash_map<absl::string_view, int64_t> places;
  for (const std::string& name : data.feature_names) places.emplace(name, std::ssize(places));
  Columns columns;
  for (const std::string& name : features.names()) {
    const auto place = places.find(name);
    if (place == places.end()) {
      return Error(Reason::kFeatureMismatch, "the feature %s is missing", Quoted(name));
    }
    columns.push_back(place->second);
  }
  return columns;
}

// A file without an index 0 is taken to count from 1, but may just lack that feature. So the
// written index decides, unless the two cover the same range shifted by one, which is the mark of
// data that was written again from the other base.
absl::StatusOr<Columns> MatchByIndex(const v1::Model& model, const Dataset& data) {
  const int shift =
      FirstIndexOf(model.coefficients()).value_or(*data.first_index) - *data.first_index;
  const int64_t width = data.features.columns();
  if (width == model.feature_count()) return Shifted(model.coefficients(), 0);
  if (shift > 0 && width < model.feature_count()) {
    return Error(Reason::kFeatureMismatch,
                 "its indices run from 0 to %d and the training data's from 1 to %d, so it is "
                 "unclear whether they name the same features; if they do, add 0:0 to a row of "
                 "the training data, and if not, write both from the same first index",
                 width - 1, model.feature_count());
  }
  return Shifted(model.coefficients(), shift);
}

absl::StatusOr<Columns> Match(const v1::Model& model, const Dataset& data) {
  const v1::Coefficients& features = model.coefficients();
  if (data.first_index) return MatchByIndex(model, data);
  if (!data.feature_names.empty() && features.names_size() == features.indices_size()) {
    absl::StatusOr<Columns> columns = MatchByName(features, data);
    if (columns.ok() || !FirstIndexOf(features)) return columns;
  }
  if (data.features.columns() != model.feature_count()) {
    return Error(Reason::kFeatureMismatch, "it has %d features, but the training data has %d",
                 data.features.columns(), model.feature_count());
  }
  return Shifted(features, 0);
}

}  // namespace

v1::Model ModelOf(const v1::Result& result, int solution) {
  v1::Model model;
  *model.mutable_loss() = result.loss();
  if (result.has_classes()) *model.mutable_classes() = result.classes();
  model.set_feature_count(result.feature_count());
  model.set_intercept(result.solutions(solution).intercept());
  *model.mutable_coefficients() = result.solutions(solution).coefficients();
  return model;
}

absl::Status CheckModel(const v1::Model& model) {
  const v1::Coefficients& coefficients = model.coefficients();
  const int size = coefficients.indices_size();
  if (coefficients.values_size() != size ||
      (!coefficients.names().empty() && coefficients.names_size() != size)) {
    return Error(Reason::kInvalidRequest,
                 "model.coefficients has %d indices, %d values and %d names, but must have as "
                 "many of each",
                 size, coefficients.values_size(), coefficients.names_size());
  }
  int64_t lowest = 0;
  for (const int64_t index : coefficients.indices()) {
    if (index < lowest || index >= model.feature_count()) {
      return Error(Reason::kInvalidRequest,
                   "model.coefficients.indices has %d, but must ascend from 0 and stay below "
                   "model.feature_count, which is %d",
                   index, model.feature_count());
    }
    lowest = index + 1;
  }
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!finite(model.intercept()) || !std::ranges::all_of(coefficients.values(), finite)) {
    return Error(Reason::kInvalidRequest,
                 "model.intercept and model.coefficients.values must be finite");
  }
  return absl::OkStatus();
}

absl::StatusOr<Coefficients> CoefficientsFor(const v1::Model& model, const Dataset& data) {
  SCNPG_ASSIGN_OR_RETURN(const Columns columns, Match(model, data));
  std::vector<int> order(columns.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](int k) { return columns[k]; });

  Coefficients coefficients;
  coefficients.intercept = model.intercept();
  for (const int k : order) {
    if (columns[k] < 0 || columns[k] >= data.features.columns()) continue;
    coefficients.indices.push_back(columns[k]);
    coefficients.values.push_back(model.coefficients().values(k));
  }
  return coefficients;
}

absl::Status CheckFeaturesMatch(const Dataset& training, const Dataset& data) {
  v1::Model model;
  model.set_feature_count(training.features.columns());
  // Features that have only indices all match in the same way, so one stands for all.
  const int64_t count = std::max<int64_t>(1, std::ssize(training.feature_names));
  for (int64_t index = 0; index < count; ++index) {
    model.mutable_coefficients()->add_indices(index);
    model.mutable_coefficients()->add_names(training.FeatureName(index));
  }
  return Match(model, data).status();
}

}  // namespace scnpg::server
