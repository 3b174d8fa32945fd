#include "server/task/warnings.h"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_replace.h"
#include "server/base/text.h"
#include "server/base/wording.h"
#include "server/task/plan_data.h"

namespace scnpg::server {
namespace {

// The paper's classifications have the default scale and an intercept, and it has no experiment
// with any other loss. So only least squares for one response can lack a setting.
std::optional<v1::Warning> IncompletePreset(const v1::JobSpec& spec, const Plan& plan) {
  const v1::Problem& problem = spec.problem();
  if (spec.options().preset() != v1::PRESET_PAPER || !problem.loss().has_squared() ||
      !plan.outputs.empty())
    return std::nullopt;
  std::vector<std::string> missing;
  if (problem.loss_scale() != v1::LOSS_SCALE_SUM) missing.push_back(Option("loss_scale", "sum"));
  if (!problem.no_intercept()) missing.push_back(Option("no_intercept", "true"));
  if (missing.empty()) return std::nullopt;
  return MakeWarning("incomplete_preset",
                     absl::StrCat(Option("preset", "paper"),
                                  " sets only how the method runs; to fit the loss of the "
                                  "paper's recovery experiments, add ",
                                  absl::StrJoin(missing, " and ")));
}

// The solver knows no options, so this adds the right one to its advice to extend the grid.
std::string WithRemedy(const std::string& text, const Plan& plan) {
  const LambdaGrid* const grid = plan.any_grid();
  if (grid == nullptr) return text;
  const std::string advice = "Extend the grid downwards";
  const std::string means = grid->lambdas.empty() ? " with a smaller " + Option("min_ratio")
                                                  : " with smaller " + Option("lambdas");
  return absl::StrReplaceAll(text, {{advice, advice + means}});
}

}  // namespace

void SetWarnings(const Task& task, const Plan& plan, std::span<const Warning> of_solver,
                 v1::Result& result) {
  auto& warnings = *result.mutable_warnings();
  warnings.Clear();
  const StoredDataset& training = TrainingData(task);
  AddWarnings(training.info.notes(), warnings);
  // A large feature sets the grid, which then ends before the small ones can enter. Only l0 alone
  // does not see the features' units.
  const v1::Problem& problem = task.spec.problem();
  const bool sees_units =
      !problem.penalty().has_l0() || problem.ridge() > 0 || !plan.variants.empty();
  const bool chooses = plan.validation || plan.criterion || plan.stability;
  if (chooses && !problem.standardize() && sees_units) {
    AddWarnings(training.info.notes(), warnings, v1::Note::KIND_SCALES, "uneven_scales");
  }
  if (task.spec.has_test_dataset())
    AddWarnings(task.datasets.at(task.spec.test_dataset().id())->info.notes(), warnings);
  AddWarnings(plan.notes.List(), warnings);
  warnings.Add(plan.warnings.begin(), plan.warnings.end());
  if (std::optional<v1::Warning> hint = IncompletePreset(task.spec, plan))
    warnings.Add(*std::move(hint));
  for (const Warning& warning : of_solver) {
    std::vector<std::string> names;
    names.reserve(warning.features.size());
    for (const int64_t index : warning.features)
      names.push_back(training.content.FeatureName(index));
    std::string text = WithRemedy(warning.text, plan);
    if (!names.empty()) absl::StrAppend(&text, " It concerns above all ", QuotedList(names), ".");
    *warnings.Add() = MakeWarning(warning.reason, text);
  }
}

}  // namespace scnpg::server
