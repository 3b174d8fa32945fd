// A running server, and the means to call it through gRPC's own stubs.

#ifndef SCNPG_TESTS_SERVER_SERVICE_FIXTURE_H_
#define SCNPG_TESTS_SERVER_SERVICE_FIXTURE_H_

#include <grpcpp/create_channel.h>
#include <grpcpp/generic/generic_stub.h>

#include <cstdint>
#include <future>
#include <memory>
#include <string>
#include <vector>

#include "scnpg/v1/service.grpc.pb.h"
#include "server/base/limits.h"
#include "tests/server/server_process.h"

namespace scnpg::server {

// "OK", or "code REASON: message".
inline std::string Outcome(const grpc::Status& status, const grpc::ClientContext& context) {
  if (status.ok()) return "OK";
  const auto& trailer = context.GetServerTrailingMetadata();
  const auto found = trailer.find("scnpg-reason");
  const grpc::string_ref reason = found == trailer.end() ? "" : found->second;
  return absl::StrFormat("%d %s: %s", status.error_code(),
                         std::string(reason.begin(), reason.end()), status.error_message());
}

// Proximal gradient with so short a step that only a limit or a cancellation ends it.
inline std::string SlowSpec(int64_t iterations = 1'000'000'000'000) {
  return absl::StrFormat(R"(
      dataset { synthetic { gauss { nonzeros: 2 } row_count: 10 feature_count: 30 } }
      options { method: METHOD_PG parameters { step: 1e-7 }
                stop { tolerance: 0 max_iterations: %d } })",
                         iterations);
}

// A watch that checks that iterations come once and in order.
class Watcher {
 public:
  Watcher(v1::JobService::Stub& jobs, const std::string& id, int64_t after = 0)
      : last_(after),
        reader_(jobs.WatchJob(&context_,
                              Proto{absl::StrFormat("id: '%s' after_iteration: %d", id, after)})) {}
  Watcher(const Watcher&) = delete;
  Watcher& operator=(const Watcher&) = delete;
  ~Watcher() { context_.TryCancel(); }

  // Reads until that iteration has come or the stream has ended, and returns the last that came.
  int64_t ReadTo(int64_t iteration) {
    for (v1::WatchJobResponse message; last_ < iteration && reader_->Read(&message);) {
      for (const v1::Iteration& next : message.iterations()) {
        if (next.iteration() != ++last_) throw std::runtime_error("out of order");
      }
      if (message.has_job()) job_ = message.job();
    }
    return last_;
  }
  // The job as the last message has it.
  v1::Job ReadToEnd() {
    ReadTo(INT64_MAX);
    EXPECT_EQ(Finish(), "OK");
    EXPECT_EQ(job_.last_iteration().iteration(), last_);
    return job_;
  }
  std::string Finish() { return Outcome(reader_->Finish(), context_); }

 private:
  int64_t last_;
  v1::Job job_;
  grpc::ClientContext context_;
  std::unique_ptr<grpc::ClientReader<v1::WatchJobResponse>> reader_;
};

inline std::shared_ptr<grpc::Channel> Connect(const std::string& address) {
  grpc::ChannelArguments arguments;
  arguments.SetInt(GRPC_ARG_ENABLE_HTTP_PROXY, 0);
  arguments.SetInt(GRPC_ARG_USE_LOCAL_SUBCHANNEL_POOL, 1);
  // A fixed window, so that a reader that does not read soon stops the server's writes.
  arguments.SetInt(GRPC_ARG_HTTP2_BDP_PROBE, 0);
  return grpc::CreateCustomChannel(address, grpc::InsecureChannelCredentials(), arguments);
}

// Makes a unary call, and returns its outcome.
template <typename Stub, typename Request, typename Response>
std::string Call(Stub& stub,
                 grpc::Status (Stub::*method)(grpc::ClientContext*, const Request&, Response*),
                 const std::string& request, Response* response = nullptr) {
  grpc::ClientContext context;
  Response unused;
  return Outcome((stub.*method)(&context, Proto{request}, response ? response : &unused), context);
}

class ServiceTest : public ::testing::Test {
 protected:
  using Jobs = v1::JobService::Stub;
  using Datasets = v1::DatasetService::Stub;

  explicit ServiceTest(const std::string& flag = "--log-level=info",
                       const std::vector<std::string>& variables = {})
      : server({"--listen=127.0.0.1:0", "--workers=1", flag}, variables) {}

  std::string Submit(const std::string& spec, const std::string& request_id = "") {
    v1::Job job;
    EXPECT_EQ(Call(jobs, &Jobs::SubmitJob, "spec { " + spec + " } request_id: '" + request_id + "'",
                   &job),
              "OK");
    return job.id();
  }

  std::string Upload(const std::string& header, const std::string& features,
                     const std::string& response = "") {
    grpc::ClientContext context;
    const auto writer = datasets.UploadDataset(&context, &uploaded);
    v1::UploadDatasetRequest request = Proto{"header { " + header + " }"};
    writer->Write(request);
    for (const auto& [part, bytes] :
         {std::pair(v1::PART_FEATURES, features), std::pair(v1::PART_RESPONSE, response)}) {
      for (size_t at = 0; at < bytes.size(); at += chunk_bytes) {
        request.mutable_chunk()->set_part(part);
        request.mutable_chunk()->set_data(bytes.substr(at, chunk_bytes));
        writer->Write(request);
      }
    }
    writer->WritesDone();
    return Outcome(writer->Finish(), context);
  }
  std::string UploadedData(const std::string& field = "dataset") const {
    return field + " { id: '" + uploaded.id() + "' } ";
  }

  // Waits for a job and joins the pieces of its result.
  v1::Result ResultOf(const std::string& id) {
    Watcher(jobs, id).ReadToEnd();
    grpc::ClientContext context;
    const auto reader = jobs.GetResult(&context, Proto{"id: '" + id + "'"});
    v1::Result result;
    for (v1::GetResultResponse piece; reader->Read(&piece);) {
      if (piece.has_result()) result = piece.result();
      if (piece.has_solution()) *result.add_solutions() = piece.solution();
      if (piece.has_coefficients()) {
        result.mutable_solutions()->rbegin()->mutable_coefficients()->MergeFrom(
            piece.coefficients());
      }
    }
    EXPECT_EQ(Outcome(reader->Finish(), context), "OK");
    return result;
  }

  // Sends one message in wire format and returns the first answer, for services whose protos
  // Debian does not ship.
  grpc::Status Exchange(grpc::ClientContext& context, const std::string& method,
                        const std::string& request, std::string& response) const {
    const grpc::Slice slice(request);
    const grpc::ByteBuffer sent(&slice, 1);
    grpc::ByteBuffer received;
    std::promise<grpc::Status> done;
    grpc::GenericStub stub(channel);
    stub.UnaryCall(&context, method, {}, &sent, &received,
                   [&](const grpc::Status& status) { done.set_value(status); });
    grpc::Status status = done.get_future().get();
    grpc::Slice answer;
    received.DumpToSingleSlice(&answer);
    response.assign(answer.begin(), answer.end());
    return status;
  }
  std::string CallRaw(const std::string& method, const std::string& request) const {
    grpc::ClientContext context;
    std::string response;
    EXPECT_EQ(Outcome(Exchange(context, method, request, response), context), "OK");
    return response;
  }

  ServerProcess server;
  std::shared_ptr<grpc::Channel> channel = Connect(server.address());
  Jobs jobs{channel};
  Datasets datasets{channel};
  size_t chunk_bytes = kMiB;
  v1::Dataset uploaded;
};

}  // namespace scnpg::server

#endif  // SCNPG_TESTS_SERVER_SERVICE_FIXTURE_H_
