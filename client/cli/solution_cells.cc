#include "client/cli/solution_cells.h"

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/format.h"
#include "proto/words.h"

namespace scnpg::cli {

bool IsSet(const v1::Score& score) {
  return score.has_accuracy() || score.has_mse() || score.has_c_index();
}

const char* ScoreName(const v1::Score& score) {
  if (score.has_c_index()) return "c-index";
  return score.has_accuracy() ? "accuracy" : "MSE";
}

std::string ScoreText(const v1::Score& score) {
  if (score.has_c_index()) return absl::StrFormat("%.4f", score.c_index());
  if (score.has_accuracy()) return absl::StrFormat("%.4f", score.accuracy());
  return score.has_mse() ? Rounded(score.mse()) : "";
}

const v1::Score& BestEvidence(const v1::Solution& solution) {
  return IsSet(solution.test()) ? solution.test() : solution.training();
}

std::string EvidenceHeading(const v1::Solution& solution) {
  if (!IsSet(BestEvidence(solution))) return "";
  return absl::StrCat(IsSet(solution.test()) ? "test " : "training ",
                      ScoreName(BestEvidence(solution)));
}

bool HasLambda(const v1::Solution& solution) {
  return !solution.has_max_support() || solution.lambda() > 0;
}

std::string Remark(v1::Termination termination) {
  return termination == v1::TERMINATION_CONVERGED ? "" : Word(termination);
}

std::vector<HeadedCell> RecoveryCells(const v1::Solution& solution) {
  std::vector<HeadedCell> cells;
  if (solution.has_recovery_error())
    cells.push_back({"recovery", Magnitude(solution.recovery_error())});
  if (solution.has_recovery()) {
    cells.push_back({"found", Count(solution.recovery().found())});
    cells.push_back({"missed", Count(solution.recovery().missed())});
    cells.push_back({"extra", Count(solution.recovery().extra())});
  }
  return cells;
}

}  // namespace scnpg::cli
