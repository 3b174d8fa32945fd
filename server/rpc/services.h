// The services of service.proto. Each handler only passes its call on.

#ifndef SCNPG_SERVER_RPC_SERVICES_H_
#define SCNPG_SERVER_RPC_SERVICES_H_

#include "scnpg/v1/service.grpc.pb.h"
#include "server/jobs/prediction.h"
#include "server/jobs/result_pieces.h"
#include "server/operations/service.h"
#include "server/rpc/reactors.h"

namespace scnpg::server {

inline constexpr Calls::Cost kLight = Calls::Cost::kLight;
inline constexpr Calls::Cost kHeavy = Calls::Cost::kHeavy;

// For a call whose response has no fields.
template <typename Response>
absl::StatusOr<Response> EmptyOr(const absl::Status& status) {
  if (!status.ok()) return status;
  return Response();
}

class DatasetService final : public v1::DatasetService::CallbackService {
 public:
  DatasetService(Calls& calls, DatasetStore& store) : calls_(calls), store_(store) {}

  grpc::ServerReadReactor<v1::UploadDatasetRequest>* UploadDataset(Context* context,
                                                                   v1::Dataset* response) override {
    return calls_.Upload(*context, *response);
  }

  grpc::ServerUnaryReactor* FindDataset(Context* context, const v1::FindDatasetRequest* request,
                                        v1::Dataset* response) override {
    return calls_.Unary(context, kHeavy, response, [=, this] { return store_.Find(*request); });
  }

  grpc::ServerUnaryReactor* GetDataset(Context* context, const v1::GetDatasetRequest* request,
                                       v1::Dataset* response) override {
    return calls_.Unary(context, kLight, response, [=, this] { return store_.Get(request->id()); });
  }

  grpc::ServerUnaryReactor* ListDatasets(Context* context, const v1::ListDatasetsRequest* request,
                                         v1::ListDatasetsResponse* response) override {
    return calls_.Unary(context, kLight, response, [=, this] { return store_.List(*request); });
  }

  grpc::ServerUnaryReactor* DeleteDataset(Context* context, const v1::DeleteDatasetRequest* request,
                                          v1::DeleteDatasetResponse* response) override {
    return calls_.Unary(context, kLight, response, [=, this] {
      return EmptyOr<v1::DeleteDatasetResponse>(store_.Delete(request->id()));
    });
  }

 private:
  Calls& calls_;
  DatasetStore& store_;
};

class JobService final : public v1::JobService::CallbackService {
 public:
  JobService(Calls& calls, JobManager& jobs) : calls_(calls), jobs_(jobs) {}

  grpc::ServerUnaryReactor* SubmitJob(Context* context, const v1::SubmitJobRequest* request,
                                      v1::Job* response) override {
    return calls_.Unary(context, kHeavy, response, [=, this] { return jobs_.Submit(*request); });
  }

  grpc::ServerUnaryReactor* GetJob(Context* context, const v1::GetJobRequest* request,
                                   v1::Job* response) override {
    return calls_.Unary(context, kLight, response, [=, this] { return jobs_.Get(request->id()); });
  }

  grpc::ServerUnaryReactor* ListJobs(Context* context, const v1::ListJobsRequest* request,
                                     v1::ListJobsResponse* response) override {
    return calls_.Unary(context, kLight, response, [=, this] { return jobs_.List(*request); });
  }

  grpc::ServerWriteReactor<v1::WatchJobResponse>* WatchJob(
      Context* context, const v1::WatchJobRequest* request) override {
    return calls_.Watch(*context, *request);
  }

  grpc::ServerUnaryReactor* CancelJob(Context* context, const v1::CancelJobRequest* request,
                                      v1::Job* response) override {
    return calls_.Unary(context, kLight, response,
                        [=, this] { return jobs_.Cancel(request->id()); });
  }

  grpc::ServerUnaryReactor* DeleteJob(Context* context, const v1::DeleteJobRequest* request,
                                      v1::DeleteJobResponse* response) override {
    return calls_.Unary(context, kLight, response, [=, this] {
      return EmptyOr<v1::DeleteJobResponse>(jobs_.Delete(request->id()));
    });
  }

  grpc::ServerWriteReactor<v1::GetResultResponse>* GetResult(
      Context* context, const v1::GetResultRequest* request) override {
    return calls_.Stream<v1::GetResultResponse>(
        context, kLight, [=, this] { return ResultPieces::Open(jobs_, *request); });
  }

 private:
  Calls& calls_;
  JobManager& jobs_;
};

class ModelService final : public v1::ModelService::CallbackService {
 public:
  ModelService(Calls& calls, server::Service& service) : calls_(calls), service_(service) {}

  grpc::ServerWriteReactor<v1::PredictResponse>* Predict(
      Context* context, const v1::PredictRequest* request) override {
    return calls_.Stream<v1::PredictResponse>(context, kHeavy, [=, this] {
      return Prediction::Compute(*request, service_.jobs(), service_.datasets());
    });
  }

 private:
  Calls& calls_;
  server::Service& service_;
};

class ServerService final : public v1::ServerService::CallbackService {
 public:
  ServerService(Calls& calls, server::Service& service) : calls_(calls), service_(service) {}

  grpc::ServerUnaryReactor* GetStatus(Context* context, const v1::GetStatusRequest* /*request*/,
                                      v1::ServerStatus* response) override {
    return calls_.Unary(context, kLight, response, [this] { return service_.Status(); });
  }

 private:
  Calls& calls_;
  server::Service& service_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_SERVICES_H_
