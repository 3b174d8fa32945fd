#include "server/task/warnings.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "server/base/text.h"
#include "server/base/wording.h"

namespace scnpg::server {

void SetWarnings(const Task& task, const Plan& plan, std::span<const Warning> of_solver,
                 v1::Result& result) {
  auto& warnings = *result.mutable_warnings();
  warnings.Clear();
  const StoredDataset& training = *task.datasets.at(task.spec.dataset().id());
  AddWarnings(training.info.notes(), warnings);
  // A large feature sets the grid, which then ends before the small ones can enter.
  if (task.spec.has_cross_validation() && !task.spec.problem().standardize()) {
    AddWarnings(training.info.notes(), warnings, v1::Note::KIND_SCALES, "uneven_scales");
  }
  if (task.spec.has_test_dataset())
    AddWarnings(task.datasets.at(task.spec.test_dataset().id())->info.notes(), warnings);
  AddWarnings(plan.notes.List(), warnings);
  warnings.Add(plan.warnings.begin(), plan.warnings.end());
  for (const Warning& warning : of_solver) {
    std::vector<std::string> names;
    names.reserve(warning.features.size());
    for (const int64_t index : warning.features)
      names.push_back(training.content.FeatureName(index));
    std::string text = warning.text;
    if (!names.empty()) absl::StrAppend(&text, " It concerns above all ", QuotedList(names), ".");
    *warnings.Add() = MakeWarning(warning.reason, text);
  }
}

}  // namespace scnpg::server
