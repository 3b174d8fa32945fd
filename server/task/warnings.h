// Collects the warnings of a job's result.

#ifndef SCNPG_SERVER_TASK_WARNINGS_H_
#define SCNPG_SERVER_TASK_WARNINGS_H_

#include <algorithm>
#include <span>

#include "scnpg/solver/result.h"
#include "scnpg/v1/result.pb.h"
#include "server/task/plan.h"
#include "server/task/task.h"

namespace scnpg::server {

// Adds the notes of one kind as warnings. It skips those that are there already, since the training
// and the test rows often share a fault.
template <typename NoteList>
void AddWarnings(const NoteList& notes, google::protobuf::RepeatedPtrField<v1::Warning>& warnings,
                 v1::Note::Kind kind = v1::Note::KIND_WARNING,
                 const char* reason = "suspect_data") {
  for (const v1::Note& note : notes) {
    if (note.kind() != kind || std::ranges::count(warnings, note.text(), &v1::Warning::text) > 0)
      continue;
    v1::Warning& warning = *warnings.Add();
    warning.set_reason(reason);
    warning.set_text(note.text());
    if (note.has_wording()) *warning.mutable_wording() = note.wording();
  }
}

// Sets all the warnings of a task's result: those of the readers of its data, those of its plan,
// and then the solver's, with their features named.
void SetWarnings(const Task& task, const Plan& plan, std::span<const Warning> of_solver,
                 v1::Result& result);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_TASK_WARNINGS_H_
