#include "server/task/warnings.h"

#include <algorithm>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

// The training and the test rows often share a fault.
void Add(const std::string& reason, const std::string& text, v1::Result& result) {
  if (std::ranges::find(result.warnings(), text, &v1::Warning::text) != result.warnings().end()) {
    return;
  }
  v1::Warning& warning = *result.add_warnings();
  warning.set_reason(reason);
  warning.set_text(text);
}

void AddNotes(const v1::Dataset& dataset, v1::Note::Kind kind, const char* reason,
              v1::Result& result) {
  for (const v1::Note& note : dataset.notes()) {
    if (note.kind() == kind) Add(reason, note.text(), result);
  }
}

}  // namespace

void SetWarnings(const Task& task, std::span<const Warning> of_solver, v1::Result& result) {
  result.clear_warnings();
  const StoredDataset& training = *task.datasets.at(task.spec.dataset().id());
  AddNotes(training.info, v1::Note::KIND_WARNING, "suspect_data", result);
  // A large feature sets the grid, which then ends before the small ones can enter.
  if (task.spec.has_cross_validation() && !task.spec.problem().standardize()) {
    AddNotes(training.info, v1::Note::KIND_SCALES, "uneven_scales", result);
  }
  if (task.spec.has_test_dataset()) {
    AddNotes(task.datasets.at(task.spec.test_dataset().id())->info, v1::Note::KIND_WARNING,
             "suspect_data", result);
  }
  for (const Warning& warning : of_solver) {
    std::vector<std::string> names;
    names.reserve(warning.features.size());
    for (const int64_t index : warning.features)
      names.push_back(training.content.FeatureName(index));
    std::string text = warning.text;
    if (!names.empty()) absl::StrAppend(&text, " It concerns above all ", QuotedList(names), ".");
    Add(warning.reason, text, result);
  }
}

}  // namespace scnpg::server
