#ifndef SCNPG_SERVER_RPC_WORKER_SERVICE_H_
#define SCNPG_SERVER_RPC_WORKER_SERVICE_H_

#include <functional>
#include <string>

#include "absl/strings/strip.h"
#include "scnpg/worker/v1/worker.grpc.pb.h"
#include "server/base/thread_pool.h"
#include "server/rpc/reactors.h"
#include "server/slurm/slurm_executor.h"

namespace scnpg::server {

// The service of worker.proto. Each handler passes its call on with the caller's token, which the
// executor checks: users' tokens are no good here, nor workers' anywhere else.
class WorkerService final
    : public Raw<worker::v1::WorkerService::Service,
                 worker::v1::WorkerService::WithRawCallbackMethod_GetTask,
                 worker::v1::WorkerService::WithRawCallbackMethod_ReadDataset,
                 worker::v1::WorkerService::WithRawCallbackMethod_ReportProgress,
                 worker::v1::WorkerService::WithRawCallbackMethod_SendOutcome> {
 public:
  WorkerService(SlurmExecutor& executor, CallMemory& memory)
      : executor_(executor), memory_(memory) {}

  grpc::ServerUnaryReactor* GetTask(Context* context, const Bytes* request,
                                    Bytes* response) override {
    return Pass<worker::v1::GetTaskRequest, &SlurmExecutor::GetTask>({context, request, response});
  }

  grpc::ServerUnaryReactor* ReadDataset(Context* context, const Bytes* request,
                                        Bytes* response) override {
    return Pass<worker::v1::ReadDatasetRequest, &SlurmExecutor::ReadDataset>(
        {context, request, response});
  }

  grpc::ServerUnaryReactor* ReportProgress(Context* context, const Bytes* request,
                                           Bytes* response) override {
    return Pass<worker::v1::ReportProgressRequest, &SlurmExecutor::ReportProgress>(
        {context, request, response});
  }

  grpc::ServerUnaryReactor* SendOutcome(Context* context, const Bytes* request,
                                        Bytes* response) override {
    return Pass<worker::v1::SendOutcomeRequest, &SlurmExecutor::SendOutcome>(
        {context, request, response});
  }

 private:
  template <typename Request, auto kMethod>
  grpc::ServerUnaryReactor* Pass(const UnaryCall& call) {
    const std::string token(
        absl::StripPrefix(std::string(Authorization(*call.context)), "Bearer "));
    return AnswerOn<Request>(pool_, memory_, absl::OkStatus(), call,
                             [this, token](const Request& given) {
                               return std::invoke(kMethod, executor_, token, given);
                             });
  }

  SlurmExecutor& executor_;
  CallMemory& memory_;
  // Workers have their own pool, so that a crowd of them does not hold up users' calls.
  ThreadPool pool_{4};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_WORKER_SERVICE_H_
