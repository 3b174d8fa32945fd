#include "client/cli/job_spec.h"

#include <algorithm>
#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cpp/status_macros.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

using ::google::protobuf::Message;

// Says which kinds of `choice` have the shape `field`. `flag` is the one that chooses the kind.
absl::Status Misplaced(const std::string& field, const Message& choice, absl::string_view flag) {
  std::vector<std::string> owners;
  for (const auto& [word, kind] : KindVocabulary(*choice.GetDescriptor())) {
    if (kind->message_type()->FindFieldByName(field) != nullptr) owners.push_back(word);
  }
  return absl::InvalidArgumentError(absl::StrCat(
      "--", Dashed(field), " goes only with ", flag, " ", absl::StrJoin(owners, " or "),
      ChosenKind(choice) != nullptr ? ", not " + KindWord(choice) : ""));
}

absl::Status SetShapes(const Shapes& shapes, absl::string_view flag, Message& choice) {
  const Kind kind = ChosenKind(choice);
  for (const auto& [name, value] : shapes) {
    const auto* field = kind != nullptr ? kind->message_type()->FindFieldByName(name) : nullptr;
    if (field == nullptr) return Misplaced(name, choice, flag);
    Message& inner = Choose(kind, choice);
    inner.GetReflection()->SetDouble(&inner, field, value);
  }
  return absl::OkStatus();
}

// Where the penalty is tuned, or follows from what is tuned, there is no one penalty to hold a
// shape. A tuning with a single value gives it to all that have it.
absl::Status SetPenaltyShapes(const Shapes& shapes, v1::JobSpec& spec) {
  const auto is_tuned = [&](const std::string& option) {
    return std::ranges::any_of(spec.cross_validation().tune(), [&](const v1::Tuning& tuning) {
      return Dashed(tuning.option()) == Dashed(option);
    });
  };
  v1::Penalty& penalty = *spec.mutable_problem()->mutable_penalty();
  const bool implied = !spec.cross_validation().tune().empty() && ChosenKind(penalty) == nullptr;
  if (!implied && !is_tuned("penalty")) return SetShapes(shapes, "--penalty", penalty);
  for (const auto& [name, value] : shapes) {
    if (is_tuned(name)) continue;
    v1::Tuning& tuning = *spec.mutable_cross_validation()->add_tune();
    tuning.set_option(name);
    tuning.add_values(Exact(value));
  }
  return absl::OkStatus();
}

absl::Status SetPositiveLabels(const std::vector<std::string>& labels, v1::Loss& loss) {
  if (labels.empty()) return absl::OkStatus();
  if (ChosenKind(loss) != nullptr && !loss.has_logistic()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--positive goes only with --loss logistic, not ", KindWord(loss)));
  }
  loss.mutable_logistic()->mutable_positive_labels()->Add(labels.begin(), labels.end());
  return absl::OkStatus();
}

absl::Status SetTies(const JobArguments& job, v1::Loss& loss) {
  if (job.ties == v1::TIES_UNSPECIFIED) return absl::OkStatus();
  if (ChosenKind(loss) != nullptr && !loss.has_cox()) return Misplaced("ties", loss, "--loss");
  loss.mutable_cox()->set_ties(job.ties);
  return absl::OkStatus();
}

absl::StatusOr<v1::Groups> GroupsOf(const std::string& file_or_columns, Backend& backend) {
  v1::Groups groups;
  if (file_or_columns == "columns") {
    groups.mutable_columns();
  } else {
    ASSIGN_OR_RETURN(*groups.mutable_labels(), backend.Values(file_or_columns));
  }
  return groups;
}

absl::StatusOr<v1::Values> FileValues(const std::string& file, Backend& backend) {
  return backend.Values(file);
}

absl::StatusOr<v1::Values> Bounds(const std::string& number_or_file, Backend& backend) {
  double bound = 0;
  if (!absl::SimpleAtod(number_or_file, &bound)) return FileValues(number_or_file, backend);
  v1::Values values;
  values.mutable_list()->add_values(bound);
  return values;
}

absl::StatusOr<v1::Start> StartOf(const JobArguments& job, Backend& backend) {
  v1::Start start;
  if (job.init_lambda) {
    start.mutable_lasso()->set_lambda(*job.init_lambda);
  } else if (job.init == "lasso") {
    start.mutable_lasso();
  } else if (job.init == "zero") {
    start.mutable_zero();
  } else if (job.init == "random") {
    start.mutable_random();
  } else if (IsId(job.init)) {
    ASSIGN_OR_RETURN(*start.mutable_job_id(), backend.JobId(job.init));
  } else {
    ASSIGN_OR_RETURN(*start.mutable_point()->mutable_coefficients(), FileValues(job.init, backend));
  }
  return start;
}

absl::Status AttachValues(const JobArguments& job, Backend& backend, DataArgument& data,
                          v1::Problem& problem) {
  const auto rows = [&](const std::string& argument, Backend&) {
    return backend.RowValues(argument, data);
  };
  const auto attach = [&](const std::string& argument, auto read, auto field) {
    if (argument.empty()) return absl::OkStatus();
    ASSIGN_OR_RETURN(*(problem.*field)(), read(argument, backend));
    return absl::OkStatus();
  };
  RETURN_IF_ERROR(attach(job.weights, rows, &v1::Problem::mutable_weights));
  RETURN_IF_ERROR(attach(job.offsets, rows, &v1::Problem::mutable_offsets));
  RETURN_IF_ERROR(attach(job.events, rows, &v1::Problem::mutable_events));
  RETURN_IF_ERROR(attach(job.entries, rows, &v1::Problem::mutable_entries));
  RETURN_IF_ERROR(attach(job.strata, rows, &v1::Problem::mutable_strata));
  RETURN_IF_ERROR(attach(job.groups, GroupsOf, &v1::Problem::mutable_groups));
  RETURN_IF_ERROR(attach(job.penalty_factors, FileValues, &v1::Problem::mutable_penalty_factors));
  RETURN_IF_ERROR(attach(job.lower_bounds, Bounds, &v1::Problem::mutable_lower_bounds));
  return attach(job.upper_bounds, Bounds, &v1::Problem::mutable_upper_bounds);
}

// A test file is read with the flags of the training file. The server already knows what its
// columns are for.
DataArgument TestData(const JobArguments& job, const v1::DatasetRef& training) {
  DataArgument test = job.test;
  if (!IsFile(test.source) || !training.has_id()) return test;
  test.reading = job.data.reading;
  test.reading.clear_response();
  test.reading.clear_targets();
  test.reading.clear_drop();
  test.reading.clear_categorical();
  test.reading.set_like_dataset_id(training.id());
  return test;
}

// The labels of a file are uploaded with it.
bool HasLabelsApart(const DataArgument& data) {
  return !data.labels.empty() && !IsFile(data.source);
}

}  // namespace

absl::StatusOr<v1::JobSpec> MakeJobSpec(const JobArguments& job, Backend& backend) {
  v1::JobSpec spec = job.spec;
  v1::Problem& problem = *spec.mutable_problem();
  RETURN_IF_ERROR(SetPositiveLabels(job.positive_labels, *problem.mutable_loss()));
  RETURN_IF_ERROR(SetTies(job, *problem.mutable_loss()));
  RETURN_IF_ERROR(SetShapes(job.loss_shapes, "--loss", *problem.mutable_loss()));
  RETURN_IF_ERROR(SetPenaltyShapes(job.penalty_shapes, spec));
  if (job.init_lambda && !job.init.empty() && job.init != "lasso") {
    return absl::InvalidArgumentError("--init-lambda goes only with --init lasso");
  }

  // The small files go first, so that a fault in one does not wait for the large ones.
  DataArgument data = job.data;
  RETURN_IF_ERROR(AttachValues(job, backend, data, problem));
  if (!job.fold_ids.empty()) {
    ASSIGN_OR_RETURN(*spec.mutable_cross_validation()->mutable_fold_ids(),
                     backend.RowValues(job.fold_ids, data));
  }
  if (!job.splits.empty()) {
    ASSIGN_OR_RETURN(*spec.mutable_cross_validation()->mutable_splits(),
                     backend.Values(job.splits));
  }
  if (!job.truth.empty()) {
    ASSIGN_OR_RETURN(*spec.mutable_truth(), backend.Values(job.truth));
  }
  if (!job.init.empty() || job.init_lambda) {
    ASSIGN_OR_RETURN(*spec.mutable_options()->mutable_start(), StartOf(job, backend));
  }

  const uint64_t seed = spec.options().seed();
  ASSIGN_OR_RETURN(*spec.mutable_dataset(),
                   backend.Dataset(data, seed, {.scales = !problem.standardize()}));
  if (HasLabelsApart(data)) {
    ASSIGN_OR_RETURN(*spec.mutable_labels(), backend.Values(data.labels));
  }
  if (job.test.source.empty()) return spec;
  ASSIGN_OR_RETURN(*spec.mutable_test_dataset(),
                   backend.Dataset(TestData(job, spec.dataset()), seed, {.scales = false}));
  if (HasLabelsApart(job.test)) {
    ASSIGN_OR_RETURN(*spec.mutable_test_labels(), backend.Values(job.test.labels));
  }
  return spec;
}

}  // namespace scnpg::cli
