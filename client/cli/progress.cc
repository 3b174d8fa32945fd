#include "client/cli/progress.h"

#include <unistd.h>

#include <algorithm>
#include <cstdlib>
#include <iostream>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "client/cli/description.h"
#include "client/cli/format.h"
#include "client/cli/json.h"
#include "client/cli/listing.h"
#include "client/cli/wording.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

constexpr absl::Duration kRedrawInterval = absl::Milliseconds(50);
constexpr absl::string_view kEraseLine = "\r\x1b[K";
// The terminal's wrapping is turned off for the live line, since a wrapped line could not be
// erased.
constexpr absl::string_view kWrapOff = "\x1b[?7l";
constexpr absl::string_view kWrapOn = "\x1b[?7h";
constexpr absl::string_view kColumns = "%9s  %17s  %7s  %7s  %8s  %8s";
constexpr int64_t kBarLength = 10;

bool OnTerminal() { return isatty(STDERR_FILENO) == 1; }

bool TerminalIsDumb() {
  const char* type = std::getenv("TERM");
  return type != nullptr && absl::string_view(type) == "dumb";
}

ProgressStyle Resolve(ProgressStyle style) {
  if (style != ProgressStyle::kAuto) return style;
  return OnTerminal() ? ProgressStyle::kTable : ProgressStyle::kNone;
}

bool IsMilestone(int64_t iteration) {
  if (iteration <= 10) return true;
  while (iteration % 10 == 0) iteration /= 10;
  return iteration == 1 || iteration == 2 || iteration == 5;
}

// Which fit an iteration belongs to, as in "outer 1, candidate 2, fold 3".
std::string RowsText(const v1::Iteration& iteration, const v1::JobSpec& resolved) {
  int fold = iteration.fold();
  if (resolved.has_stability()) return fold > 0 ? absl::StrCat("half ", fold) : "all rows";
  std::vector<std::string> parts;
  if (iteration.outer_fold() > 0) parts.push_back(absl::StrCat("outer ", iteration.outer_fold()));
  if (iteration.candidate() > 0) parts.push_back(absl::StrCat("candidate ", iteration.candidate()));
  const v1::CrossValidationTask& task = resolved.cross_validation();
  if (fold > 0 && task.repeats() > 1 && task.fold_count() > 0) {
    parts.push_back(absl::StrCat("repeat ", ((fold - 1) / task.fold_count()) + 1));
    fold = ((fold - 1) % task.fold_count()) + 1;
  }
  if (fold > 0) {
    parts.push_back(absl::StrCat("fold ", fold));
  } else {
    parts.emplace_back(iteration.outer_fold() > 0 ? "all inner rows" : "all rows");
  }
  return absl::StrJoin(parts, ", ");
}

}  // namespace

Progress::Progress(ProgressStyle style)
    : style_(Resolve(style)),
      silent_(style == ProgressStyle::kNone),
      can_redraw_(style_ == ProgressStyle::kTable && OnTerminal() && !TerminalIsDumb()) {}

void Progress::ShowUpload(absl::string_view name, const client::UploadProgress& upload) {
  if (upload.sent_bytes == upload.total_bytes) {
    DrawLiveLine(absl::StrCat("Reading ", name));
  } else if (RedrawIsDue()) {
    std::string line = absl::StrCat("Uploading ", name, ": ", Bytes(upload.sent_bytes));
    if (const int64_t total = upload.total_bytes.value_or(0); total > 0) {
      absl::StrAppend(&line, " of ", Bytes(total), ", ", 100 * upload.sent_bytes / total, "%");
    }
    DrawLiveLine(line);
  }
}

void Progress::ShowDataset(absl::string_view name, const v1::Dataset& dataset,
                           const DatasetDetail& detail) {
  EraseLiveLine();
  if (style_ == ProgressStyle::kJsonLines || dataset.format() == "values" ||
      dataset.format() == "model")
    return;
  if (detail.columns && !silent_) {
    std::cerr << Description(dataset);
  } else if (style_ == ProgressStyle::kTable) {
    Keep(client::Printable(absl::StrCat(name, ": ", Synopsis(dataset))));
  }
  for (const v1::Note& note : dataset.notes()) {
    if (note.kind() == v1::Note::KIND_SCALES && !detail.scales) continue;
    shown_.insert(note.text());
    std::cerr << client::Printable(
                     absl::StrCat("scnpg: ", Severity(note), ": ", name, ": ", TextOf(note)))
              << "\n";
  }
}

void Progress::ShowWarnings(const google::protobuf::RepeatedPtrField<v1::Warning>& warnings) {
  if (style_ == ProgressStyle::kJsonLines) return;
  for (const v1::Warning& warning : warnings) {
    if (!shown_.insert(warning.text()).second) continue;
    std::cerr << "scnpg: warning: " << client::Printable(TextOf(warning)) << "\n";
  }
}

void Progress::ShowNews(const v1::WatchJobResponse& news) {
  if (news.has_job()) {
    method_ = news.job().spec().options().method();
    resolved_ = news.job().has_resolved() ? news.job().resolved() : news.job().spec();
  }
  if (style_ == ProgressStyle::kTable) {
    ShowTableRows(news);
  } else if (style_ == ProgressStyle::kJsonLines) {
    std::string lines;
    for (const v1::Iteration& iteration : news.iterations()) {
      lines += IterationJson(iteration, method_, job_id_);
    }
    std::cerr << lines;
  }
}

void Progress::EndJob() {
  EraseLiveLine();
  if (!latest_) return;
  if (begun_.empty() && !latest_is_kept_) Keep(Row(*latest_));
  if (begun_.empty() || !can_redraw_) Keep("");
  begun_.clear();
  latest_.reset();
  searched_ = 0;
}

void Progress::ShowTableRows(const v1::WatchJobResponse& news) {
  if (news.has_job()) ShowPlacements(news.job());
  for (const v1::Iteration& iteration : news.iterations()) {
    if (iteration.part_count() > 0) {
      CountFit(iteration);
    } else {
      ShowIteration(iteration);
    }
    latest_ = iteration;
  }

  const v1::Job& job = news.job();
  if (job.state() == v1::JOB_STATE_RUNNING && !job.waiting_reason().empty()) {
    DrawLiveLine("Paused: " + job.waiting_reason());
  } else if (latest_) {
    if (!latest_is_kept_ && RedrawIsDue())
      DrawLiveLine(begun_.empty() ? Row(*latest_) : FitLine(*latest_));
  } else if (job.state() == v1::JOB_STATE_QUEUED) {
    DrawLiveLine(absl::StrCat("Waiting at place ", job.queue_position(), " in the queue",
                              job.waiting_reason().empty() ? "" : ": ", job.waiting_reason()));
  } else if (job.state() == v1::JOB_STATE_RUNNING) {
    DrawLiveLine(job.placements().empty() ? "Solving" : "Slurm " + Whereabouts(job));
  }
}

void Progress::ShowIteration(const v1::Iteration& iteration) {
  if (!latest_) {
    Keep(absl::StrFormat(kColumns, "iteration", "objective", "KKT", "support", "subspace", "time") +
         (method_ == v1::METHOD_UNSPECIFIED ? "" : "  " + Dashed(Word(method_))));
  }
  const bool moved = iteration.search_moves() > 0;
  if (moved) ++searched_;
  latest_is_kept_ = IsMilestone(iteration.iteration()) || (moved && IsMilestone(searched_));
  if (latest_is_kept_) Keep(Row(iteration));
}

void Progress::CountFit(const v1::Iteration& iteration) {
  latest_is_kept_ = false;
  if (!begun_.insert(iteration.part()).second || can_redraw_) return;
  const auto tenths = [&](int64_t fits) { return 10 * fits / iteration.part_count(); };
  const int64_t begun = std::ssize(begun_);
  if (begun == 1 || tenths(begun) > tenths(begun - 1)) Keep(FitLine(iteration));
}

void Progress::ShowPlacements(const v1::Job& job) {
  for (const v1::Placement& placement : job.placements()) {
    if (placement.id().empty() || placement.node().empty() ||
        !placed_.insert(placement.id()).second)
      continue;
    Keep(absl::StrCat(
        "Slurm task ", placement.id(), " on ", placement.node(),
        placement.attempt() > 1 ? absl::StrCat(", attempt ", placement.attempt()) : ""));
  }
}

std::string Progress::Row(const v1::Iteration& iteration) const {
  std::string row =
      absl::StrFormat(kColumns, Count(iteration.iteration()), Objective(iteration.objective()),
                      Magnitude(iteration.kkt()), Count(iteration.support_size()),
                      Count(iteration.subspace_size()), Seconds(iteration.seconds()));
  if (resolved_.has_path() || resolved_.has_cross_validation()) {
    row += iteration.has_max_support() ? absl::StrCat(" size ", iteration.max_support())
                                       : absl::StrCat(" #", iteration.lambda_index() + 1);
  }
  if (iteration.fold() > 0) absl::StrAppend(&row, " fold ", iteration.fold());
  if (iteration.restart() > 0) absl::StrAppend(&row, " restart ", iteration.restart());
  if (iteration.search_moves() > 0)
    absl::StrAppend(&row, " search: ", Count(iteration.search_moves(), "move"));
  return row;
}

std::string Progress::FitLine(const v1::Iteration& iteration) const {
  const int64_t count = std::max(1, iteration.part_count());
  const int64_t begun = std::min<int64_t>(std::ssize(begun_), count);
  std::string bar(kBarLength, '.');
  std::fill_n(bar.begin(), kBarLength * begun / count, '#');
  std::string line = absl::StrFormat("%s fit %s of %s, %s: %s", bar, Count(begun), Count(count),
                                     Seconds(iteration.seconds()), RowsText(iteration, resolved_));
  if (!can_redraw_) return line;
  return line + (iteration.has_max_support() ? absl::StrCat(", size ", iteration.max_support())
                                             : absl::StrCat(", #", iteration.lambda_index() + 1));
}

void Progress::Keep(absl::string_view line) {
  EraseLiveLine();
  std::cerr << client::Printable(line) + "\n";
}

void Progress::DrawLiveLine(absl::string_view line) {
  if (!can_redraw_) return;
  std::cerr << absl::StrCat(kEraseLine, kWrapOff, client::Printable(line), kWrapOn);
  drawn_ = absl::Now();
}

void Progress::EraseLiveLine() {
  if (drawn_) std::cerr << kEraseLine;
  drawn_.reset();
}

bool Progress::RedrawIsDue() const {
  return can_redraw_ && (!drawn_ || absl::Now() - *drawn_ >= kRedrawInterval);
}

}  // namespace scnpg::cli
