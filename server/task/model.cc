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
#include "absl/container/flat_hash_set.h"
#include "proto/words.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/ingest/table/cell.h"
#include "server/task/labels.h"

namespace scnpg::server {
namespace {

// The column of `data` for each of a model's coefficients. It may lie outside the matrix.
using Columns = std::vector<int64_t>;

// Returns 0 or 1 if the features' names are only their indices, counted from that number.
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

// Whether `name` is column=level for one of the data's categories.
bool NamesALevel(const std::string& name, const absl::flat_hash_set<std::string>& categories) {
  for (size_t sign = name.find('='); sign != std::string::npos; sign = name.find('=', sign + 1)) {
    if (categories.contains(Folded(name.substr(0, sign)))) return true;
  }
  return false;
}

// Matches features by name. If no name is equal, one that differs in case will do, but the level in
// column=level must be exact.
absl::StatusOr<Columns> MatchByName(const v1::Coefficients& features, const Dataset& data) {
  constexpr int64_t kNowhere = -1;
  absl::flat_hash_map<std::string, int64_t> places;
  absl::flat_hash_map<std::string, int64_t> folded_places;
  const auto fold_heading = [](const std::string& name) {
    const size_t sign = std::min(name.find('='), name.size());
    return Folded(Trimmed(std::string_view(name).substr(0, sign))) + name.substr(sign);
  };
  for (const std::string& name : data.feature_names) {
    folded_places.emplace(fold_heading(name), std::ssize(places));
    places.emplace(name, std::ssize(places));
  }
  absl::flat_hash_set<std::string> categories;
  for (const v1::Column& column :
       data.coding ? data.coding->columns() : v1::Coding::default_instance().columns()) {
    if (column.kind() == v1::Column::KIND_CATEGORY) categories.insert(Folded(column.name()));
  }

  Columns columns;
  for (const std::string& name : features.names()) {
    if (const auto same = places.find(name); same != places.end()) {
      columns.push_back(same->second);
    } else if (const auto alike = folded_places.find(fold_heading(name));
               alike != folded_places.end()) {
      columns.push_back(alike->second);
    } else if (NamesALevel(name, categories)) {
      columns.push_back(kNowhere);
    } else {
      return Error(Reason::kFeatureMismatch, "the feature %s is missing", Quoted(name));
    }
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
  if (features.indices().empty()) return Columns();
  if (data.first_index) return MatchByIndex(model, data);
  // Names that were made up from positions count only if a coding has carried them over.
  const bool written = !data.coding || data.coding->has_header();
  if (!data.feature_names.empty() && features.names_size() == features.indices_size() &&
      (written || model.has_coding())) {
    absl::StatusOr<Columns> columns = MatchByName(features, data);
    const bool model_has_names =
        model.has_coding() ? model.coding().has_header() : !FirstIndexOf(features);
    if (columns.ok() || model_has_names) return columns;
  }
  if (data.features.columns() != model.feature_count()) {
    return Error(Reason::kFeatureMismatch, "it has %s, but the training data has %d",
                 Counted(data.features.columns(), "feature"), model.feature_count());
  }
  return Shifted(features, 0);
}

absl::Status CheckOutputs(const v1::Model& model) {
  const int outputs = model.outputs_size();
  const v1::Loss& loss = model.loss();
  const bool may_have_several = loss.has_multinomial() || FitsSeveralResponses(loss);
  if (outputs == 0 ? loss.has_multinomial()
                   : outputs == 1 || outputs > kMostOutputs || !may_have_several) {
    return Error(Reason::kInvalidRequest, "model.outputs has %s, which the %s loss cannot have",
                 Counted(outputs, "name"), KindWord(loss));
  }
  const v1::Coefficients& coefficients = model.coefficients();
  const auto exists = [outputs](int output) { return output >= 0 && output < outputs; };
  if (model.intercepts_size() == outputs && std::ranges::all_of(coefficients.outputs(), exists) &&
      coefficients.outputs_size() == (outputs > 0 ? coefficients.indices_size() : 0)) {
    return absl::OkStatus();
  }
  return Error(Reason::kInvalidRequest,
               "model.intercepts must have a number for each of model.outputs, and "
               "model.coefficients.outputs the place of one of them for each coefficient");
}

absl::Status CheckOrder(const v1::Model& model) {
  const v1::Coefficients& coefficients = model.coefficients();
  std::pair<int64_t, int> lowest = {0, 0};
  for (int k = 0; k < coefficients.indices_size(); ++k) {
    const int64_t index = coefficients.indices(k);
    const int output = model.outputs().empty() ? 0 : coefficients.outputs(k);
    if (std::pair(index, output) < lowest || index >= model.feature_count()) {
      return Error(Reason::kInvalidRequest,
                   "model.coefficients.indices has %d, but must ascend from 0 and stay below "
                   "model.feature_count, which is %d",
                   index, model.feature_count());
    }
    lowest = {index, output + 1};
  }
  return absl::OkStatus();
}

absl::Status CheckBaselines(const v1::Model& model) {
  const auto is_number = [](double value) { return !std::isnan(value); };
  for (const v1::BaselineHazard& baseline : model.baselines()) {
    if (baseline.times_size() == baseline.log_hazards_size() &&
        std::ranges::all_of(baseline.times(), is_number) &&
        std::ranges::is_sorted(baseline.times())) {
      continue;
    }
    return Error(Reason::kInvalidRequest,
                 "each of model.baselines must have ascending times, and as many log_hazards");
  }
  return absl::OkStatus();
}

}  // namespace

v1::Coding UsedCoding(const v1::Coding& coding, const std::vector<bool>& used) {
  constexpr int kMostUnusedLevels = 1000;
  v1::Coding kept;
  CopyWithout(coding, v1::Coding::kColumnsFieldNumber, kept);
  int64_t feature = 0;
  for (const v1::Column& column : coding.columns()) {
    v1::Column brief;
    CopyWithout(column, v1::Column::kLevelsFieldNumber, brief);
    for (const std::string& level : column.levels()) {
      if (used.at(feature++)) brief.add_levels(level);
    }
    if (column.levels().empty() ? !used.at(feature++) : brief.levels().empty()) continue;
    *kept.add_columns() = column.levels_size() > kMostUnusedLevels ? brief : column;
  }
  return kept;
}

v1::Model ModelOf(const v1::Result& result, v1::Solution solution) {
  v1::Model model;
  *model.mutable_loss() = result.loss();
  if (result.has_classes()) *model.mutable_classes() = result.classes();
  if (result.has_coding()) *model.mutable_coding() = result.coding();
  *model.mutable_origin() = result.origin();
  model.set_feature_count(result.feature_count());
  model.set_intercept(solution.intercept());
  *model.mutable_outputs() = result.outputs();
  *model.mutable_intercepts() = solution.intercepts();
  *model.mutable_baselines() = result.baselines();
  model.mutable_coefficients()->Swap(solution.mutable_coefficients());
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
  if (!coefficients.means().empty() && coefficients.means_size() != size) {
    return Error(Reason::kInvalidRequest, "model.coefficients has %d means for %d indices",
                 coefficients.means_size(), size);
  }
  SCNPG_RETURN_IF_ERROR(CheckOutputs(model));
  SCNPG_RETURN_IF_ERROR(CheckOrder(model));
  const auto finite = [](double value) { return std::isfinite(value); };
  if (!finite(model.intercept()) || !std::ranges::all_of(model.intercepts(), finite) ||
      !std::ranges::all_of(coefficients.values(), finite)) {
    return Error(Reason::kInvalidRequest,
                 "model.intercept and model.coefficients.values must be finite");
  }
  return CheckBaselines(model);
}

absl::StatusOr<Coefficients> CoefficientsFor(const v1::Model& model, const Dataset& data) {
  SCNPG_ASSIGN_OR_RETURN(const Columns columns, Match(model, data));
  std::vector<int> order(columns.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, {}, [&](int k) { return columns[k]; });

  Coefficients coefficients;
  coefficients.intercept = model.intercept();
  coefficients.intercepts.assign(model.intercepts().begin(), model.intercepts().end());
  for (const int k : order) {
    if (columns[k] < 0 || columns[k] >= data.features.columns()) continue;
    coefficients.indices.push_back(columns[k]);
    coefficients.values.push_back(model.coefficients().values(k));
    if (!model.intercepts().empty())
      coefficients.outputs.push_back(model.coefficients().outputs(k));
  }
  return coefficients;
}

absl::Status CheckFeaturesMatch(const Dataset& training, const Dataset& data) {
  v1::Model model;
  model.set_feature_count(training.features.columns());
  if (training.coding) model.mutable_coding()->set_has_header(training.coding->has_header());
  // Features that have only indices all match in the same way, so one stands for all.
  const int64_t count = std::max<int64_t>(1, std::ssize(training.feature_names));
  for (int64_t index = 0; index < count; ++index) {
    model.mutable_coefficients()->add_indices(index);
    model.mutable_coefficients()->add_names(training.FeatureName(index));
  }
  return Match(model, data).status();
}

}  // namespace scnpg::server
