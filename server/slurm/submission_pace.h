#ifndef SCNPG_SERVER_SLURM_SUBMISSION_PACE_H_
#define SCNPG_SERVER_SLURM_SUBMISSION_PACE_H_

#include <algorithm>
#include <cstdint>

#include "absl/status/status.h"
#include "absl/time/time.h"
#include "server/slurm/refusal.h"
#include "server/slurm/slurm.h"

namespace scnpg::server {

// How much to submit at once, and when. A cluster tells its limits only by refusing, so this learns
// them from sbatch's answers. Not thread-safe.
class SubmissionPace {
 public:
  // After a refusal it waits for `pause`, and twice as long after each further one.
  explicit SubmissionPace(absl::Duration pause) : first_pause_(pause) {}

  // One more than the highest index that an array may have. At 1 there are no arrays.
  int longest_array() const { return longest_array_; }
  int64_t most_tasks() const { return most_tasks_; }
  // The refusal for which submissions must still wait, or OK.
  absl::Status Delay(absl::Time now) const {
    return now < resume_at_ ? refusal_ : absl::OkStatus();
  }

  void Note(const Submission& submission, const absl::Status& answer, absl::Time now) {
    if (answer.ok()) {
      most_tasks_ = std::min<int64_t>(2 * most_tasks_, Slurm::kLargestArray);
      pauses_ = 0;
      return;
    }
    const SlurmRefusal refusal = ClassifyRefusal(answer);
    const int highest_index = submission.tokens.rbegin()->first - submission.first_part;
    if (refusal == SlurmRefusal::kArrayTooLong && submission.array) {
      longest_array_ = std::max(1, (highest_index + 1) / 2);
    } else if (refusal == SlurmRefusal::kTooManyTasks && submission.tokens.size() > 1) {
      // An array that is longer than the limit itself would otherwise wait for ever.
      most_tasks_ = std::ssize(submission.tokens) / 2;
    } else if (refusal != SlurmRefusal::kFinal) {
      refusal_ = answer;
      for_places_ = refusal == SlurmRefusal::kTooManyTasks;
      resume_at_ = now + first_pause_ * (1U << std::min(pauses_++, kMostDoublings));
    }
  }

  // One of our tasks has left Slurm, and so has freed a place.
  void NoteEndedTask() {
    if (for_places_) resume_at_ = absl::InfinitePast();
  }

 private:
  // At the default pause, a partition that has been opened again is found within 80 s.
  static constexpr unsigned kMostDoublings = 3;

  const absl::Duration first_pause_;
  int longest_array_ = Slurm::kLargestArray;
  int64_t most_tasks_ = Slurm::kLargestArray;
  absl::Status refusal_;
  bool for_places_ = false;
  absl::Time resume_at_ = absl::InfinitePast();
  // The number of refusals since the last submission that was accepted.
  unsigned pauses_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_SLURM_SUBMISSION_PACE_H_
