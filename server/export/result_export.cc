#include "server/export/result_export.h"

#include <cmath>
#include <deque>

#include "absl/strings/str_cat.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/export/json_keys.h"
#include "server/export/text_cells.h"
#include "server/jobs/job_model.h"

namespace scnpg::server {

using ExportRequest = v1::ExportResultRequest;

// Writes a document in slices by working through a queue of runs. A run writes a number of entries
// one after another, and may queue further runs, which go before its next entry.
class ResultExport::Writer {
 public:
  Writer(v1::Job job, ResultReader result) : job_(std::move(job)), result_(std::move(result)) {}

  absl::Status Begin(const ExportRequest& request) {
    const ExportRequest::Document document = request.document();
    if (request.has_solution() && document != ExportRequest::DOCUMENT_COEFFICIENTS)
      return Error(Reason::kInvalidRequest, "only a table of coefficients takes a solution");
    if (result_.rest().has_stability()) return BeginStability(document);
    const std::string header =
        result_.rest().outputs().empty() ? "index,name,value\n" : "index,name,output,value\n";
    if (document == ExportRequest::DOCUMENT_PATH) {
      SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const first, result_.At(0));
      text_ = (OnGridOfSizes(*first) ? "max_support," : "lambda,") + header;
      Queue(result_.solution_count(), [this](int place) { return BeginRows(place, true); });
      return absl::OkStatus();
    }
    if (document != ExportRequest::DOCUMENT_COEFFICIENTS)
      return BeginJson(document != ExportRequest::DOCUMENT_REPORT);
    text_ = header;
    const int place = request.has_solution() ? request.solution() : result_.rest().selected();
    SCNPG_RETURN_IF_ERROR(SolutionRange::Of(result_, place).status());
    return BeginRows(place, false);
  }

  absl::StatusOr<std::string> Slice() {
    while (!done() && std::ssize(text_) < kPieceBytes) {
      runs_.insert(runs_.begin(), queued_.begin(), queued_.end());
      queued_.clear();
      Run& run = runs_.front();
      if (run.next == run.entries) {
        runs_.pop_front();
      } else {
        SCNPG_RETURN_IF_ERROR(run.write(run.next++));
      }
    }
    return std::exchange(text_, {});
  }

  bool done() const { return runs_.empty() && queued_.empty(); }

 private:
  struct Run {
    int entries;
    std::function<absl::Status(int)> write;
    int next = 0;
  };

  void Queue(int entries, std::function<absl::Status(int)> write) {
    queued_.push_back({entries, std::move(write)});
  }

  void QueueTexts(int entries, std::function<std::string(int)> text) {
    Queue(entries, [this, text = std::move(text)](int k) {
      text_ += text(k);
      return absl::OkStatus();
    });
  }

  void QueueText(std::string text) {
    QueueTexts(1, [text = std::move(text)](int /*entry*/) { return text; });
  }

  // Queues a list as a member of a JSON object that already has one. Each entry gets a line of its
  // own.
  void QueueList(const char* key, const std::string& indent, int entries,
                 std::function<std::string(int)> entry) {
    QueueText(absl::StrCat(",\n", indent, "\"", key, "\": ["));
    QueueTexts(entries, [indent, entry = std::move(entry)](int k) {
      return absl::StrCat(k == 0 ? "\n" : ",\n", indent, "  ", entry(k));
    });
    QueueText(entries == 0 ? "]" : "\n" + indent + "]");
  }

  // `all` stays valid until its run has ended, as no other solution is read before.
  void QueueCoefficients(const v1::Coefficients& all, const std::string& indent, bool with_means) {
    QueueList("coefficients", indent, all.indices_size(), [this, &all, with_means](int k) {
      const int64_t feature = all.indices(k);
      const double mean = with_means ? result_.MeanOf(feature).value_or(NAN) : NAN;
      const std::optional<double> effect = result_.EffectOf(all, k);
      return absl::StrCat(
          "{\"index\": ", feature, ", \"name\": ", JsonString(result_.NameOf(feature)),
          all.outputs().empty() ? "" : absl::StrCat(", \"output\": ", all.outputs(k)),
          ", \"value\": ", JsonNumber(all.values(k)),
          effect ? ", \"effect\": " + JsonNumber(*effect) : "",
          std::isfinite(mean) ? ", \"mean\": " + JsonNumber(mean) : "", "}");
    });
  }

  // Queues the features' means, which fill missing values in new rows under any of the solutions.
  void QueueMeans() {
    const storage::v1::Names& names = result_.names();
    QueueList("feature_means", "  ", names.means_size(), [&names](int k) {
      return absl::StrCat("{\"index\": ", names.features(k),
                          ", \"mean\": ", JsonNumber(names.means(k)), "}");
    });
  }

  absl::Status BeginJson(bool model) {
    const v1::Result& rest = result_.rest();
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const answer, result_.At(rest.selected()));
    text_ = "{\n" + ResultKeys(job_, rest, *answer, model, "  ");
    QueueCoefficients(answer->coefficients(), "  ", model);
    if (model && !rest.baselines().empty()) {
      QueueList("baselines", "  ", rest.baselines_size(),
                [&rest](int k) { return BaselineJson(rest.baselines(k)); });
    }
    if (model && rest.has_coding()) {
      QueueText(",\n  \"coding\": {\n" + CodingKeys(rest.coding(), "    "));
      QueueList("columns", "    ", rest.coding().columns_size(),
                [&rest](int k) { return ColumnJson(rest.coding().columns(k)); });
      QueueText("\n  }");
    }
    if (job_.spec().has_path() || job_.spec().has_cross_validation()) {
      if (model && !result_.names().means().empty()) QueueMeans();
      QueueText(",\n  \"solutions\": [");
      Queue(result_.solution_count(), [this](int place) { return BeginSolution(place); });
      QueueText("\n  ]");
    }
    QueueText("\n}\n");
    return absl::OkStatus();
  }

  absl::Status BeginStability(ExportRequest::Document document) {
    const auto& features = result_.rest().stability().frequencies();
    if (document == ExportRequest::DOCUMENT_REPORT) {
      text_ = "{\n" + ResultKeys(job_, result_.rest(), {}, /*model=*/false, "  ");
      QueueList("frequencies", "  ", features.size(),
                [&features](int k) { return FrequencyJson(features[k]); });
      QueueText("\n}\n");
      return absl::OkStatus();
    }
    if (document != ExportRequest::DOCUMENT_COEFFICIENTS)
      return NotInStabilityJob(job_.id(),
                               document == ExportRequest::DOCUMENT_PATH ? "path" : "model");
    text_ = "index,name,frequency,stable\n";
    QueueTexts(features.size(), [&features](int k) {
      return absl::StrCat(features[k].index(), ",", CsvCell(features[k].name()), ",",
                          Exact(features[k].frequency()), ",",
                          features[k].stable() ? "true" : "false", "\n");
    });
    return absl::OkStatus();
  }

  absl::Status BeginSolution(int place) {
    const std::string indent(6, ' ');
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result_.At(place));
    absl::StrAppend(&text_, place == 0 ? "" : ",", "\n    {\n", SolutionKeys(*solution, indent));
    QueueCoefficients(solution->coefficients(), indent, /*with_means=*/false);
    QueueText("\n    }");
    return absl::OkStatus();
  }

  // Returns an output's name as a CSV cell, with the comma after it.
  std::string OutputCell(int output) const {
    return CsvLabel(result_.rest().outputs(output)) + ",";
  }

  // Whether the job's grid is one of support sizes. A solve may have a limit on its support too,
  // but has no grid, and its lambda may be above 0.
  bool OnGridOfSizes(const v1::Solution& solution) const {
    return solution.has_max_support() && !job_.resolved().has_solve();
  }

  std::string GridCell(const v1::Solution& solution) const {
    return OnGridOfSizes(solution) ? absl::StrCat(solution.max_support())
                                   : Exact(solution.lambda());
  }

  absl::Status BeginRows(int place, bool with_grid) {
    SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result_.At(place));
    const std::string first = with_grid ? GridCell(*solution) + "," : "";
    if (solution->intercepts().empty())
      absl::StrAppend(&text_, first, ",(intercept),", Exact(solution->intercept()), "\n");
    for (int k = 0; k < solution->intercepts_size(); ++k) {
      absl::StrAppend(&text_, first, ",(intercept),", OutputCell(k), Exact(solution->intercepts(k)),
                      "\n");
    }
    const v1::Coefficients& all = solution->coefficients();
    QueueTexts(all.indices_size(), [this, &all, first](int k) {
      return absl::StrCat(first, all.indices(k), ",", CsvCell(result_.NameOf(all.indices(k))), ",",
                          all.outputs().empty() ? "" : OutputCell(all.outputs(k)),
                          Exact(all.values(k)), "\n");
    });
    return absl::OkStatus();
  }

  const v1::Job job_;
  ResultReader result_;
  std::string text_;
  std::deque<Run> runs_;
  std::vector<Run> queued_;
};

absl::StatusOr<ResultExport> ResultExport::Open(const Caller& caller, JobManager& jobs,
                                                const ExportRequest& request) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(request, "request"));
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> job, jobs.Find(caller, request.id()));
  SCNPG_ASSIGN_OR_RETURN(ResultReader result, jobs.ResultOf(caller, request.id()));
  auto writer = std::make_unique<Writer>(job->Describe(), std::move(result));
  SCNPG_RETURN_IF_ERROR(writer->Begin(request));
  return ResultExport(std::move(writer));
}

ResultExport::ResultExport(std::unique_ptr<Writer> writer) : writer_(std::move(writer)) {}
ResultExport::ResultExport(ResultExport&& other) noexcept = default;
ResultExport::~ResultExport() = default;

absl::StatusOr<v1::ExportResultResponse> ResultExport::Next() {
  v1::ExportResultResponse message;
  SCNPG_ASSIGN_OR_RETURN(*message.mutable_data(), writer_->Slice());
  return message;
}

bool ResultExport::done() const { return writer_->done(); }

}  // namespace scnpg::server
