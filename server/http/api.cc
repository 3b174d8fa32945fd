#include "server/http/api.h"

#include <memory>
#include <optional>
#include <utility>

#include "absl/strings/str_split.h"
#include "google/protobuf/struct.pb.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/base/limits.h"
#include "server/base/text.h"
#include "server/export/result_export.h"
#include "server/http/event_source.h"
#include "server/http/result_json.h"
#include "server/jobs/prediction.h"
#include "server/jobs/thinning.h"

namespace scnpg::server {
namespace {

using Answer = absl::StatusOr<HttpResponse>;
using Call = Api::Call;

constexpr const char* kCsv = "text/csv; charset=utf-8";
constexpr bool kHeavyRoute = true;
constexpr int64_t kDefaultRuns = 1000;
constexpr int64_t kMostRuns = 10'000;

template <typename Message>
Answer Json(const absl::StatusOr<Message>& message) {
  if (!message.ok()) return message.status();
  return JsonResponse(*message);
}

Answer Done(const absl::Status& status) {
  if (!status.ok()) return status;
  return JsonResponse(google::protobuf::Struct());
}

template <typename Request>
absl::StatusOr<Request> PageRequest(const HttpRequest& http) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t size, http.Integer("page_size", 0, 0, INT32_MAX));
  Request request;
  request.set_page_size(static_cast<int32_t>(size));
  request.set_page_token(http.Text("page_token"));
  return request;
}

absl::Status NoSuchValue(const char* key, const std::string& given,
                         const google::protobuf::EnumDescriptor& type, const char* example) {
  std::vector<std::string> names;
  for (int k = 1; k < type.value_count(); ++k) names.emplace_back(type.value(k)->name());
  return Error(Reason::kInvalidRequest, "%s is %s%s, but must be like %s", key, Quoted(given),
               DidYouMean(given, names), example);
}

Answer ListJobs(JobManager& jobs, const Call& call) {
  const HttpRequest& http = call.request;
  SCNPG_ASSIGN_OR_RETURN(auto request, PageRequest<v1::ListJobsRequest>(http));
  request.set_search(http.Text("search"));
  v1::JobState state = v1::JOB_STATE_UNSPECIFIED;
  if (const std::string name = http.Text("state"); !name.empty() && !JobState_Parse(name, &state)) {
    return NoSuchValue("state", name, *v1::JobState_descriptor(), "JOB_STATE_RUNNING");
  }
  request.set_state(state);
  request.set_keywords(http.Text("keywords"));
  SCNPG_ASSIGN_OR_RETURN(const std::optional<bool> converged, http.Switch("converged"));
  if (converged) request.set_converged(*converged);
  SCNPG_ASSIGN_OR_RETURN(const std::optional<bool> count, http.Switch("count"));
  request.set_count(count.value_or(false));
  return Json(jobs.List(call.caller, request));
}

Answer CompareJobs(JobManager& jobs, const Call& call) {
  const HttpRequest& http = call.request;
  v1::CompareJobsRequest request;
  const std::vector<std::string> ids = absl::StrSplit(http.Text("ids"), ',', absl::SkipEmpty());
  request.mutable_ids()->Add(ids.begin(), ids.end());
  return Json(jobs.Compare(call.caller, request));
}

Answer SubmitJob(JobManager& jobs, const Call& call) {
  const HttpRequest& http = call.request;
  v1::SubmitJobRequest request;
  SCNPG_ASSIGN_OR_RETURN(const Budget::Claim parsed, http.ParseBody(jobs.call_memory(), request));
  return Json(jobs.Submit(call.caller, request));
}

Answer GetResult(Service& service, const Call& call) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t features, call.request.Integer("features", -1));
  SCNPG_ASSIGN_OR_RETURN(const std::optional<bool> by_effect, call.request.Switch("by_effect"));
  std::optional<Preview> preview;
  if (features >= 0) preview = {.features = features, .by_effect = by_effect.value_or(false)};
  SCNPG_ASSIGN_OR_RETURN(const int64_t solution,
                         call.request.Integer("solution", -1, 0, INT32_MAX));
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim place, service.OpenStream());
  SCNPG_ASSIGN_OR_RETURN(ResultReader result, service.jobs().ResultOf(call.caller, call.id));
  SCNPG_ASSIGN_OR_RETURN(
      const SolutionRange range,
      SolutionRange::Of(result, solution < 0 ? std::nullopt : std::optional<int>(solution)));
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<ResultJson> json,
                         ResultJson::Open(std::move(result), range, preview, std::move(place)));
  return HttpResponse{200, "", kJsonType, json};
}

// A body made of one field of each of the messages that `Source` streams.
template <typename Source, auto Field>
class StreamedBody final : public BodySource {
 public:
  // `preface` comes before them.
  StreamedBody(Source source, Budget::Claim place, std::string preface = "")
      : source_(std::move(source)), place_(std::move(place)), preface_(std::move(preface)) {}

  absl::StatusOr<std::string> Poll() override {
    SCNPG_ASSIGN_OR_RETURN(const auto message, source_.Next());
    return std::exchange(preface_, {}) + std::invoke(Field, message);
  }
  bool done() const override { return source_.done(); }

 private:
  Source source_;
  Budget::Claim place_;
  std::string preface_;
};

Answer ExportResult(Service& service, const Call& call,
                    v1::ExportResultRequest::Document document) {
  using Body = StreamedBody<ResultExport, &v1::ExportResultResponse::data>;
  v1::ExportResultRequest request;
  request.set_id(call.id);
  request.set_document(document);
  SCNPG_ASSIGN_OR_RETURN(const int64_t solution,
                         call.request.Integer("solution", -1, 0, INT32_MAX));
  if (solution >= 0) request.set_solution(static_cast<int32_t>(solution));
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim place, service.OpenStream());
  SCNPG_ASSIGN_OR_RETURN(ResultExport file,
                         ResultExport::Open(call.caller, service.jobs(), request));
  const bool json = document == v1::ExportResultRequest::DOCUMENT_MODEL ||
                    document == v1::ExportResultRequest::DOCUMENT_REPORT;
  return HttpResponse{200, "", json ? kJsonType : kCsv,
                      std::make_shared<Body>(std::move(file), std::move(place))};
}

Answer Predict(Service& service, const Call& call) {
  const HttpRequest& http = call.request;
  using Request = v1::PredictRequest;
  using Body = StreamedBody<Prediction, &v1::PredictResponse::text>;
  Request request;
  SCNPG_ASSIGN_OR_RETURN(const Budget::Claim parsed,
                         http.ParseBody(service.call_memory(), request));
  SCNPG_ASSIGN_OR_RETURN(const std::optional<bool> prefaced, http.Switch("warnings_first"));
  if (request.output() == Request::OUTPUT_UNSPECIFIED) request.set_output(Request::OUTPUT_JSON);
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim place, service.OpenStream());
  SCNPG_ASSIGN_OR_RETURN(Prediction rows, Prediction::Compute(call.caller, request, service.jobs(),
                                                              service.datasets()));
  HttpResponse response;
  if (request.output() == Request::OUTPUT_JSON) response.content_type = kJsonType;
  if (request.output() == Request::OUTPUT_CSV) response.content_type = kCsv;
  // Lines of text have no place for warnings, so a header gives their reasons.
  for (const v1::Warning& warning : rows.warnings()) {
    std::string& reasons = response.headers["Scnpg-Warnings"];
    reasons += (reasons.empty() ? "" : ", ") + warning.reason();
  }
  std::string preface;
  if (prefaced.value_or(false)) {
    v1::PredictResponse first;
    *first.mutable_warnings() = rows.warnings();
    preface = ToJson(first) + "\n";
    response.content_type = HttpResponse().content_type;
  }
  response.source = std::make_shared<Body>(std::move(rows), std::move(place), std::move(preface));
  return response;
}

Answer GetIterations(JobManager& jobs, const Call& call) {
  const HttpRequest& http = call.request;
  SCNPG_ASSIGN_OR_RETURN(const int64_t after, http.Integer("after_iteration", 0));
  SCNPG_ASSIGN_OR_RETURN(const int64_t until, http.Integer("until_iteration", INT64_MAX));
  SCNPG_ASSIGN_OR_RETURN(const int64_t runs,
                         http.Integer("resolution", kDefaultRuns, 1, kMostRuns));
  SCNPG_ASSIGN_OR_RETURN(const std::shared_ptr<const Job> job, jobs.Find(call.caller, call.id));
  return Json(ReadThinned(*job, after, until, runs));
}

Answer WatchJob(Service& service, const Call& call) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t after, call.request.Integer("after_iteration", 0));
  SCNPG_ASSIGN_OR_RETURN(const int64_t runs, call.request.Integer("resolution", 0, 1, kMostRuns));
  v1::WatchJobRequest request;
  request.set_id(call.id);
  request.set_after_iteration(after);
  SCNPG_ASSIGN_OR_RETURN(Budget::Claim place, service.OpenStream());
  SCNPG_ASSIGN_OR_RETURN(JobWatch watch, JobWatch::Open(call.caller, service.jobs(), request));
  return HttpResponse{200, "", "text/event-stream",
                      std::make_shared<EventSource>(std::move(watch), std::move(place), runs)};
}

Answer ListDatasets(DatasetStore& store, const Call& call) {
  const HttpRequest& http = call.request;
  SCNPG_ASSIGN_OR_RETURN(const auto request, PageRequest<v1::ListDatasetsRequest>(http));
  return Json(store.List(call.caller, request));
}

Answer BeginUpload(OpenUploads& uploads, CallMemory& memory, const Call& call) {
  const HttpRequest& http = call.request;
  v1::UploadDatasetRequest request;
  SCNPG_ASSIGN_OR_RETURN(const Budget::Claim parsed,
                         http.ParseBody(memory, *request.mutable_header()));
  SCNPG_ASSIGN_OR_RETURN(const std::string id, uploads.Begin(call.caller, request));
  google::protobuf::Struct upload;
  (*upload.mutable_fields())["id"].set_string_value(id);
  return JsonResponse(upload);
}

Answer AddChunk(OpenUploads& uploads, const Call& call) {
  v1::Part part = v1::PART_FEATURES;
  if (const std::string name = call.request.Text("part");
      !name.empty() && !Part_Parse(name, &part)) {
    return NoSuchValue("part", name, *v1::Part_descriptor(), "PART_RESPONSE");
  }
  v1::UploadDatasetRequest request;
  request.mutable_chunk()->set_part(part);
  request.mutable_chunk()->set_data(call.request.body);
  return Done(uploads.Add(call.caller, call.id, request));
}

}  // namespace

Api::Api(Service& service) : service_(service), uploads_(service), routes_(JobRoutes()) {
  for (Route& route : DatasetRoutes()) routes_.push_back(std::move(route));
  routes_.push_back({"GET", "/status",
                     [&service](const Call& call) { return Json(service.Status(call.caller)); }});
  routes_.push_back(
      {"GET", "/options", [](const Call&) { return JsonResponse(Service::Options()); }});
  routes_.push_back({"POST", "/predictions",
                     [&service](const Call& call) { return Predict(service, call); }, kHeavyRoute});
}

std::vector<Api::Route> Api::JobRoutes() {
  using Export = v1::ExportResultRequest;
  JobManager& jobs = service_.jobs();
  const auto file = [this](Export::Document document) {
    return [this, document](const Call& call) { return ExportResult(service_, call, document); };
  };
  return {
      {"GET", "/jobs", [&](const Call& call) { return ListJobs(jobs, call); }},
      {"POST", "/jobs", [&](const Call& call) { return SubmitJob(jobs, call); }, kHeavyRoute},
      {"GET", "/comparison", [&](const Call& call) { return CompareJobs(jobs, call); }},
      {"GET", "/jobs/*", [&](const Call& call) { return Json(jobs.Get(call.caller, call.id)); }},
      {"DELETE", "/jobs/*",
       [&](const Call& call) { return Done(jobs.Delete(call.caller, call.id)); }},
      {"POST", "/jobs/*/cancel",
       [&](const Call& call) { return Json(jobs.Cancel(call.caller, call.id)); }},
      {"POST", "/jobs/*/pin",
       [&](const Call& call) { return Json(jobs.Pin(call.caller, call.id, true)); }},
      {"POST", "/jobs/*/unpin",
       [&](const Call& call) { return Json(jobs.Pin(call.caller, call.id, false)); }},
      {"GET", "/jobs/*/result", [this](const Call& call) { return GetResult(service_, call); },
       kHeavyRoute},
      {"GET", "/jobs/*/model", file(Export::DOCUMENT_MODEL), kHeavyRoute},
      {"GET", "/jobs/*/report", file(Export::DOCUMENT_REPORT), kHeavyRoute},
      {"GET", "/jobs/*/coefficients", file(Export::DOCUMENT_COEFFICIENTS), kHeavyRoute},
      {"GET", "/jobs/*/path", file(Export::DOCUMENT_PATH), kHeavyRoute},
      {"GET", "/jobs/*/iterations", [&](const Call& call) { return GetIterations(jobs, call); }},
      {"GET", "/jobs/*/events", [this](const Call& call) { return WatchJob(service_, call); }},
  };
}

std::vector<Api::Route> Api::DatasetRoutes() {
  DatasetStore& store = service_.datasets();
  return {
      {"GET", "/datasets", [&](const Call& call) { return ListDatasets(store, call); }},
      {"GET", "/datasets/*",
       [&](const Call& call) { return Json(store.Get(call.caller, call.id)); }},
      {"DELETE", "/datasets/*",
       [&](const Call& call) { return Done(store.Delete(call.caller, call.id)); }},
      {"POST", "/uploads",
       [this](const Call& call) { return BeginUpload(uploads_, service_.call_memory(), call); }},
      {"POST", "/uploads/*/chunks", [this](const Call& call) { return AddChunk(uploads_, call); }},
      {"POST", "/uploads/*/finish",
       [this](const Call& call) { return Json(uploads_.Finish(call.caller, call.id, call.stop)); },
       kHeavyRoute},
      {"DELETE", "/uploads/*",
       [this](const Call& call) { return Done(uploads_.Abandon(call.caller, call.id)); }},
  };
}

}  // namespace scnpg::server
