#ifndef SCNPG_SOLVER_SELECTION_CANDIDATE_JOURNAL_H_
#define SCNPG_SOLVER_SELECTION_CANDIDATE_JOURNAL_H_

#include <atomic>
#include <cstdint>
#include <vector>

#include "solver/selection/journal.h"

namespace scnpg {

// What the paths of all candidates may hold while they wait for the choice among them.
inline constexpr int64_t kMostWaitingBytes = int64_t{64} << 20U;
inline constexpr int64_t kWaitingBytesPerCoefficient = 20;

// The journal of one candidate's path on all rows, which may never be the answer. The task's own
// journal keeps only its outline, in a bookmark. The coefficients wait here while there is room.
class CandidateJournal final : public Journal {
 public:
  // `key` is the path's part in `journal`. It takes from the bytes of `spare_bytes`. Both must
  // outlive it.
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
  // Those of the first solutions.
  std::vector<Coefficients> coefficients_;
};

// For the winner's path if it must be followed again. It passes on the solutions and no bookmark,
// since after an interruption a later run may find another winner.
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
