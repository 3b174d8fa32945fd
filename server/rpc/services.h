// The services of service.proto. Each handler only passes its call on, to store/ or jobs/.

#ifndef SCNPG_SERVER_RPC_SERVICES_H_
#define SCNPG_SERVER_RPC_SERVICES_H_

#include "scnpg/v1/service.grpc.pb.h"
#include "server/base/thread_pool.h"
#include "server/base/ticker.h"
#include "server/jobs/job_manager.h"
#include "server/jobs/job_watch.h"
#include "server/jobs/prediction.h"
#include "server/jobs/result_pieces.h"
#include "server/rpc/reactors.h"
#include "server/store/dataset_store.h"

namespace scnpg::server {

class DatasetService final : public v1::DatasetService::CallbackService {
 public:
  DatasetService(DatasetStore& store, ThreadPool& pool) : store_(store), pool_(pool) {}

  grpc::ServerReadReactor<v1::UploadDatasetRequest>* UploadDataset(Context* context,
                                                                   v1::Dataset* response) override {
    return StartUpload(*context, *response, store_, pool_);
  }

  grpc::ServerUnaryReactor* FindDataset(Context* context, const v1::FindDatasetRequest* request,
                                        v1::Dataset* response) override {
    return Reply(*context, store_.Find(*request), *response);
  }

  grpc::ServerUnaryReactor* GetDataset(Context* context, const v1::GetDatasetRequest* request,
                                       v1::Dataset* response) override {
    return Reply(*context, store_.Get(request->id()), *response);
  }

  grpc::ServerUnaryReactor* ListDatasets(Context* context, const v1::ListDatasetsRequest* request,
                                         v1::ListDatasetsResponse* response) override {
    return Reply(*context, store_.List(*request), *response);
  }

  grpc::ServerUnaryReactor* DeleteDataset(Context* context, const v1::DeleteDatasetRequest* request,
                                          v1::DeleteDatasetResponse* /*response*/) override {
    return Reply(*context, store_.Delete(request->id()));
  }

 private:
  DatasetStore& store_;
  ThreadPool& pool_;
};

class JobService final : public v1::JobService::CallbackService {
 public:
  JobService(JobManager& jobs, const Limits& limits, ThreadPool& pool)
      : jobs_(jobs), limits_(limits), pool_(pool) {}

  grpc::ServerUnaryReactor* SubmitJob(Context* context, const v1::SubmitJobRequest* request,
                                      v1::Job* response) override {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    pool_.Post([=, this] {
      const auto submit = [&] { return jobs_.Submit(*request); };
      reactor->Finish(Conclude(*context, CatchExceptions(submit), *response));
    });
    return reactor;
  }

  grpc::ServerUnaryReactor* GetJob(Context* context, const v1::GetJobRequest* request,
                                   v1::Job* response) override {
    return Reply(*context, jobs_.Get(request->id()), *response);
  }

  grpc::ServerUnaryReactor* ListJobs(Context* context, const v1::ListJobsRequest* request,
                                     v1::ListJobsResponse* response) override {
    return Reply(*context, jobs_.List(*request), *response);
  }

  grpc::ServerWriteReactor<v1::WatchJobResponse>* WatchJob(
      Context* context, const v1::WatchJobRequest* request) override {
    return StartWatch(*context, *request, jobs_, ticker_, limits_);
  }

  grpc::ServerUnaryReactor* CancelJob(Context* context, const v1::CancelJobRequest* request,
                                      v1::Job* response) override {
    return Reply(*context, jobs_.Cancel(request->id()), *response);
  }

  grpc::ServerUnaryReactor* DeleteJob(Context* context, const v1::DeleteJobRequest* request,
                                      v1::DeleteJobResponse* /*response*/) override {
    return Reply(*context, jobs_.Delete(request->id()));
  }

  grpc::ServerWriteReactor<v1::GetResultResponse>* GetResult(
      Context* context, const v1::GetResultRequest* request) override {
    auto* reactor = new StreamReactor<v1::GetResultResponse, ResultPieces>(*context);
    reactor->Begin(absl::StatusOr<ResultPieces>(jobs_.ResultOf(request->id())));
    return reactor;
  }

 private:
  JobManager& jobs_;
  const Limits& limits_;
  ThreadPool& pool_;
  Ticker ticker_{absl::FromChrono(JobWatch::kPollInterval)};
};

class ModelService final : public v1::ModelService::CallbackService {
 public:
  ModelService(JobManager& jobs, DatasetStore& store, ThreadPool& pool)
      : jobs_(jobs), store_(store), pool_(pool) {}

  grpc::ServerWriteReactor<v1::PredictResponse>* Predict(
      Context* context, const v1::PredictRequest* request) override {
    auto* reactor = new StreamReactor<v1::PredictResponse, Prediction>(*context);
    pool_.Post([=, this] {
      reactor->Begin(CatchExceptions([&] { return Prediction::Compute(*request, jobs_, store_); }));
    });
    return reactor;
  }

 private:
  JobManager& jobs_;
  DatasetStore& store_;
  ThreadPool& pool_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_SERVICES_H_
