#include "client/cli/backend.h"

#include <algorithm>
#include <filesystem>
#include <span>
#include <system_error>
#include <utility>
#include <variant>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/parse.h"
#include "client/cli/synthetic.h"
#include "client/cpp/status_macros.h"

namespace scnpg::cli {
namespace {

constexpr const char* kDefaultAddress = "127.0.0.1:7420";

// A server that drops an upload this often has no room for all that the call needs.
constexpr int kMostUploads = 3;

bool CanBeRepeated(const client::Upload& upload) {
  return std::ranges::all_of(upload.parts, [](const client::Upload::Part& part) {
    const auto* file = std::get_if<std::filesystem::path>(&part.content);
    std::error_code ignored;
    return file == nullptr || (*file != "-" && std::filesystem::is_regular_file(*file, ignored));
  });
}

bool IsSynthetic(const std::string& argument) {
  return absl::StartsWith(argument, kSyntheticPrefix);
}

absl::Status RefuseFileFlags(const DataArgument& data) {
  if (data.reading.ByteSizeLong() == 0) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat("flags such as --target, --drop and --missing say how to read a file, and ",
                   data.source, " is none; for a stored dataset, give them to `scnpg upload`"));
}

}  // namespace

absl::Status Backend::With(const Arguments& arguments, Fallback fallback,
                           const std::function<absl::Status(Backend&)>& work) {
  if (arguments.server.empty() && fallback == Fallback::kPrivate) {
    ASSIGN_OR_RETURN(const auto server, client::PrivateServer::Start());
    // A private server that is gone will not come back.
    Backend backend(server->address(), {.patience = absl::ZeroDuration()}, /*is_private=*/true,
                    arguments.progress);
    return work(backend);
  }

  ASSIGN_OR_RETURN(const client::ClientOptions options, ReadCredentials(arguments.credentials));
  Backend backend(arguments.server.empty() ? kDefaultAddress : arguments.server, options,
                  /*is_private=*/false, arguments.progress);
  absl::Status status = work(backend);
  if (absl::IsUnauthenticated(status)) {
    return absl::UnauthenticatedError(absl::StrCat(status.message(), "; set SCNPG_TOKEN"));
  }
  if (!absl::IsUnavailable(status)) return status;
  return absl::UnavailableError(absl::StrCat(
      status.message(),
      "; start one with `scnpg-server`, or name another with --server or SCNPG_SERVER",
      options.tls ? "; if it runs, its certificate must name this address and be trusted by --ca"
                  : "; if it uses TLS, give --ca"));
}

Backend::Backend(const std::string& address, const client::ClientOptions& options, bool is_private,
                 ProgressStyle style)
    : is_private_(is_private), client_(address, options), progress_(style) {}

absl::StatusOr<v1::Dataset> Backend::Send(const client::Upload& upload) {
  const auto show = [&](const client::UploadProgress& sent) {
    progress_.ShowUpload(upload.header.name(), sent);
  };
  // A private server starts empty, so hashing to look for the data would be wasted.
  auto dataset =
      client_.UploadDataset(upload, {.skip_if_stored = !is_private_, .on_progress = show});
  progress_.EndUpload();
  return dataset;
}

absl::StatusOr<v1::Dataset> Backend::Store(const client::Upload& upload,
                                           const DatasetDetail& detail) {
  ASSIGN_OR_RETURN(v1::Dataset dataset, Send(upload));
  progress_.ShowDataset(upload.header.name(), dataset, detail);
  return dataset;
}

absl::StatusOr<v1::Dataset> Backend::StoreImplicit(client::Upload upload,
                                                   const DatasetDetail& detail) {
  upload.header.set_purpose(purpose_);
  ASSIGN_OR_RETURN(v1::Dataset dataset, Store(upload, detail));
  implicit_.push_back({std::move(upload), dataset.id()});
  return dataset;
}

absl::Status Backend::CallWithUploads(const std::function<absl::Status()>& call,
                                      const Renamer& rename) {
  const auto lacks_data = [](const absl::Status& status) {
    return client::Reason(status) == "DATASET_NOT_FOUND";
  };
  absl::Status status = call();
  for (int uploads = 1; uploads < kMostUploads && lacks_data(status); ++uploads) {
    for (Implicit& sent : implicit_) {
      if (!CanBeRepeated(sent.upload)) continue;
      ASSIGN_OR_RETURN(const v1::Dataset dataset, Send(sent.upload));
      rename(std::exchange(sent.id, dataset.id()), dataset.id());
    }
    status = call();
  }
  if (!lacks_data(status)) return status;
  for (const Implicit& sent : implicit_) {
    if (!absl::StrContains(status.message(), sent.id)) continue;
    return absl::NotFoundError(absl::StrCat(
        "the server dropped ", sent.upload.header.name(), " before it was used",
        CanBeRepeated(sent.upload) ? "; it may be short of room, so see `scnpg status`"
                                   : ", and a pipe cannot be read twice; run the command again"));
  }
  return status;
}

absl::StatusOr<v1::Job> Backend::SubmitJob(const v1::JobSpec& spec) {
  absl::StatusOr<v1::Job> job;
  // The id of a job's data depends only on its content.
  RETURN_IF_ERROR(CallWithUploads([&] { return (job = client_.SubmitJob(spec)).status(); },
                                  [](const std::string&, const std::string&) {}));
  return job;
}

absl::StatusOr<v1::PredictResponse> Backend::Predict(v1::PredictRequest request) {
  const auto rename = [&](const std::string& old_id, const std::string& new_id) {
    if (request.dataset().id() == old_id) request.mutable_dataset()->set_id(new_id);
    if (request.offsets().dataset_id() == old_id) request.mutable_offsets()->set_dataset_id(new_id);
    if (request.strata().dataset_id() == old_id) request.mutable_strata()->set_dataset_id(new_id);
    if (request.model_id() != old_id) return;
    request.set_model_id(new_id);
    for (Implicit& sent : implicit_) {
      if (sent.upload.header.has_prediction())
        sent.upload.header.mutable_prediction()->set_model_id(new_id);
    }
  };
  absl::StatusOr<v1::PredictResponse> rows;
  RETURN_IF_ERROR(
      CallWithUploads([&] { return (rows = client_.Predict(request)).status(); }, rename));
  return rows;
}

absl::StatusOr<v1::Dataset> Backend::Inspect(const DataArgument& data) {
  if (IsSynthetic(data.source)) {
    return absl::InvalidArgumentError(
        absl::StrCat(data.source,
                     " is generated when a job runs, so there is no file to inspect; "
                     "give it to a command that fits, such as `scnpg cv`"));
  }
  if (IsId(data.source) && !data.labels.empty()) {
    return absl::InvalidArgumentError(
        absl::StrCat("there is no file ", data.source,
                     "; for a stored dataset, give --labels to the command that fits"));
  }
  if (IsId(data.source)) return LookUp(data);
  client::Upload upload = client::FileUpload(data.source, data.labels, data.reading);
  upload.header.set_inspect_only(true);
  return Send(upload);
}

absl::StatusOr<v1::Dataset> Backend::LookUp(const DataArgument& data) const {
  absl::StatusOr<v1::Dataset> dataset;
  RETURN_IF_ERROR(CheckStored(data.source, "dataset", [&] {
    dataset = client_.GetDataset(data.source);
    return dataset.status();
  }));
  RETURN_IF_ERROR(RefuseFileFlags(data));
  return dataset;
}

absl::StatusOr<v1::DatasetRef> Backend::Dataset(const DataArgument& data, uint64_t seed,
                                                const DatasetDetail& detail) {
  v1::DatasetRef reference;
  if (IsSynthetic(data.source)) {
    ASSIGN_OR_RETURN(*reference.mutable_synthetic(), ParseSynthetic(data.source, seed));
    RETURN_IF_ERROR(RefuseFileFlags(data));
    return reference;
  }
  client::Upload upload = client::FileUpload(data.source, data.labels, data.reading);
  if (data.prediction) *upload.header.mutable_prediction() = *data.prediction;
  ASSIGN_OR_RETURN(const v1::Dataset dataset,
                   IsId(data.source) ? LookUp(data) : StoreImplicit(std::move(upload), detail));
  reference.set_id(dataset.id());
  return reference;
}

absl::StatusOr<v1::Values> Backend::RowValues(const std::string& file_or_column,
                                              DataArgument& data) {
  std::error_code ignored;
  if (file_or_column == "-" || IsSynthetic(data.source) ||
      (std::filesystem::exists(file_or_column, ignored) &&
       !std::filesystem::is_directory(file_or_column, ignored))) {
    return Values(file_or_column);
  }
  v1::Values values;
  ASSIGN_OR_RETURN(*values.mutable_column(), Parse<std::string>(file_or_column));
  if (IsFile(data.source)) data.reading.add_side_columns(file_or_column);
  return values;
}

absl::StatusOr<v1::Values> Backend::Values(const std::string& file) {
  ASSIGN_OR_RETURN(const v1::Dataset dataset,
                   StoreImplicit(client::ValuesUpload(std::filesystem::path(file)), {}));
  v1::Values values;
  values.set_dataset_id(dataset.id());
  return values;
}

absl::StatusOr<std::string> Backend::ModelId(const std::string& file, const std::string& at) {
  client::Upload upload = client::FileUpload(file);
  upload.header.mutable_source()->mutable_model()->set_at(at);
  ASSIGN_OR_RETURN(const v1::Dataset dataset, StoreImplicit(std::move(upload), {}));
  return dataset.id();
}

absl::StatusOr<std::string> Backend::JobId(const std::string& name) const {
  RETURN_IF_ERROR(CheckStored(name, "job", [&] { return client_.GetJob(name).status(); }));
  return name;
}

// A name that is not found is as likely to be a mistyped file as a wrong id.
absl::Status Backend::CheckStored(const std::string& name, absl::string_view noun,
                                  const std::function<absl::Status()>& look_up) const {
  if (is_private_) {
    return absl::NotFoundError(
        absl::StrCat("there is no file ", name, "; if that is a ", noun,
                     "'s id, name its server with --server or SCNPG_SERVER"));
  }
  absl::Status status = look_up();
  if (!absl::IsNotFound(status)) return status;
  return absl::NotFoundError(
      absl::StrCat("there is no file ", name, ", and the server has no ", noun, " with that id"));
}

bool IsFile(const std::string& argument) { return !IsSynthetic(argument) && !IsId(argument); }

bool IsId(const std::string& argument) {
  const auto belongs = [](char c) { return absl::ascii_isalnum(c) || c == '-' || c == '_'; };
  std::error_code ignored;
  return argument != "-" && std::ranges::all_of(argument, belongs) &&
         !std::filesystem::exists(argument, ignored);
}

}  // namespace scnpg::cli
