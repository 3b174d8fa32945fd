// The library against a server that fails in ways that the real one cannot be made to.

#include "scnpg/client/client.h"

#include <gmock/gmock.h>
#include <grpcpp/security/server_credentials.h>
#include <grpcpp/server.h>
#include <grpcpp/server_builder.h>
#include <gtest/gtest.h>

#include <memory>
#include <stop_token>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/time/clock.h"
#include "scnpg/v1/service.grpc.pb.h"

namespace scnpg::client {
namespace {

using ::grpc::ServerContext;
using ::grpc::ServerWriter;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::SizeIs;

grpc::Status Broken() { return {grpc::UNAVAILABLE, "the connection broke"}; }

// The client makes one call at a time, so the handlers need no lock.
class FlakyJobs : public v1::JobService::Service {
 public:
  // The answer to every other call is lost.
  grpc::Status SubmitJob(ServerContext* /*context*/, const v1::SubmitJobRequest* request,
                         v1::Job* /*job*/) override {
    request_ids.push_back(request->request_id());
    return request_ids.size() % 2 == 1 ? Broken() : grpc::Status::OK;
  }

  grpc::Status GetJob(ServerContext* context, const v1::GetJobRequest* /*request*/,
                      v1::Job* /*job*/) override {
    context->AddTrailingMetadata("scnpg-reason", "JOB_NOT_FOUND");
    return {grpc::NOT_FOUND, "there is no such job"};
  }

  // Three pages of one job each.
  grpc::Status ListJobs(ServerContext* /*context*/, const v1::ListJobsRequest* request,
                        v1::ListJobsResponse* page) override {
    const std::string id = request->page_token() + "x";
    page->add_jobs()->set_id(id);
    if (id.size() < 3) page->set_next_page_token(id);
    return grpc::Status::OK;
  }

  // The job "short" has seven iterations, and its stream ends after every two, each time in another
  // way. Any other job never ends.
  grpc::Status WatchJob(ServerContext* context, const v1::WatchJobRequest* request,
                        ServerWriter<v1::WatchJobResponse>* stream) override {
    v1::WatchJobResponse news;
    news.mutable_job()->set_state(v1::JOB_STATE_RUNNING);
    while (request->id() != "short" && !context->IsCancelled()) {
      stream->Write(news);
      absl::SleepFor(absl::Milliseconds(5));
    }
    const int64_t cursor = request->after_iteration();
    news.add_iterations()->set_iteration(cursor + 1);
    if (cursor < 6) news.add_iterations()->set_iteration(cursor + 2);
    if (cursor == 6) news.mutable_job()->set_state(v1::JOB_STATE_SUCCEEDED);
    stream->Write(news);
    if (cursor == 0) return Broken();
    return cursor == 2 ? grpc::Status(grpc::INTERNAL, "RST_STREAM") : grpc::Status::OK;
  }

  // Two solutions of three coefficients each. The first call breaks between them.
  grpc::Status GetResult(ServerContext* /*context*/, const v1::GetResultRequest* /*request*/,
                         ServerWriter<v1::GetResultResponse>* stream) override {
    v1::GetResultResponse piece;
    piece.mutable_result()->set_selected(1);
    stream->Write(piece);
    for (const int first : {0, 10}) {
      piece.mutable_solution()->mutable_coefficients()->add_indices(first);
      stream->Write(piece);
      for (const int index : {first + 1, first + 2}) {
        piece.Clear();
        piece.mutable_coefficients()->add_indices(index);
        stream->Write(piece);
      }
      if (++solutions_sent == 1) return Broken();
    }
    return grpc::Status::OK;
  }

  std::vector<std::string> request_ids;
  int solutions_sent = 0;
};

// Has nothing stored, and breaks off the first upload after one message.
class FlakyDatasets : public v1::DatasetService::Service {
 public:
  grpc::Status FindDataset(ServerContext* /*context*/, const v1::FindDatasetRequest* request,
                           v1::Dataset* /*dataset*/) override {
    purposes_sought.push_back(request->purpose());
    return {grpc::NOT_FOUND, "there is no such dataset"};
  }

  grpc::Status UploadDataset(ServerContext* /*context*/,
                             grpc::ServerReader<v1::UploadDatasetRequest>* stream,
                             v1::Dataset* /*dataset*/) override {
    ++uploads;
    for (v1::UploadDatasetRequest request; stream->Read(&request);) {
      if (uploads == 1 && request.has_chunk()) return Broken();
      received += request.chunk().data();
    }
    return grpc::Status::OK;
  }

  std::vector<v1::Purpose> purposes_sought;
  int uploads = 0;
  std::string received;
};

class ClientTest : public testing::Test {
 protected:
  ClientTest() {
    int port = 0;
    server = grpc::ServerBuilder()
                 .AddListeningPort("127.0.0.1:0", grpc::InsecureServerCredentials(), &port)
                 .RegisterService(&jobs)
                 .RegisterService(&datasets)
                 .BuildAndStart();
    address = absl::StrCat("127.0.0.1:", port);
  }

  FlakyJobs jobs;
  FlakyDatasets datasets;
  std::unique_ptr<grpc::Server> server;
  std::string address;
};

TEST_F(ClientTest, ResumesAWatchWithoutLosingOrRepeatingAnIteration) {
  std::vector<int64_t> seen;
  const auto job = Client(address).WatchJob("short", [&](const v1::WatchJobResponse& news) {
    for (const v1::Iteration& iteration : news.iterations()) seen.push_back(iteration.iteration());
  });
  EXPECT_EQ(job.value().state(), v1::JOB_STATE_SUCCEEDED);
  EXPECT_THAT(seen, ElementsAre(1, 2, 3, 4, 5, 6, 7));
}

TEST_F(ClientTest, StopsAWatchOnRequest) {
  std::stop_source stop;
  const auto job = Client(address).WatchJob(
      "endless", [&](const v1::WatchJobResponse&) { stop.request_stop(); }, stop.get_token());
  EXPECT_TRUE(absl::IsCancelled(job.status())) << job.status();
}

TEST_F(ClientTest, RepeatsASubmissionUnderTheSameRequestId) {
  const Client client(address);
  ASSERT_TRUE(client.ListJobs().ok());
  ASSERT_TRUE(client.SubmitJob({}).ok());
  ASSERT_TRUE(client.SubmitJob({}).ok());
  ASSERT_THAT(jobs.request_ids, SizeIs(4));
  EXPECT_EQ(jobs.request_ids[0], jobs.request_ids[1]);
  EXPECT_NE(jobs.request_ids[1], jobs.request_ids[2]);
}

TEST_F(ClientTest, HasNoPatienceWithAServerThatHasNeverAnswered) {
  const Client client("unix:/no/such/socket", {.patience = absl::InfiniteDuration()});
  EXPECT_THAT(client.ListJobs().status().ToString(),
              HasSubstr("cannot reach a server at unix:/no/such/socket"));
}

TEST_F(ClientTest, GivesUpOnALostServerWhenItsPatienceEnds) {
  const Client client(address, {.patience = absl::Milliseconds(100)});
  ASSERT_TRUE(client.ListJobs().ok());
  server->Shutdown();
  EXPECT_THAT(client.ListJobs().status().ToString(), HasSubstr("lost the server at " + address));
}

TEST_F(ClientTest, AssemblesAResultFromTheStartAfterABreak) {
  const v1::Result result = Client(address).GetResult("job").value();
  EXPECT_EQ(result.selected(), 1);
  ASSERT_THAT(result.solutions(), SizeIs(2));
  EXPECT_THAT(result.solutions(0).coefficients().indices(), ElementsAre(0, 1, 2));
  EXPECT_THAT(result.solutions(1).coefficients().indices(), ElementsAre(10, 11, 12));
}

TEST_F(ClientTest, ListsEveryPage) {
  const std::vector<v1::Job> all = Client(address).ListJobs().value();
  ASSERT_THAT(all, SizeIs(3));
  EXPECT_EQ(all.back().id(), "xxx");
}

TEST_F(ClientTest, PassesOnTheServersMessageAndReason) {
  const absl::Status status = Client(address).GetJob("job").status();
  EXPECT_TRUE(absl::IsNotFound(status));
  EXPECT_EQ(status.message(), "there is no such job");
  EXPECT_EQ(Reason(status), "JOB_NOT_FOUND");
}

TEST_F(ClientTest, LooksForDataUnderItsPurposeButNeverForThatOfAPrediction) {
  const std::string content = "1\n";
  Upload upload = ValuesUpload(std::as_bytes(std::span(content)));
  for (const auto purpose : {v1::PURPOSE_UNSPECIFIED, v1::PURPOSE_JOB, v1::PURPOSE_PREDICTION}) {
    upload.header.set_purpose(purpose);
    ASSERT_TRUE(Client(address).UploadDataset(upload).ok());
  }
  EXPECT_THAT(datasets.purposes_sought, ElementsAre(v1::PURPOSE_UNSPECIFIED, v1::PURPOSE_JOB));
}

TEST_F(ClientTest, SendsMoreThanAMessageHoldsAndStartsOverAfterABreak) {
  std::string content;
  for (int i = 0; i < 800'000; ++i) absl::StrAppend(&content, i, "\n");
  UploadProgress last;
  const auto dataset = Client(address).UploadDataset(
      ValuesUpload(std::as_bytes(std::span(content))),
      {.on_progress = [&](const UploadProgress& now) { last = now; }});
  ASSERT_TRUE(dataset.ok()) << dataset.status();
  EXPECT_EQ(datasets.uploads, 2);
  EXPECT_TRUE(datasets.received == content);
  EXPECT_EQ(last.sent_bytes, std::ssize(content));
  EXPECT_EQ(last.total_bytes, last.sent_bytes);
}

}  // namespace
}  // namespace scnpg::client
