#include "server/store/answer.h"

#include "server/base/messages.h"

namespace scnpg::server {

void SetAnswer(const v1::Result& result, v1::Job& record) {
  if (result.selected() < 0 || result.selected() >= result.solutions_size()) return;
  v1::Solution& answer = *record.mutable_answer();
  CopyWithout(result.solutions(result.selected()), v1::Solution::kCoefficientsFieldNumber, answer);
  answer.clear_restart_objectives();
  answer.set_solve_seconds(result.solve_seconds());
}

}  // namespace scnpg::server
