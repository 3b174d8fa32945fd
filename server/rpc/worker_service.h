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
class WorkerService final : public worker::v1::WorkerService::CallbackService {
 public:
  explicit WorkerService(SlurmExecutor& executor) : executor_(executor) {}

  grpc::ServerUnaryReactor* GetTask(Context* context, const worker::v1::GetTaskRequest* request,
                                    worker::v1::Task* response) override {
    return Pass<&SlurmExecutor::GetTask>(context, request, response);
  }

  grpc::ServerUnaryReactor* ReadDataset(Context* context,
                                        const worker::v1::ReadDatasetRequest* request,
                                        worker::v1::ReadDatasetResponse* response) override {
    return Pass<&SlurmExecutor::ReadDataset>(context, request, response);
  }

  grpc::ServerUnaryReactor* ReportProgress(Context* context,
                                           const worker::v1::ReportProgressRequest* request,
                                           worker::v1::ReportProgressResponse* response) override {
    return Pass<&SlurmExecutor::ReportProgress>(context, request, response);
  }

  grpc::ServerUnaryReactor* SendOutcome(Context* context,
                                        const worker::v1::SendOutcomeRequest* request,
                                        worker::v1::SendOutcomeResponse* response) override {
    return Pass<&SlurmExecutor::SendOutcome>(context, request, response);
  }

 private:
  template <auto kMethod, typename Request, typename Response>
  grpc::ServerUnaryReactor* Pass(Context* context, const Request* request, Response* response) {
    grpc::ServerUnaryReactor* reactor = context->DefaultReactor();
    const std::string token(absl::StripPrefix(std::string(Authorization(*context)), "Bearer "));
    pool_.Post([=, &executor = executor_] {
      const auto work = [&] { return std::invoke(kMethod, executor, token, *request); };
      reactor->Finish(Conclude(*context, CatchExceptions(work), *response));
    });
    return reactor;
  }

  SlurmExecutor& executor_;
  // Of its own, so that a crowd of workers does not stand before users.
  ThreadPool pool_{4};
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_RPC_WORKER_SERVICE_H_
