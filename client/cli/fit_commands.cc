// The commands that run jobs and report their results.

#include <iostream>
#include <stop_token>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/backend.h"
#include "client/cli/commands.h"
#include "client/cli/interrupt.h"
#include "client/cli/job_spec.h"
#include "client/cli/json.h"
#include "client/cli/outcome.h"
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

absl::StatusOr<Outcome> FetchOutcome(const client::Client& client, const v1::Job& job, bool json) {
  if (!client::HasEnded(job)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "Job ", job.id(), " is still ", Word(job.state()), "; wait for it with `scnpg watch`"));
  }
  if (job.state() == v1::JOB_STATE_FAILED) {
    return absl::AbortedError("the job failed: " + job.error());
  }
  Outcome outcome = {.job = job, .result = {}};
  absl::StatusOr<v1::Result> result =
      json ? client.GetSolution(job.id(), 0) : client.GetResult(job.id());
  if (job.state() == v1::JOB_STATE_CANCELLED && absl::IsFailedPrecondition(result.status())) {
    outcome.result.set_termination(v1::TERMINATION_CANCELLED);
    outcome.result.set_message("the job was cancelled before it had a result");
    outcome.report = NoResultJson(outcome);
    return outcome;
  }
  ASSIGN_OR_RETURN(outcome.result, std::move(result));
  if (!json) return outcome;
  ASSIGN_OR_RETURN(std::string report, client.ExportResult(job.id(), Export::DOCUMENT_REPORT));
  outcome.report = WithWarningsInFlags(std::move(report), outcome.result.warnings());
  return outcome;
}

// Shows a job's progress until it ends or `detach` is requested.
absl::StatusOr<Outcome> Follow(Backend& backend, const std::string& id, bool json,
                               const std::stop_token& detach = {}) {
  const absl::StatusOr<v1::Job> job = backend.client().WatchJob(
      id, [&](const v1::WatchJobResponse& news) { backend.progress().ShowNews(news); }, detach);
  backend.progress().EndJob();
  if (!job.ok()) return job.status();
  return FetchOutcome(backend.client(), *job, json);
}

// Runs a job. After a request to `cancel`, it still waits for the best point.
absl::StatusOr<Outcome> Run(Backend& backend, const v1::JobSpec& spec, bool json,
                            const std::stop_token& cancel) {
  ASSIGN_OR_RETURN(const v1::Job job, backend.SubmitJob(spec));
  // Whatever makes the cancellation fail also ends the watch, which reports it.
  const std::stop_callback on_cancel(cancel,
                                     [&] { backend.client().CancelJob(job.id()).IgnoreError(); });
  return Follow(backend, job.id(), json);
}

absl::Status Save(const v1::Job& job, const std::string& file, const client::Client& client) {
  const Export::Document table =
      job.spec().has_path() ? Export::DOCUMENT_PATH : Export::DOCUMENT_COEFFICIENTS;
  const bool csv = absl::EndsWithIgnoreCase(file, ".csv");
  ASSIGN_OR_RETURN(const std::string content,
                   client.ExportResult(job.id(), csv ? table : Export::DOCUMENT_MODEL));
  return WriteOutput(file, content);
}

absl::Status Report(const Outcome& outcome, const Arguments& arguments, Backend& backend) {
  // The file comes first, since a reader of the output that quits early ends this program.
  absl::Status saved;
  if (!arguments.output.empty() && !outcome.result.solutions().empty()) {
    saved = Save(outcome.job, arguments.output, backend.client());
  }
  if (arguments.json) std::cout << outcome.report;
  std::cout << (arguments.json ? "" : Summary(outcome)) << std::flush;
  backend.progress().ShowWarnings(outcome.result.warnings());
  RETURN_IF_ERROR(saved);

  const v1::Result& result = outcome.result;
  if (result.termination() == v1::TERMINATION_CONVERGED) return absl::OkStatus();
  return absl::AbortedError(result.message().empty() ? Word(result.termination())
                                                     : result.message());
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
    absl::StatusOr<Outcome> outcome =
        Run(backend, WithMethod(spec, method), arguments.json, interrupt.token());
    const absl::Status& status = outcome.status();
    if (absl::IsInvalidArgument(status)) {
      refusal.Update(status);
    } else if (status.ok() || absl::IsAborted(status)) {
      any_ran = true;
      verdict.Update(status);
    } else {
      return status;
    }
    trials.push_back({method, MessageOf(status), outcome.value_or(Outcome())});
    if (interrupt.token().stop_requested()) {
      verdict = absl::AbortedError("the comparison was cancelled");
      break;
    }
  }
  // If no method takes the problem, the fault is the problem's.
  if (!any_ran) return refusal;
  std::cout << (arguments.json ? ComparisonJson(trials) : ComparisonTable(trials)) << std::flush;
  for (const Trial& trial : trials)
    backend.progress().ShowWarnings(trial.outcome.result.warnings());
  return verdict;
}

}  // namespace

absl::Status Fit(const Arguments& arguments) {
  if (arguments.detach) return Submit(arguments);
  return Backend::With(arguments, Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::JobSpec spec, MakeJobSpec(arguments.job, backend));
    ASSIGN_OR_RETURN(const Outcome outcome,
                     Run(backend, spec, arguments.json, Interrupt().token()));
    return Report(outcome, arguments, backend);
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
    const std::string& id = arguments.ids.front();
    const Interrupt interrupt;
    const absl::StatusOr<Outcome> outcome = Follow(backend, id, arguments.json, interrupt.token());
    if (!outcome.ok() && interrupt.token().stop_requested()) {
      std::cerr << "scnpg: detached; the job goes on, and `scnpg cancel " << client::Printable(id)
                << "` stops it\n";
      Interrupt::Obey();
    }
    return outcome.ok() ? Report(*outcome, arguments, backend) : outcome.status();
  });
}

absl::Status ShowResult(const Arguments& arguments) {
  return Backend::With(arguments, Fallback::kLasting, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::Job job, backend.client().GetJob(arguments.ids.front()));
    ASSIGN_OR_RETURN(const Outcome outcome, FetchOutcome(backend.client(), job, arguments.json));
    return Report(outcome, arguments, backend);
  });
}

}  // namespace scnpg::cli
