// The journals that a cross-validation uses when it chooses among several candidates.
#ifndef SCNPG_SOLVER_SELECTION_CANDIDATE_JOURNAL_H_
#define SCNPG_SOLVER_SELECTION_CANDIDATE_JOURNAL_H_

#include <atomic>
#include <cstdint>
#include <vector>

#include "solver/selection/journal.h"

namespace scnpg {

// The memory that the coefficients of all candidates' paths may take until one is chosen.
inline constexpr int64_t kMostWaitingBytes = int64_t{64} << 20U;
inline constexpr int64_t kWaitingBytesPerCoefficient = 20;

// The journal of one candidate's path on all rows, which may never be the answer. The task's own
// journal gets only the path's outline, which is its solutions without their coefficients, in a
// bookmark. The coefficients stay in memory here, as far as the budget allows.
class CandidateJournal final : public Journal {
 public:
  // `key` is the path's part in `journal`, and `spare_bytes` is the budget that all candidates
  // share. The journal and the budget must outlive this object.
  CandidateJournal(Journal& journal, int key, std::atomic<int64_t>& spare_bytes)
      : journal_(&journal), key_(key), spare_bytes_(&spare_bytes) {}

  // Adds the solutions to the task's journal as its answer. It returns false, and adds none, if it
  // lacks the coefficients of any.
  bool HandOver();

  Bookmark Resume(int part) override;
  std::vector<Solution> EarlierSolutions() override { return outlines_; }
  void Add(const Solution& solution) override;
  bool WantsBookmark(int /*part*/) override { return journal_->WantsBookmark(key_); }
  void Keep(int part, const Bookmark& bookmark) override;

 private:
  Journal* journal_;
  int key_;
  std::atomic<int64_t>* spare_bytes_;
  std::vector<Solution> outlines_;
  // The coefficients of the first solutions, as many as the budget allowed.
  std::vector<Coefficients> coefficients_;
};

// The journal of the winner's path if that must be computed again. It passes on the solutions but
// no bookmark, since after an interruption a later run may find another winner.
class WinnerJournal final : public Journal {
 public:
  // `journal` must outlive it.
  explicit WinnerJournal(Journal& journal) : journal_(&journal) {}

  Bookmark Resume(int /*part*/) override { return {}; }
  std::vector<Solution> EarlierSolutions() override { return {}; }
  void Add(const Solution& solution) override { journal_->Add(solution); }
  bool WantsBookmark(int /*part*/) override { return false; }
  void Keep(int /*part*/, const Bookmark& /*bookmark*/) override {}

 private:
  Journal* journal_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_SELECTION_CANDIDATE_JOURNAL_H_
