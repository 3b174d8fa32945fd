// The commands that run jobs and report their results.

#include <iostream>
#include <stop_token>
#include <utility>
#include <vector>

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/backend.h"
#include "client/cli/coefficient_table.h"
#include "client/cli/commands.h"
#include "client/cli/interrupt.h"
#include "client/cli/job_spec.h"
#include "client/cli/json.h"
#include "client/cli/model_file.h"
#include "client/cli/outcome.h"
#include "client/cli/output_file.h"
#include "client/cli/summary.h"
#include "client/cli/words.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

using Fallback = Backend::Fallback;

absl::StatusOr<Outcome> FetchOutcome(const client::Client& client, const v1::Job& job) {
  if (!client::HasEnded(job)) {
    return absl::FailedPreconditionError(absl::StrCat(
        "Job ", job.id(), " is still ", Word(job.state()), "; wait for it with `scnpg watch`"));
  }
  if (job.state() == v1::JOB_STATE_FAILED) {
    return absl::AbortedError("the job failed: " + job.error());
  }
  Outcome outcome = {.job = job, .result = {}};
  absl::StatusOr<v1::Result> result = client.GetResult(job.id());
  if (job.state() == v1::JOB_STATE_CANCELLED && absl::IsFailedPrecondition(result.status())) {
    outcome.result.set_termination(v1::TERMINATION_CANCELLED);
    outcome.result.set_message("the job was cancelled before it had a result");
    return outcome;
  }
  ASSIGN_OR_RETURN(outcome.result, std::move(result));
  return outcome;
}

// Shows a job's progress until it ends or `detach` is requested.
absl::StatusOr<Outcome> Follow(Backend& backend, const std::string& id,
                               const std::stop_token& detach = {}) {
  const absl::StatusOr<v1::Job> job = backend.client().WatchJob(
      id, [&](const v1::WatchJobResponse& news) { backend.progress().ShowNews(news); }, detach);
  backend.progress().EndJob();
  if (!job.ok()) return job.status();
  return FetchOutcome(backend.client(), *job);
}

// Runs a job. After a request to `cancel`, it still waits for the best point.
absl::StatusOr<Outcome> Run(Backend& backend, const v1::JobSpec& spec,
                            const std::stop_token& cancel) {
  ASSIGN_OR_RETURN(const v1::Job job, backend.SubmitJob(spec));
  // Whatever makes the cancellation fail also ends the watch, which reports it.
  const std::stop_callback on_cancel(cancel,
                                     [&] { backend.client().CancelJob(job.id()).IgnoreError(); });
  return Follow(backend, job.id());
}

absl::Status Report(const Outcome& outcome, const Arguments& arguments, Progress& progress) {
  // The file comes first, since a reader of the output that quits early ends this program.
  absl::Status saved;
  if (!arguments.output.empty() && outcome.answer() != nullptr) {
    const bool csv = absl::EndsWithIgnoreCase(arguments.output, ".csv");
    saved = WriteOutput(arguments.output, csv ? CoefficientTable(outcome) : ModelFileText(outcome));
  }
  std::cout << (arguments.json ? OutcomeJson(outcome) : Summary(outcome)) << std::flush;
  progress.ShowWarnings(outcome.result);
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
    absl::StatusOr<Outcome> outcome = Run(backend, WithMethod(spec, method), interrupt.token());
    const absl::Status& status = outcome.status();
    if (absl::IsInvalidArgument(status)) {
      refusal.Update(status);
    } else if (status.ok() || absl::IsAborted(status)) {
      any_ran = true;
      verdict.Update(status);
    } else {
      return status;
    }
    trials.push_back({method, std::string(status.message()), outcome.value_or(Outcome())});
    if (interrupt.token().stop_requested()) {
      verdict = absl::AbortedError("the comparison was cancelled");
      break;
    }
  }
  // If no method takes the problem, the fault is the problem's.
  if (!any_ran) return refusal;
  std::cout << (arguments.json ? ComparisonJson(trials) : ComparisonTable(trials)) << std::flush;
  for (const Trial& trial : trials) backend.progress().ShowWarnings(trial.outcome.result);
  return verdict;
}

}  // namespace

absl::Status Fit(const Arguments& arguments) {
  if (arguments.detach) return Submit(arguments);
  return Backend::With(arguments, Fallback::kPrivate, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::JobSpec spec, MakeJobSpec(arguments.job, backend));
    ASSIGN_OR_RETURN(const Outcome outcome, Run(backend, spec, Interrupt().token()));
    return Report(outcome, arguments, backend.progress());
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
    const absl::StatusOr<Outcome> outcome = Follow(backend, id, interrupt.token());
    if (!outcome.ok() && interrupt.token().stop_requested()) {
      std::cerr << "scnpg: detached; the job goes on, and `scnpg cancel " << client::Printable(id)
                << "` stops it\n";
      Interrupt::Obey();
    }
    return outcome.ok() ? Report(*outcome, arguments, backend.progress()) : outcome.status();
  });
}

absl::Status ShowResult(const Arguments& arguments) {
  return Backend::With(arguments, Fallback::kLasting, [&](Backend& backend) {
    ASSIGN_OR_RETURN(const v1::Job job, backend.client().GetJob(arguments.ids.front()));
    ASSIGN_OR_RETURN(const Outcome outcome, FetchOutcome(backend.client(), job));
    return Report(outcome, arguments, backend.progress());
  });
}

}  // namespace scnpg::cli
