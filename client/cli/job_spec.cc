#include "client/cli/job_spec.h"

#include <filesystem>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/numbers.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cli/model_file.h"
#include "client/cli/words.h"
#include "client/cpp/status_macros.h"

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

absl::Status SetPositiveLabels(const std::vector<std::string>& labels, v1::Loss& loss) {
  if (labels.empty()) return absl::OkStatus();
  if (ChosenKind(loss) != nullptr && !loss.has_logistic()) {
    return absl::InvalidArgumentError(
        absl::StrCat("--positive goes only with --loss logistic, not ", KindWord(loss)));
  }
  loss.mutable_logistic()->mutable_positive_labels()->Add(labels.begin(), labels.end());
  return absl::OkStatus();
}

absl::StatusOr<v1::Values> FileValues(const std::string& file, Backend& backend) {
  return backend.Values(std::filesystem::path(file));
}

absl::StatusOr<v1::Values> Bounds(const std::string& number_or_file, Backend& backend) {
  double bound = 0;
  if (!absl::SimpleAtod(number_or_file, &bound)) return FileValues(number_or_file, backend);
  v1::Values values;
  values.mutable_list()->add_values(bound);
  return values;
}

// The coefficients travel as a file, since a wide model's would not fit in one message.
absl::StatusOr<v1::Start::Point> PointOf(const v1::Model& model, const Backend::Located& training,
                                         Backend& backend) {
  // A file of a few bytes can claim billions of features.
  if (training.feature_count && *training.feature_count != model.feature_count()) {
    return absl::InvalidArgumentError(
        absl::StrCat("the model of --init has ", Count(model.feature_count(), "feature"),
                     ", but the data has ", Count(*training.feature_count)));
  }
  const v1::Coefficients& nonzeros = model.coefficients();
  std::string lines;
  int next = 0;
  for (int64_t feature = 0; feature < model.feature_count(); ++feature) {
    const bool listed = next < nonzeros.indices_size() && nonzeros.indices(next) == feature;
    absl::StrAppend(&lines, listed ? Exact(nonzeros.values(next++)) : "0", "\n");
  }
  v1::Start::Point point;
  ASSIGN_OR_RETURN(*point.mutable_coefficients(), backend.ValuesInText(std::move(lines)));
  point.set_intercept(model.intercept());
  return point;
}

// A model file is only read, into `model`: its point has to wait for the training data.
absl::StatusOr<v1::Start> StartOf(const JobArguments& job, Backend& backend,
                                  std::optional<v1::Model>& model) {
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
  } else if (LooksLikeModelFile(job.init)) {
    ASSIGN_OR_RETURN(model, ReadModelFile(job.init));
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
  RETURN_IF_ERROR(attach(job.penalty_factors, FileValues, &v1::Problem::mutable_penalty_factors));
  RETURN_IF_ERROR(attach(job.lower_bounds, Bounds, &v1::Problem::mutable_lower_bounds));
  return attach(job.upper_bounds, Bounds, &v1::Problem::mutable_upper_bounds);
}

// A test file is taken to be written as the training file is.
DataArgument TestData(const JobArguments& job, const Backend::Located& training) {
  DataArgument test = job.test;
  if (!IsFile(test.source)) return test;
  test.reading = job.data.reading;
  if (!training.has_columns) return test;
  // In a NumPy archive the response is an array, which no coding names.
  if (job.data.reading.array().empty()) test.reading.clear_response();
  test.reading.clear_drop();
  test.reading.clear_categorical();
  test.reading.set_like_dataset_id(training.reference.id());
  return test;
}

}  // namespace

absl::StatusOr<v1::JobSpec> MakeJobSpec(const JobArguments& job, Backend& backend) {
  v1::JobSpec spec = job.spec;
  v1::Problem& problem = *spec.mutable_problem();
  RETURN_IF_ERROR(SetPositiveLabels(job.positive_labels, *problem.mutable_loss()));
  RETURN_IF_ERROR(SetShapes(job.loss_shapes, "--loss", *problem.mutable_loss()));
  RETURN_IF_ERROR(SetShapes(job.penalty_shapes, "--penalty", *problem.mutable_penalty()));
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
  std::optional<v1::Model> model;
  if (!job.init.empty() || job.init_lambda) {
    ASSIGN_OR_RETURN(*spec.mutable_options()->mutable_start(), StartOf(job, backend, model));
  }
  const uint64_t seed = spec.options().seed();
  ASSIGN_OR_RETURN(const Backend::Located training,
                   backend.Dataset(data, seed, {.scales = !problem.standardize()}));
  *spec.mutable_dataset() = training.reference;
  if (model) {
    ASSIGN_OR_RETURN(*spec.mutable_options()->mutable_start()->mutable_point(),
                     PointOf(*model, training, backend));
  }
  if (!job.test.source.empty()) {
    ASSIGN_OR_RETURN(const Backend::Located test,
                     backend.Dataset(TestData(job, training), seed, {.scales = false}));
    *spec.mutable_test_dataset() = test.reference;
  }
  return spec;
}

}  // namespace scnpg::cli
