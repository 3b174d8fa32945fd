// The commands that run jobs and report their results.

#include <iostream>
#include <span>
#include <stop_token>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/backend.h"
#include "client/cli/commands.h"
#include "client/cli/comparison_table.h"
#include "client/cli/finished_job.h"
#include "client/cli/interrupt.h"
#include "client/cli/job_spec.h"
#include "client/cli/json.h"
#include "client/cli/listing.h"
#include "client/cli/output_checks.h"
#include "client/cli/output_file.h"
#include "client/cli/summary.h"
#include "client/cli/wording.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

using Export = v1::ExportResultRequest;
using Fallback = Backend::Fallback;

absl::StatusOr<FinishedJob> FetchFinishedJob(const client::Client& client, const v1::Job& job,
                                             bool json) {
  if (!client::HasEnded(job)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "Job ", job.id(), " is still ", Word(job.state()), "; wait for it with `scnpg watch`"));
  }
  if (job.state() == v1::JOB_STATE_FAILED) {
    return absl::AbortedError("the job failed: " + job.error());
  }
  FinishedJob finished = {.job = job, .result = {}};
  absl::StatusOr<v1::Result> result =
      json ? client.GetSolution(job.id(), 0) : client.GetResult(job.id());
  if (job.state() == v1::JOB_STATE_CANCELLED && absl::IsFailedPrecondition(result.status())) {
    finished.result.set_termination(v1::TERMINATION_CANCELLED);
    finished.result.set_message("the job was cancelled before it had a result");
    finished.report = NoResultJson(finished);
    return finished;
  }
  ASSIGN_OR_RETURN(finished.result, std::move(result));
  if (!json) return finished;
  ASSIGN_OR_RETURN(std::string report, client.ExportResult(job.id(), Export::DOCUMENT_REPORT));
  finished.report = WithWarningsInFlags(std::move(report), finished.result.warnings());
  return finished;
}

// Shows a job's progress until it ends or `detach` is requested.
absl::StatusOr<FinishedJob> Follow(Backend& backend, const std::string& id, bool json,
                                   const std::stop_token& detach = {}) {
  const absl::StatusOr<v1::Job> job = backend.client().WatchJob(
      id, [&](const v1::WatchJobResponse& news) { backend.progress().ShowNews(news); }, detach);
  backend.progress().EndJob();
  if (!job.ok()) return job.status();
  return FetchFinishedJob(backend.client(), *job, json);
}

// Runs a job. After a request to `cancel`, it still waits for the best point.
absl::StatusOr<FinishedJob> Run(Backend& backend, const v1::JobSpec& spec, bool json,
                                const std::stop_token& cancel) {
  ASSIGN_OR_RETURN(const v1::Job job, backend.SubmitJob(spec));
  // Whatever makes the cancellation fail also ends the watch, which reports it.
  const std::stop_callback on_cancel(cancel,
                                     [&] { backend.client().CancelJob(job.id()).IgnoreError(); });
  return Follow(backend, job.id(), json);
}

absl::Status Save(const FinishedJob& finished, const std::string& file,
                  const client::Client& client) {
  const Export::Document table =
      finished.is_plain_path() ? Export::DOCUMENT_PATH : Export::DOCUMENT_COEFFICIENTS;
  ASSIGN_OR_RETURN(
      const std::string content,
      client.ExportResult(finished.job.id(), IsCsv(file) ? table : Export::DOCUMENT_MODEL));
  return WriteOutput(file, content);
}

absl::Status SaveHeldOutPredictions(const v1::Job& job, const Arguments& arguments,
                                    Backend& backend) {
  const std::string& file = arguments.output_predictions;
  v1::PredictRequest request = arguments.prediction;
  request.set_job_id(job.id());
  request.set_held_out(true);
  request.set_output(IsCsv(file) ? v1::PredictRequest::OUTPUT_CSV
                                 : v1::PredictRequest::OUTPUT_LINES);
  ASSIGN_OR_RETURN(const v1::PredictResponse rows, backend.client().Predict(request));
  backend.progress().ShowWarnings(rows.warnings());
  return WriteOutput(file, rows.text());
}

absl::Status VerdictOn(const v1::Result& result) {
  if (result.termination() == v1::TERMINATION_CONVERGED) return absl::OkStatus();
  return absl::AbortedError(result.message().empty() ? Word(result.termination())
                                                     : result.message());
}

absl::Status SaveFiles(const FinishedJob& finished, const Arguments& arguments, Backend& backend) {
  if (finished.result.solutions().empty()) return absl::OkStatus();
  absl::Status saved;
  if (!arguments.output.empty()) saved = Save(finished, arguments.output, backend.client());
  if (arguments.output_predictions.empty()) return saved;
  const absl::Status predicted = SaveHeldOutPredictions(finished.job, arguments, backend);
  // If a job that was cut short has no predictions, the cause to report is how it ended.
  if (const absl::Status verdict = VerdictOn(finished.result);
      !verdict.ok() && absl::IsFailedPrecondition(predicted)) {
    std::cerr << "scnpg: warning: "
              << client::Printable(absl::StrCat(arguments.output_predictions,
                                                " was not written: ", MessageOf(predicted)))
              << "\n";
    return saved;
  }
  saved.Update(predicted);
  return saved;
}

absl::Status Report(const FinishedJob& finished, const Arguments& arguments, Backend& backend) {
  // The files come first, since a reader of the output that quits early ends this program.
  absl::Status status = SaveFiles(finished, arguments, backend);
  if (arguments.json) std::cout << finished.report;
  std::cout << (arguments.json ? "" : Summary(finished, arguments.full)) << std::flush;
  backend.progress().ShowWarnings(finished.result.warnings());
  status.Update(VerdictOn(finished.result));
  return status;
}

absl::StatusOr<v1::JobSpec> SpecOf(const Arguments& arguments, Backend& backend) {
  ASSIGN_OR_RETURN(v1::JobSpec spec, MakeJobSpec(arguments.job, backend));
  if (!arguments.output_predictions.empty())
    spec.mutable_cross_validation()->set_keep_predictions(true);
  return spec;
}

// Follows the job at `place` among `ids`. Ctrl-C ends the program, and leaves the jobs running.
absl::StatusOr<FinishedJob> FollowOrDetach(const Arguments& arguments, size_t place,
                                           Backend& backend) {
  const Interrupt interrupt;
  absl::StatusOr<FinishedJob> finished =
      Follow(backend, arguments.ids[place], arguments.json, interrupt.token());
  if (finished.ok() || !interrupt.token().stop_requested()) return finished;
  const auto rest = std::span(arguments.ids).subspan(place);
  const bool one = rest.size() == 1;
  std::cerr << "scnpg: detached; the " << (one ? "job goes" : "jobs go")
            << " on, and `scnpg cancel " << client::Printable(absl::StrJoin(rest, " "))
            << "` stops " << (one ? "it" : "them") << "\n";
  Interrupt::Obey();
}

// The jobs run side by side on the server, so following one after another loses no time.
absl::Status WatchSeveral(const Arguments& arguments, Backend& backend) {
  // A mistyped id should not come to light after hours of waiting for the others.
  std::vector<v1::Job> jobs;
  for (const std::string& id : arguments.ids) {
    ASSIGN_OR_RETURN(jobs.emplace_back(), backend.client().GetJob(id));
  }
  std::vector<std::string> reports;
  int64_t unconverged = 0;
  for (size_t place = 0; place < jobs.size(); ++place) {
    v1::Job& job = jobs[place];
    backend.progress().BeginOneOfSeveral(job.id());
    if (!arguments.json) std::cout << JobHeading(job) << std::flush;
    absl::StatusOr<FinishedJob> finished = FollowOrDetach(arguments, place, backend);
    absl::Status verdict = finished.status();
    if (finished.ok()) {
      job = finished->job;
      verdict = VerdictOn(finished->result);
      reports.push_back(std::move(finished->report));
      if (!arguments.json) std::cout << Summary(*finished, arguments.full) << std::flush;
      backend.progress().ShowWarnings(finished->result.warnings());
    } else if (absl::IsAborted(verdict) || absl::IsNotFound(verdict)) {
      // It has failed, or was deleted meanwhile.
      job = backend.client().GetJob(job.id()).value_or(job);
      reports.push_back(FailureJson(job.id(), MessageOf(verdict)));
    } else {
      return verdict;
    }
    if (!verdict.ok()) {
      ++unconverged;
      std::cerr << "scnpg: " << client::Printable(job.id() + ": " + MessageOf(verdict)) << "\n";
    }
    if (!arguments.json) std::cout << "\n";
  }
  std::cout << (arguments.json ? ListJson(reports) : JobsTable(jobs));
  if (unconverged == 0) return absl::OkStatus();
  return absl::AbortedError(
      absl::StrCat(unconverged, " of ", jobs.size(), " jobs did not converge"));
}

v1::JobSpec WithMethod(v1::JobSpec spec, v1::Method method) {
  v1::SolverOptions& options = *spec.mutable_options();
  options.set_method(method);
  if (method == v1::METHOD_AUTO) {
    options.clear_preset();
    options.clear_parameters();
  }
  return spec;
}

// The methods run one after another, so that their times can be compared.
absl::Status RunTrials(const Arguments& arguments, Backend& backend, const v1::JobSpec& spec) {
  const Interrupt interrupt;
  std::vector<Trial> trials;
  absl::Status refusal;
  absl::Status verdict;
  bool any_ran = false;
  for (const v1::Method method : arguments.methods) {
    absl::StatusOr<FinishedJob> finished =
        Run(backend, WithMethod(spec, method), arguments.json, interrupt.token());
    const absl::Status& status = finished.status();
    if (absl::IsInvalidArgument(status)) {
      refusal.Update(status);
    } else if (status.ok() || absl::IsAborted(status)) {
      any_ran = true;
      verdict.Update(status);
    } else {
      return status;
    }
    trials.push_back({method, MessageOf(status), finished.value_or(FinishedJob())});
    if (interrupt.token().stop_requested()) {
      verdict = absl::AbortedError("the comparison was cancelled");
      break;
    }
  }
  // If every method refuses, the problem itself is at fault, so the command fails.
  if (!any_ran) return refusal;
  std::cout << (arguments.json ? ComparisonJson(trials) : ComparisonTable(trials)) << std::flush;
  for (const Trial& trial : trials)
    backend.progress().ShowWarnings(trial.finished.result.warnings());
  return verdict;
}

}  // namespace

absl::Status Fit(const Arguments& arguments) {
  if (arguments.detach) return Submit(arguments);
  return Backend::With(arguments, Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::JobSpec spec, SpecOf(arguments, backend));
    ASSIGN_OR_RETURN(const FinishedJob finished,
                     Run(backend, spec, arguments.json, Interrupt().token()));
    return Report(finished, arguments, backend);
  });
}

absl::Status Submit(const Arguments& arguments) {
  return Backend::With(arguments, Fallback::kLasting, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::JobSpec spec, MakeJobSpec(arguments.job, backend));
    ASSIGN_OR_RETURN(const v1::Job job, backend.SubmitJob(spec));
    std::cout << (arguments.json ? JobJson(job) : client::Printable(job.id()) + "\n");
    return absl::OkStatus();
  });
}

absl::Status Compare(const Arguments& arguments) {
  return Backend::With(arguments, Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::JobSpec spec, MakeJobSpec(arguments.job, backend));
    return RunTrials(arguments, backend, spec);
  });
}

absl::Status Watch(const Arguments& arguments) {
  return Backend::With(arguments, Fallback::kLasting, [&](Backend& backend) {
    if (arguments.ids.size() > 1) return WatchSeveral(arguments, backend);
    if (!arguments.output.empty() || !arguments.output_predictions.empty()) {
      ASSIGN_OR_RETURN(const v1::Job job, backend.client().GetJob(arguments.ids.front()));
      RETURN_IF_ERROR(CheckOutputsOf(job, arguments));
    }
    ASSIGN_OR_RETURN(const FinishedJob finished, FollowOrDetach(arguments, 0, backend));
    return Report(finished, arguments, backend);
  });
}

absl::Status ShowResult(const Arguments& arguments) {
  return Backend::With(arguments, Fallback::kLasting, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::Job job, backend.client().GetJob(arguments.ids.front()));
    RETURN_IF_ERROR(CheckOutputsOf(job, arguments));
    ASSIGN_OR_RETURN(const FinishedJob finished,
                     FetchFinishedJob(backend.client(), job, arguments.json));
    return Report(finished, arguments, backend);
  });
}

}  // namespace scnpg::cli
