#include "server/store/upload.h"

#include <algorithm>
#include <string>
#include <utility>

#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/base/text.h"
#include "server/ingest/arrays.h"
#include "server/ingest/files.h"
#include "server/ingest/model/model_json.h"
#include "server/ingest/values.h"
#include "server/store/dataset_id.h"

namespace scnpg::server {
namespace {

bool HasPart(const v1::DatasetSource& source, v1::Part part) {
  switch (part) {
    case v1::PART_RESPONSE:
      return !source.has_model();
    case v1::PART_FEATURES:
      return !source.has_values();
    case v1::PART_INDICES:
    case v1::PART_STARTS:
      return source.has_sparse();
    default:
      return false;
  }
}

absl::Status NameLabels(const v1::DatasetSource& source, const Limits& limits, Dataset& dataset) {
  const auto& names = source.label_names();
  if (names.empty()) return absl::OkStatus();
  for (const std::string& name : names) SCNPG_RETURN_IF_ERROR(CheckLength(limits, "a name", name));
  if (dataset.response_count() > 1 && !dataset.response_may_wrap)
    return Error(Reason::kInvalidData, "each of several responses must be numbers");
  dataset.label_names.assign(names.begin(), names.end());
  return CheckWordsFor(dataset.response, names.size());
}

absl::Status NameResponses(const v1::DatasetSource& source, const Limits& limits,
                           Dataset& dataset) {
  const auto& names = source.response_names();
  if (names.empty()) return absl::OkStatus();
  for (const std::string& name : names) SCNPG_RETURN_IF_ERROR(CheckLength(limits, "a name", name));
  if (const int64_t count = dataset.response.empty() ? 0 : dataset.response_count();
      count != names.size()) {
    return Error(Reason::kInvalidData, "there are %d, but the data has %s", names.size(),
                 Counted(count, "response"));
  }
  if (names.size() == 1) {
    dataset.response_name = names[0];
    return absl::OkStatus();
  }
  dataset.response_names.assign(names.begin(), names.end());
  dataset.response_may_wrap = false;
  return CheckColumnNames(dataset.response_names);
}

absl::Status MisplacedHeader() {
  return Error(Reason::kInvalidRequest, "an upload must be one header, and then only chunks");
}

}  // namespace

absl::Status Upload::Accept(const v1::UploadDatasetRequest& request) {
  SCNPG_RETURN_IF_ERROR(caller_.CheckToken());
  if (request.has_header() && !header_) return AcceptHeader(request.header());
  if (request.has_chunk() && header_) return AcceptChunk(request.chunk());
  return MisplacedHeader();
}

absl::Status Upload::AcceptHeader(const v1::UploadDatasetRequest::Header& header) {
  SCNPG_RETURN_IF_ERROR(CheckUnderstood(header, "header"));
  SCNPG_RETURN_IF_ERROR(CheckLength(store_.limits(), "header.name", header.name()));
  SCNPG_RETURN_IF_ERROR(
      CheckLength(store_.limits(), "header.response_name", header.response_name()));
  if (header.source().kind_case() == v1::DatasetSource::KIND_NOT_SET) {
    return Error(Reason::kInvalidRequest,
                 "header.source: one of file, dense, sparse, values and model must be set");
  }
  // A dataset's id must follow from all that decides how it is read.
  if (header.has_prediction() && header.purpose() != v1::PURPOSE_PREDICTION) {
    return Error(Reason::kInvalidRequest, "header.prediction goes only with PURPOSE_PREDICTION");
  }
  header_ = header;
  if (header.name().empty()) header_->set_name("upload");
  return absl::OkStatus();
}

absl::Status Upload::AcceptChunk(const v1::UploadDatasetRequest::Chunk& chunk) {
  if (!HasPart(header_->source(), chunk.part())) {
    return Error(Reason::kInvalidRequest, "chunk.part is %d (%s), which this source does not have",
                 chunk.part(), v1::Part_Name(chunk.part()));
  }
  const v1::DatasetSource& source = header_->source();
  // To read a model file at another point of its grid, its solutions must be kept.
  const bool only_answer = source.has_model()
                               ? source.model().at().empty()
                               : source.has_values() && LooksLikeModelFile(chunk.data());
  if (parts_.empty() && only_answer) model_filter_.emplace();
  if (!model_filter_) return Keep(chunk.part(), chunk.data());
  const absl::StatusOr<std::string> kept = model_filter_->Filter(chunk.data());
  return kept.ok() ? Keep(chunk.part(), *kept) : At(Place{header_->name()}, kept.status());
}

absl::Status Upload::Keep(v1::Part which, std::string_view bytes) {
  received_bytes_ += std::ssize(bytes);
  if (const int64_t limit = store_.limits().upload_bytes; received_bytes_ > limit) {
    Fault fault(Reason::kTooLarge,
                "%s is larger than this server's limit of %s for an upload (--max-upload)",
                header_->name(), FormatBytes(limit));
    return header_->source().has_file() ? fault.Remedy("compress it") : fault;
  }
  auto part = parts_.find(which);
  if (part == parts_.end()) {
    SCNPG_ASSIGN_OR_RETURN(Spool spool, Spool::Create(store_.folder()));
    part = parts_.emplace(which, std::move(spool)).first;
  }
  return part->second.Append(bytes);
}

absl::StatusOr<v1::Dataset> Upload::Finish(const std::stop_token& stop) {
  SCNPG_RETURN_IF_ERROR(caller_.CheckToken());
  if (!header_) return MisplacedHeader();
  std::map<v1::Part, std::string> digests;
  // A file that is named but empty must not pass for no file.
  if (!header_->response_name().empty()) digests[v1::PART_RESPONSE] = Sha256("");
  for (auto& [part, spool] : parts_) {
    SCNPG_ASSIGN_OR_RETURN(digests[part], spool.Close());
  }
  const bool inspecting = header_->inspect_only();
  const v1::Purpose purpose = header_->purpose();
  std::string id;
  if (!inspecting && purpose == v1::PURPOSE_PREDICTION) {
    id = PredictionRows::NewId();
  } else if (!inspecting) {
    id = DatasetId(caller_.name(), header_->source(), digests);
    if (auto stored = store_.Reuse(caller_, id, purpose); !absl::IsNotFound(stored.status()))
      return stored;
  }

  Budget::Claim claim(store_.memory());
  ReadOptions options{store_.limits(), stop, [this] {
                        for (const auto& [part, spool] : parts_) spool.DropPages();
                      }};
  options.limits.claim = &claim;
  absl::StatusOr<Dataset> read = Read(options);
  if (!read.ok()) return Fault(read.status()).In({header_->name()});
  Dataset content = *std::move(read);
  if (content.format == "arrays" && !header_->response_name().empty())
    content.response_name = header_->response_name();
  parts_.clear();
  SCNPG_RETURN_IF_ERROR(At("header.source.response_names",
                           NameResponses(header_->source(), store_.limits(), content)));
  SCNPG_RETURN_IF_ERROR(
      At("header.source.label_names", NameLabels(header_->source(), store_.limits(), content)));
  if (!inspecting && purpose != v1::PURPOSE_PREDICTION) id = store_.IdFor(caller_, id, content);
  const DatasetPtr dataset =
      MakeStoredDataset(id, header_->name(), std::move(content), caller_.name());
  SCNPG_RETURN_IF_ERROR(caller_.CheckToken());
  if (inspecting) return dataset->info;
  if (purpose != v1::PURPOSE_PREDICTION) return store_.Add(caller_, dataset, purpose);
  v1::Dataset info = dataset->info;
  info.set_purpose(purpose);
  claim.ShrinkTo(info.size_bytes());
  store_.prediction_rows().Add(dataset, std::move(claim));
  return info;
}

absl::StatusOr<Dataset> Upload::Read(const ReadOptions& options) const {
  const v1::DatasetSource& source = header_->source();
  const std::string& name = header_->name();
  const ArrayBytes bytes{BytesOf(v1::PART_FEATURES), BytesOf(v1::PART_RESPONSE),
                         BytesOf(v1::PART_INDICES), BytesOf(v1::PART_STARTS),
                         std::max(1, source.response_names_size())};
  if (source.has_dense()) return At(name, ReadDenseArray(source.dense(), bytes, options.limits));
  if (source.has_sparse()) {
    return At(name, ReadSparseArrays(source.sparse(), bytes, options.limits));
  }
  if (source.has_values()) return ReadValuesFile({name, bytes.response}, options);

  if (source.has_model()) return ReadModelFile({name, bytes.values}, options, source.model().at());
  std::optional<File> response;
  if (parts_.contains(v1::PART_RESPONSE) || !header_->response_name().empty()) {
    const std::string& given = header_->response_name();
    response = {given.empty() ? "the response file" : given, bytes.response};
  }
  SCNPG_ASSIGN_OR_RETURN(const Reading reading,
                         ReadingOf(caller_, *header_, options, store_, find_model_));
  return ReadDataFile({name, bytes.values}, response, reading);
}

std::string_view Upload::BytesOf(v1::Part part) const {
  const auto found = parts_.find(part);
  if (found == parts_.end()) return {};
  return found->second.bytes();
}

}  // namespace scnpg::server
