#include "scnpg/client/client.h"

#include <algorithm>
#include <span>
#include <utility>

#include "absl/random/random.h"
#include "absl/strings/ascii.h"
#include "absl/strings/cord.h"
#include "absl/strings/str_format.h"
#include "client/cpp/connection.h"
#include "client/cpp/part_reader.h"
#include "client/cpp/status_macros.h"

namespace scnpg::client {
namespace {

using Datasets = v1::DatasetService::Stub;
using Jobs = v1::JobService::Stub;
using Models = v1::ModelService::Stub;

constexpr int kLargestPage = 1000;

template <typename Request>
Request RequestFor(const std::string& id) {
  Request request;
  request.set_id(id);
  return request;
}

std::string DrawRequestId() {
  absl::BitGen random;
  return absl::StrFormat("%016x%016x", absl::Uniform<uint64_t>(random),
                         absl::Uniform<uint64_t>(random));
}

// Follows a list from page to page. `items` is the field of a page that holds its entries.
template <typename Item, typename Stub, typename Request, typename Page>
absl::StatusOr<std::vector<Item>> ListAll(
    Connection& connection, Stub& stub, Connection::UnaryMethod<Stub, Request, Page> method,
    Request request, const google::protobuf::RepeatedPtrField<Item>& (Page::*items)() const,
    size_t limit = SIZE_MAX) {
  std::vector<Item> all;
  do {
    request.set_page_size(static_cast<int>(std::min<size_t>(kLargestPage, limit - all.size())));
    ASSIGN_OR_RETURN(const Page page, connection.Ask(stub, method, request));
    all.insert(all.end(), (page.*items)().begin(), (page.*items)().end());
    request.set_page_token(page.next_page_token());
  } while (!request.page_token().empty() && all.size() < limit);
  if (all.size() > limit) all.resize(limit);
  return all;
}

std::optional<int64_t> TotalSize(std::span<const PartReader> parts) {
  int64_t total = 0;
  for (const PartReader& part : parts) {
    if (!part.size()) return std::nullopt;
    total += *part.size();
  }
  return total;
}

absl::StatusOr<v1::Dataset> FindStored(Connection& connection,
                                       const v1::UploadDatasetRequest::Header& header,
                                       std::span<PartReader> parts) {
  v1::FindDatasetRequest request;
  *request.mutable_source() = header.source();
  request.set_purpose(header.purpose());
  for (PartReader& part : parts) {
    v1::FindDatasetRequest::Digest& digest = *request.add_digests();
    digest.set_part(part.kind());
    ASSIGN_OR_RETURN(*digest.mutable_sha256(), part.Digest());
  }
  return connection.Ask(connection.datasets(), &Datasets::FindDataset, request);
}

// Fails only if a part cannot be read. If the server ends the call early, its status says why.
absl::Status WriteParts(std::span<PartReader> parts, const UploadOptions& options,
                        grpc::ClientWriter<v1::UploadDatasetRequest>& stream) {
  UploadProgress progress = {.total_bytes = TotalSize(parts)};
  v1::UploadDatasetRequest request;
  std::string& data = *request.mutable_chunk()->mutable_data();
  for (PartReader& part : parts) {
    request.mutable_chunk()->set_part(part.kind());
    part.Rewind();
    while (true) {
      if (options.on_progress) options.on_progress(progress);
      RETURN_IF_ERROR(part.Next(data));
      if (data.empty()) break;
      if (!stream.Write(request)) return absl::OkStatus();
      progress.sent_bytes += std::ssize(data);
    }
  }
  progress.total_bytes = progress.sent_bytes;
  if (options.on_progress) options.on_progress(progress);
  stream.WritesDone();
  return absl::OkStatus();
}

absl::Status Send(Connection& connection, const v1::UploadDatasetRequest::Header& header,
                  std::span<PartReader> parts, const UploadOptions& options, v1::Dataset& dataset) {
  grpc::ClientContext context;
  connection.Authorize(context);
  const auto stream = connection.datasets().UploadDataset(&context, &dataset);
  v1::UploadDatasetRequest first;
  *first.mutable_header() = header;
  absl::Status status;
  if (stream->Write(first)) status = WriteParts(parts, options, *stream);
  // The server must not take half a file for the whole.
  if (!status.ok()) context.TryCancel();
  status.Update(connection.Conclude(stream->Finish(), context));
  return status;
}

void AddPiece(v1::GetResultResponse& piece, v1::Result& result) {
  if (piece.has_result()) {
    result = std::move(*piece.mutable_result());
  } else if (piece.has_solution()) {
    *result.add_solutions() = std::move(*piece.mutable_solution());
  } else if (piece.has_coding()) {
    result.mutable_coding()->MergeFrom(piece.coding());
  } else if (!result.solutions().empty()) {
    result.mutable_solutions()->rbegin()->mutable_coefficients()->MergeFrom(piece.coefficients());
  }
}

absl::StatusOr<v1::Result> Download(Connection& connection, const v1::GetResultRequest& request) {
  v1::Result result;
  RETURN_IF_ERROR(connection.Retry([&] {
    return connection.Read(connection.jobs(), &Jobs::GetResult, request,
                           [&](v1::GetResultResponse& piece) { AddPiece(piece, result); });
  }));
  return result;
}

}  // namespace

Client::Client(const std::string& address, const ClientOptions& options)
    : connection_(std::make_shared<Connection>(address, options)) {}

absl::StatusOr<v1::Dataset> Client::UploadDataset(const Upload& upload,
                                                  const UploadOptions& options) const {
  std::vector<PartReader> parts;
  for (const Upload::Part& part : upload.parts) {
    ASSIGN_OR_RETURN(PartReader reader, PartReader::Open(part));
    parts.push_back(std::move(reader));
  }
  const bool repeatable = TotalSize(parts).has_value();
  const bool findable =
      !upload.header.inspect_only() && upload.header.purpose() != v1::PURPOSE_PREDICTION;
  if (repeatable && findable && options.skip_if_stored) {
    absl::StatusOr<v1::Dataset> stored = FindStored(*connection_, upload.header, parts);
    if (!absl::IsNotFound(stored.status())) return stored;
  }

  v1::Dataset dataset;
  const auto send = [&] { return Send(*connection_, upload.header, parts, options, dataset); };
  RETURN_IF_ERROR(repeatable ? connection_->Retry(send) : send());
  return dataset;
}

absl::StatusOr<v1::Dataset> Client::GetDataset(const std::string& id) const {
  return connection_->Ask(connection_->datasets(), &Datasets::GetDataset,
                          RequestFor<v1::GetDatasetRequest>(id));
}

absl::StatusOr<std::vector<v1::Dataset>> Client::ListDatasets() const {
  return ListAll(*connection_, connection_->datasets(), &Datasets::ListDatasets,
                 v1::ListDatasetsRequest(), &v1::ListDatasetsResponse::datasets);
}

absl::Status Client::DeleteDataset(const std::string& id) const {
  v1::DeleteDatasetResponse response;
  return connection_->Call(connection_->datasets(), &Datasets::DeleteDataset,
                           RequestFor<v1::DeleteDatasetRequest>(id), response);
}

absl::StatusOr<v1::Job> Client::SubmitJob(const v1::JobSpec& spec,
                                          const std::string& request_id) const {
  v1::SubmitJobRequest request;
  *request.mutable_spec() = spec;
  request.set_request_id(request_id.empty() ? DrawRequestId() : request_id);
  return connection_->Ask(connection_->jobs(), &Jobs::SubmitJob, request);
}

absl::StatusOr<v1::Job> Client::GetJob(const std::string& id) const {
  return connection_->Ask(connection_->jobs(), &Jobs::GetJob, RequestFor<v1::GetJobRequest>(id));
}

absl::StatusOr<std::vector<v1::Job>> Client::ListJobs(v1::JobState state, size_t limit,
                                                      const std::string& search) const {
  v1::ListJobsRequest request;
  request.set_search(search);
  request.set_state(state);
  return ListAll(*connection_, connection_->jobs(), &Jobs::ListJobs, request,
                 &v1::ListJobsResponse::jobs, limit);
}

absl::StatusOr<v1::Job> Client::CancelJob(const std::string& id) const {
  return connection_->Ask(connection_->jobs(), &Jobs::CancelJob,
                          RequestFor<v1::CancelJobRequest>(id));
}

absl::Status Client::DeleteJob(const std::string& id) const {
  v1::DeleteJobResponse response;
  return connection_->Call(connection_->jobs(), &Jobs::DeleteJob,
                           RequestFor<v1::DeleteJobRequest>(id), response);
}

absl::StatusOr<v1::Job> Client::PinJob(const std::string& id, bool pinned) const {
  auto request = RequestFor<v1::PinJobRequest>(id);
  request.set_pinned(pinned);
  return connection_->Ask(connection_->jobs(), &Jobs::PinJob, request);
}

absl::StatusOr<v1::Job> Client::WatchJob(const std::string& id, const Watcher& watcher,
                                         const std::stop_token& stop) const {
  auto request = RequestFor<v1::WatchJobRequest>(id);
  v1::Job job;
  const auto receive = [&](const v1::WatchJobResponse& news) {
    if (!news.iterations().empty()) {
      request.set_after_iteration(news.iterations().rbegin()->iteration());
    }
    if (news.has_job()) job = news.job();
    if (watcher) watcher(news);
  };
  const auto resume = [&] {
    RETURN_IF_ERROR(
        connection_->Read(connection_->jobs(), &Jobs::WatchJob, request, receive, stop));
    return HasEnded(job) ? absl::OkStatus()
                         : absl::UnavailableError("the stream ended before the job did");
  };
  RETURN_IF_ERROR(connection_->Retry(resume, stop));
  return job;
}

absl::StatusOr<v1::Result> Client::GetResult(const std::string& id) const {
  return Download(*connection_, RequestFor<v1::GetResultRequest>(id));
}

absl::StatusOr<v1::Result> Client::GetSolution(const std::string& id, int place) const {
  auto request = RequestFor<v1::GetResultRequest>(id);
  request.set_solution(place);
  return Download(*connection_, request);
}

absl::StatusOr<std::string> Client::ExportResult(const std::string& id,
                                                 v1::ExportResultRequest::Document document) const {
  auto request = RequestFor<v1::ExportResultRequest>(id);
  request.set_document(document);
  std::string file;
  RETURN_IF_ERROR(connection_->Retry([&] {
    file.clear();
    return connection_->Read(connection_->jobs(), &Jobs::ExportResult, request,
                             [&](const v1::ExportResultResponse& piece) { file += piece.data(); });
  }));
  return file;
}

absl::StatusOr<v1::PredictResponse> Client::Predict(const v1::PredictRequest& request) const {
  v1::PredictResponse all;
  RETURN_IF_ERROR(connection_->Retry([&] {
    all.Clear();
    return connection_->Read(connection_->models(), &Models::Predict, request,
                             [&](v1::PredictResponse& rows) {
                               all.mutable_text()->append(rows.text());
                               rows.clear_text();
                               all.MergeFrom(rows);
                             });
  }));
  return all;
}

absl::StatusOr<v1::ServerStatus> Client::GetStatus() const {
  return connection_->Ask(connection_->server(), &v1::ServerService::Stub::GetStatus,
                          v1::GetStatusRequest());
}

absl::StatusOr<v1::DescribeOptionsResponse> Client::DescribeOptions() const {
  return connection_->Ask(connection_->server(), &v1::ServerService::Stub::DescribeOptions,
                          v1::DescribeOptionsRequest());
}

bool IsToken(const std::string& text) { return std::ranges::all_of(text, absl::ascii_isgraph); }

bool HasEnded(const v1::Job& job) {
  return job.state() == v1::JOB_STATE_SUCCEEDED || job.state() == v1::JOB_STATE_FAILED ||
         job.state() == v1::JOB_STATE_CANCELLED;
}

std::string Reason(const absl::Status& status) {
  return std::string(status.GetPayload(kReasonKey).value_or(absl::Cord()));
}

v1::Error Details(const absl::Status& status) {
  v1::Error error;
  if (!error.ParseFromString(std::string(status.GetPayload(kErrorKey).value_or(absl::Cord()))))
    error.Clear();
  error.set_reason(Reason(status));
  error.set_message(std::string(status.message()));
  return error;
}

}  // namespace scnpg::client
