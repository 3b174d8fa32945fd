// The services of service.proto. Each handler only passes its call on.

#ifndef SCNPG_SERVER_RPC_SERVICES_H_
#define SCNPG_SERVER_RPC_SERVICES_H_

#include "scnpg/v1/service.grpc.pb.h"
#include "server/export/result_export.h"
#include "server/jobs/prediction.h"
#include "server/jobs/result_messages.h"
#include "server/operations/service.h"
#include "server/rpc/reactors.h"

namespace scnpg::server {

inline constexpr Calls::Cost kLight = Calls::Cost::kLight;
inline constexpr Calls::Cost kHeavy = Calls::Cost::kHeavy;
inline constexpr Calls::Cost kDownload = Calls::Cost::kDownload;

// For a call whose response has no fields.
template <typename Response>
absl::StatusOr<Response> EmptyOr(const absl::Status& status) {
  if (!status.ok()) return status;
  return Response();
}

class DatasetService final : public Raw<v1::DatasetService::Service,
                                        v1::DatasetService::WithRawCallbackMethod_UploadDataset,
                                        v1::DatasetService::WithRawCallbackMethod_FindDataset,
                                        v1::DatasetService::WithRawCallbackMethod_GetDataset,
                                        v1::DatasetService::WithRawCallbackMethod_ListDatasets,
                                        v1::DatasetService::WithRawCallbackMethod_DeleteDataset> {
 public:
  DatasetService(Calls& calls, DatasetStore& store) : calls_(calls), store_(store) {}

  ReadReactor* UploadDataset(Context* context, Bytes* response) override {
    return calls_.Upload(*context, *response);
  }

  grpc::ServerUnaryReactor* FindDataset(Context* context, const Bytes* request,
                                        Bytes* response) override {
    return calls_.Unary<v1::FindDatasetRequest>(
        {context, request, response}, kHeavy,
        [this](const Caller& caller, const auto& given) { return store_.Find(caller, given); });
  }

  grpc::ServerUnaryReactor* GetDataset(Context* context, const Bytes* request,
                                       Bytes* response) override {
    return calls_.Unary<v1::GetDatasetRequest>(
        {context, request, response}, kLight,
        [this](const Caller& caller, const auto& given) { return store_.Get(caller, given.id()); });
  }

  grpc::ServerUnaryReactor* ListDatasets(Context* context, const Bytes* request,
                                         Bytes* response) override {
    return calls_.Unary<v1::ListDatasetsRequest>(
        {context, request, response}, kLight,
        [this](const Caller& caller, const auto& given) { return store_.List(caller, given); });
  }

  grpc::ServerUnaryReactor* DeleteDataset(Context* context, const Bytes* request,
                                          Bytes* response) override {
    return calls_.Unary<v1::DeleteDatasetRequest>(
        {context, request, response}, kLight, [this](const Caller& caller, const auto& given) {
          return EmptyOr<v1::DeleteDatasetResponse>(store_.Delete(caller, given.id()));
        });
  }

 private:
  Calls& calls_;
  DatasetStore& store_;
};

class JobService final
    : public Raw<v1::JobService::Service, v1::JobService::WithRawCallbackMethod_SubmitJob,
                 v1::JobService::WithRawCallbackMethod_GetJob,
                 v1::JobService::WithRawCallbackMethod_ListJobs,
                 v1::JobService::WithRawCallbackMethod_CompareJobs,
                 v1::JobService::WithRawCallbackMethod_WatchJob,
                 v1::JobService::WithRawCallbackMethod_CancelJob,
                 v1::JobService::WithRawCallbackMethod_DeleteJob,
                 v1::JobService::WithRawCallbackMethod_PinJob,
                 v1::JobService::WithRawCallbackMethod_GetResult,
                 v1::JobService::WithRawCallbackMethod_ExportResult> {
 public:
  JobService(Calls& calls, JobManager& jobs) : calls_(calls), jobs_(jobs) {}

  grpc::ServerUnaryReactor* SubmitJob(Context* context, const Bytes* request,
                                      Bytes* response) override {
    return calls_.Unary<v1::SubmitJobRequest>(
        {context, request, response}, kHeavy,
        [this](const Caller& caller, const auto& given) { return jobs_.Submit(caller, given); });
  }

  grpc::ServerUnaryReactor* GetJob(Context* context, const Bytes* request,
                                   Bytes* response) override {
    return calls_.Unary<v1::GetJobRequest>(
        {context, request, response}, kLight,
        [this](const Caller& caller, const auto& given) { return jobs_.Get(caller, given.id()); });
  }

  grpc::ServerUnaryReactor* ListJobs(Context* context, const Bytes* request,
                                     Bytes* response) override {
    return calls_.Unary<v1::ListJobsRequest>(
        {context, request, response}, kLight,
        [this](const Caller& caller, const auto& given) { return jobs_.List(caller, given); });
  }

  grpc::ServerUnaryReactor* CompareJobs(Context* context, const Bytes* request,
                                        Bytes* response) override {
    return calls_.Unary<v1::CompareJobsRequest>(
        {context, request, response}, kLight,
        [this](const Caller& caller, const auto& given) { return jobs_.Compare(caller, given); });
  }

  WriteReactor* WatchJob(Context* context, const Bytes* request) override {
    return calls_.Watch(*context, *request);
  }

  grpc::ServerUnaryReactor* CancelJob(Context* context, const Bytes* request,
                                      Bytes* response) override {
    return calls_.Unary<v1::CancelJobRequest>({context, request, response}, kLight,
                                              [this](const Caller& caller, const auto& given) {
                                                return jobs_.Cancel(caller, given.id());
                                              });
  }

  grpc::ServerUnaryReactor* DeleteJob(Context* context, const Bytes* request,
                                      Bytes* response) override {
    return calls_.Unary<v1::DeleteJobRequest>(
        {context, request, response}, kLight, [this](const Caller& caller, const auto& given) {
          return EmptyOr<v1::DeleteJobResponse>(jobs_.Delete(caller, given.id()));
        });
  }

  grpc::ServerUnaryReactor* PinJob(Context* context, const Bytes* request,
                                   Bytes* response) override {
    return calls_.Unary<v1::PinJobRequest>({context, request, response}, kLight,
                                           [this](const Caller& caller, const auto& given) {
                                             return jobs_.Pin(caller, given.id(), given.pinned());
                                           });
  }

  WriteReactor* GetResult(Context* context, const Bytes* request) override {
    return calls_.Stream<v1::GetResultRequest>(*context, *request, kDownload,
                                               [this](const Caller& caller, const auto& given) {
                                                 return ResultMessages::Open(caller, jobs_, given);
                                               });
  }

  WriteReactor* ExportResult(Context* context, const Bytes* request) override {
    return calls_.Stream<v1::ExportResultRequest>(*context, *request, kDownload,
                                                  [this](const Caller& caller, const auto& given) {
                                                    return ResultExport::Open(caller, jobs_, given);
                                                  });
  }

 private:
  Calls& calls_;
  JobManager& jobs_;
};

class ModelService final
    : public Raw<v1::ModelService::Service, v1::ModelService::WithRawCallbackMethod_Predict> {
 public:
  ModelService(Calls& calls, server::Service& service) : calls_(calls), service_(service) {}

  WriteReactor* Predict(Context* context, const Bytes* request) override {
    return calls_.Stream<v1::PredictRequest>(
        *context, *request, kHeavy, [this](const Caller& caller, const auto& given) {
          return Prediction::Compute(caller, given, service_.jobs(), service_.datasets());
        });
  }

 private:
  Calls& calls_;
  server::Service& service_;
};

class ServerService final
    : public Raw<v1::ServerService::Service, v1::ServerService::WithRawCallbackMethod_GetStatus,
                 v1::ServerService::WithRawCallbackMethod_DescribeOptions> {
 public:
  ServerService(Calls& calls, server::Service& service) : calls_(calls), service_(service) {}

  grpc::ServerUnaryReactor* GetStatus(Context* context, const Bytes* request,
                                      Bytes* response) override {
    return calls_.Unary<v1::GetStatusRequest>(
        {context, request, response}, kLight,
        [this](const Caller& caller, const auto& /*given*/) { return service_.Status(caller); });
  }

  grpc::ServerUnaryReactor* DescribeOptions(Context* context, const Bytes* request,
                                            Bytes* response) override {
    return calls_.Unary<v1::DescribeOptionsRequest>(
        {context, request, response}, kLight, [](const Caller& /*caller*/, const auto& /*given*/) {
          return absl::StatusOr<v1::DescribeOptionsResponse>(server::Service::Options());
        });
  }

 private:
  Calls& calls_;
  server::Service& service_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_SERVICES_H_
