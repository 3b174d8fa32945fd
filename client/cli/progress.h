#ifndef SCNPG_CLIENT_CLI_PROGRESS_H_
#define SCNPG_CLIENT_CLI_PROGRESS_H_

#include <optional>
#include <set>
#include <string>

#include "absl/strings/string_view.h"
#include "absl/time/time.h"
#include "client/cli/arguments.h"
#include "scnpg/client/client.h"

namespace scnpg::cli {

// How much to say of a dataset.
struct DatasetDetail {
  // Each column's kind, beside the shape.
  bool columns = false;
  // The hint about the features' scales.
  bool scales = true;
};

// Shows on stderr what is going on.
//
// A table keeps the first ten iterations, then the 20th, 50th, 100th and so on, and the last, so
// that a long solve stays on one screen. Of those that the local search reached, it keeps as many
// again. On a terminal, a line below them is drawn again and again with the latest news.
//
// A cross-validation or a stability selection is many fits, so it shows how many have begun: on a
// terminal in that one line alone, and elsewhere in a line for each tenth of them.
class Progress {
 public:
  explicit Progress(ProgressStyle style);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { EraseLiveLine(); }

  void ShowUpload(absl::string_view name, const client::UploadProgress& upload);
  // Notes on a dataset are shown in every style but JSON lines.
  void ShowDataset(absl::string_view name, const v1::Dataset& dataset, const DatasetDetail& detail);
  // Erases the line about an upload.
  void EndUpload() { EraseLiveLine(); }

  // Lines of JSON will name this job.
  void BeginOneOfSeveral(const std::string& id) { job_id_ = id; }
  void ShowNews(const v1::WatchJobResponse& news);

  // Shows warnings in every style but JSON lines, unless the same text has been shown before.
  void ShowWarnings(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings);

  // Closes the table of a job. The next update may belong to another job.
  void EndJob();

 private:
  void ShowTableRows(const v1::WatchJobResponse& news);
  void ShowIteration(const v1::Iteration& iteration);
  void CountFit(const v1::Iteration& iteration);
  void ShowPlacements(const v1::Job& job);
  std::string Row(const v1::Iteration& iteration) const;
  std::string FitLine(const v1::Iteration& iteration) const;

  void Keep(absl::string_view line);
  void DrawLiveLine(absl::string_view line);
  void EraseLiveLine();
  bool RedrawIsDue() const;

  const ProgressStyle style_;
  // Whether the user asked for no progress, as opposed to having no terminal.
  const bool silent_;
  const bool can_redraw_;
  // When the live line was drawn, if it is on the screen.
  std::optional<absl::Time> drawn_;

  // The texts of the notes and warnings that have been shown.
  std::set<std::string> shown_;

  // The state of the job that is being shown.
  std::string job_id_;
  v1::Method method_ = v1::METHOD_UNSPECIFIED;
  v1::JobSpec resolved_;
  std::optional<v1::Iteration> latest_;
  bool latest_is_kept_ = false;
  // How many of its iterations the local search has reached.
  int64_t searched_ = 0;
  // Which of its fits have begun.
  std::set<int> begun_;
  // The Slurm tasks that have been named.
  std::set<std::string> placed_;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_PROGRESS_H_
