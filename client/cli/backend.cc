#include "client/cli/backend.h"

#include <algorithm>
#include <filesystem>
#include <system_error>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "client/cli/parse.h"
#include "client/cli/synthetic.h"
#include "client/cpp/status_macros.h"

namespace scnpg::cli {
namespace {

constexpr const char* kDefaultAddress = "127.0.0.1:7420";

bool IsSynthetic(const std::string& argument) {
  return absl::StartsWith(argument, kSyntheticPrefix);
}

absl::Status RefuseFileFlags(const DataArgument& data) {
  if (!data.labels.empty()) {
    return absl::InvalidArgumentError(absl::StrCat(
        "the labels in ", data.labels, " can go only with a file, and ", data.source, " is none"));
  }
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
  return absl::UnavailableError(
      absl::StrCat(status.message(),
                   "; start one with `scnpg-server`, or name another with --server or SCNPG_SERVER",
                   options.tls ? "" : "; if it uses TLS, give --ca"));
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

absl::StatusOr<v1::Dataset> Backend::Inspect(const DataArgument& data) {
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

absl::StatusOr<Backend::Located> Backend::Dataset(const DataArgument& data, uint64_t seed,
                                                  const DatasetDetail& detail) {
  Located located;
  if (IsSynthetic(data.source)) {
    ASSIGN_OR_RETURN(*located.reference.mutable_synthetic(), ParseSynthetic(data.source, seed));
    RETURN_IF_ERROR(RefuseFileFlags(data));
    return located;
  }
  ASSIGN_OR_RETURN(const v1::Dataset dataset,
                   IsId(data.source)
                       ? LookUp(data)
                       : Store(client::FileUpload(data.source, data.labels, data.reading), detail));
  located.reference.set_id(dataset.id());
  located.has_columns = dataset.column_count() > 0;
  return located;
}

absl::StatusOr<v1::Values> Backend::RowValues(const std::string& file_or_column,
                                              DataArgument& data) {
  std::error_code ignored;
  if (file_or_column == "-" || IsSynthetic(data.source) ||
      (std::filesystem::exists(file_or_column, ignored) &&
       !std::filesystem::is_directory(file_or_column, ignored))) {
    return Values(std::filesystem::path(file_or_column));
  }
  v1::Values values;
  ASSIGN_OR_RETURN(*values.mutable_column(), Parse<std::string>(file_or_column));
  if (IsFile(data.source)) data.reading.add_side_columns(file_or_column);
  return values;
}

absl::StatusOr<v1::Values> Backend::Values(const client::Upload::Content& content) {
  ASSIGN_OR_RETURN(const v1::Dataset dataset, Store(client::ValuesUpload(content)));
  v1::Values values;
  values.set_dataset_id(dataset.id());
  return values;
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
