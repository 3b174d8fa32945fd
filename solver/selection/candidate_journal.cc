#include "solver/selection/candidate_journal.h"

#include <utility>

namespace scnpg {

bool CandidateJournal::HandOver() {
  if (coefficients_.size() < outlines_.size()) return false;
  for (size_t k = 0; k < outlines_.size(); ++k) {
    Solution solution = outlines_[k];
    solution.coefficients = std::move(coefficients_[k]);
    journal_->Add(solution);
  }
  return true;
}

Bookmark CandidateJournal::Resume(int /*part*/) {
  Bookmark bookmark = journal_->Resume(key_);
  outlines_ = std::exchange(bookmark.outlines, {});
  return bookmark;
}

void CandidateJournal::Add(const Solution& solution) {
  const int64_t bytes = kWaitingBytesPerCoefficient * solution.support_size;
  const bool holds = coefficients_.size() == outlines_.size() && (*spare_bytes_ -= bytes) >= 0;
  Coefficients coefficients = std::exchange(outlines_.emplace_back(solution).coefficients, {});
  if (holds) coefficients_.push_back(std::move(coefficients));
}

void CandidateJournal::Keep(int /*part*/, const Bookmark& bookmark) {
  Bookmark outlined = bookmark;
  outlined.outlines = outlines_;
  journal_->Keep(key_, outlined);
}

}  // namespace scnpg
