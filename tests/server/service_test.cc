// The real binary over a real socket.

#include <csignal>
#include <cstdint>
#include <future>
#include <memory>
#include <string>
#include <vector>

#include "absl/strings/str_cat.h"
#include "tests/server/service_fixture.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::HasSubstr;
using ::testing::Not;
using ::testing::StartsWith;

TEST_F(ServiceTest, SolvesAFileThatComesInChunks) {
  chunk_bytes = 7;
  ASSERT_EQ(Upload("source { file {} }", "2 1:1\n3 1:2\n4 1:3\n5 1:4\n7 1:5\n"), "OK");
  const v1::Result result = ResultOf(Submit(UploadedData() + "problem { lambda: 0.1 }"));
  EXPECT_EQ(result.termination(), v1::TERMINATION_CONVERGED);
  EXPECT_NEAR(result.solutions(0).coefficients().values(0), 1.15, 1e-7);
  EXPECT_NEAR(result.solutions(0).intercept(), 0.75, 1e-7);
  EXPECT_EQ(Call(datasets, &Datasets::DeleteDataset, "id: '" + uploaded.id() + "'"), "OK");
}

TEST_F(ServiceTest, ReachesTheReferenceObjectiveOnA9a) {
  if (PublicData().empty()) GTEST_SKIP() << "no public data; set SCNPG_TEST_DATA";
  ASSERT_EQ(Upload("source { file {} }", ReadFile(PublicData() / "a9a.t")), "OK");
  const std::string test = UploadedData("test_dataset");
  ASSERT_EQ(Upload("source { file {} }", ReadFile(PublicData() / "a9a")), "OK");
  const v1::Result result = ResultOf(Submit(
      UploadedData() + test + "problem { penalty { l1_minus_l2 { mu: 0.5 } } lambda: 5e-3 }"));
  EXPECT_LE(result.solutions(0).objective(), 0.387462198518);
  EXPECT_NEAR(result.solutions(0).test().accuracy(), 0.84, 0.005);
}

TEST_F(ServiceTest, AWatcherThatDoesNotReadDelaysNobodyAndMissesNothing) {
  const std::string blocker = Submit(SlowSpec());
  const std::string id = Submit(SlowSpec(100'000));
  Watcher idle(jobs, id);
  EXPECT_EQ(Call(jobs, &Jobs::CancelJob, "id: '" + blocker + "'"), "OK");

  const v1::Job job = Watcher(jobs, id).ReadToEnd();
  EXPECT_EQ(job.state(), v1::JOB_STATE_SUCCEEDED);
  EXPECT_EQ(job.termination(), v1::TERMINATION_ITERATION_LIMIT);
  EXPECT_EQ(idle.ReadToEnd().last_iteration().iteration(), 100'000);
}

TEST_F(ServiceTest, AWatcherMayDropOutResumeOrComeLate) {
  const std::string id = Submit(SlowSpec());
  int64_t last = 0;
  for (int round = 0; round < 5; ++round) last = Watcher(jobs, id, last).ReadTo(last + 1);
  EXPECT_EQ(Call(jobs, &Jobs::CancelJob, "id: '" + id + "'"), "OK");
  const int64_t total = Watcher(jobs, id, last).ReadToEnd().last_iteration().iteration();
  EXPECT_EQ(Watcher(jobs, id).ReadTo(INT64_MAX), total);
}

TEST_F(ServiceTest, CancellingKeepsTheBestPointAndFreesTheWorker) {
  const std::string id = Submit(SlowSpec());
  const std::string next = Submit(kLine);
  Watcher watcher(jobs, id);
  watcher.ReadTo(100);
  EXPECT_EQ(Call(jobs, &Jobs::CancelJob, "id: '" + id + "'"), "OK");
  const v1::Job job = watcher.ReadToEnd();
  EXPECT_EQ(job.state(), v1::JOB_STATE_CANCELLED);
  const v1::Solution best = ResultOf(id).solutions(0);
  EXPECT_EQ(best.termination(), v1::TERMINATION_CANCELLED);
  EXPECT_GT(best.support_size(), 0);
  EXPECT_LE(best.objective(), job.last_iteration().objective() * (1 + 1e-12));
  EXPECT_EQ(ResultOf(next).termination(), v1::TERMINATION_CONVERGED);
}

TEST_F(ServiceTest, DeletingARunningJobFreesTheWorkerAndEndsItsWatchers) {
  const std::string id = Submit(SlowSpec());
  Watcher watcher(jobs, id);
  watcher.ReadTo(1);
  EXPECT_EQ(Call(jobs, &Jobs::DeleteJob, "id: '" + id + "'"), "OK");
  EXPECT_THAT(Call(jobs, &Jobs::GetJob, "id: '" + id + "'"), StartsWith("5 JOB_NOT_FOUND"));
  EXPECT_EQ(watcher.ReadToEnd().state(), v1::JOB_STATE_CANCELLED);
  EXPECT_EQ(ResultOf(Submit(kLine)).termination(), v1::TERMINATION_CONVERGED);
}

TEST_F(ServiceTest, RacingRetriesOfOneRequestMakeOneJob) {
  std::vector<std::future<std::string>> retries(8);
  for (std::future<std::string>& retry : retries) {
    retry = std::async(std::launch::async,
                       [this] { return Submit("dataset { synthetic { gauss {} } }", "key"); });
  }
  const std::string id = Submit("dataset { synthetic { gauss {} } }", "key");
  for (std::future<std::string>& retry : retries) EXPECT_EQ(retry.get(), id);
  v1::ListJobsResponse page;
  EXPECT_EQ(Call(jobs, &Jobs::ListJobs, "", &page), "OK");
  EXPECT_EQ(page.jobs_size(), 1);
}

// The channel has gRPC's default limit of 4 MiB for a message, which both answers pass.
TEST_F(ServiceTest, LargeResultsAndPredictionsComeInPieces) {
  constexpr int kFeatures = 6000;
  const std::string padding(900, 'n');
  std::string array = "row_count: 1 feature_count: 6000 value_type: VALUE_TYPE_UINT8";
  for (int j = 0; j < kFeatures; ++j)
    absl::StrAppendFormat(&array, " feature_names: '%s%d'", padding, j);
  ASSERT_EQ(
      Upload("source { dense { " + array + " } }", std::string(kFeatures, 1), Bytes<double>({1})),
      "OK");
  const v1::Result result = ResultOf(Submit(UploadedData() + R"(
      problem { lambda: 1e-9 no_intercept: true }
      options { method: METHOD_PG stop { max_iterations: 1 } })"));
  const v1::Coefficients& coefficients = result.solutions(0).coefficients();
  ASSERT_EQ(coefficients.indices_size(), kFeatures);
  for (int j = 0; j < kFeatures; ++j) ASSERT_EQ(coefficients.names(j), padding + std::to_string(j));

  constexpr int kRows = 400'000;
  std::vector<double> column(kRows);
  for (int i = 0; i < kRows; ++i) column[i] = i;
  ASSERT_EQ(Upload("source { dense { row_count: 400000 feature_count: 1 } }", Bytes(column)), "OK");
  grpc::ClientContext context;
  const auto reader = v1::ModelService::Stub(channel).Predict(&context, Proto{UploadedData() + R"(
      model { loss { squared {} } feature_count: 1 coefficients { indices: 0 values: 1 } })"});
  std::vector<double> means;
  for (v1::PredictResponse rows; reader->Read(&rows);) {
    means.insert(means.end(), rows.means().begin(), rows.means().end());
  }
  EXPECT_EQ(Outcome(reader->Finish(), context), "OK");
  EXPECT_TRUE(means == column);
}

TEST_F(ServiceTest, BadRequestsGetACodeAReasonAndSafeText) {
  EXPECT_EQ(Upload(R"(name: '\033[2Jf' source { file {} })", "1 1:1\n1 1:\xff\n"),
            R"(3 INVALID_DATA: \x1b[2Jf line 2: the value in "1:\xff" is not a finite number)");
  std::string tabs;
  for (int i = 0; i < 1000; ++i) tabs += "\\t";
  EXPECT_THAT(Upload("name: '" + tabs + "' source { file {} }", ""),
              AllOf(StartsWith("3 INVALID_DATA"), ::testing::EndsWith("...")));
  EXPECT_THAT(Call(jobs, &Jobs::SubmitJob, "spec { " + kLine + " problem { lambda: nan } }"),
              AllOf(StartsWith("3 INVALID_REQUEST"), HasSubstr("lambda")));
  EXPECT_THAT(Call(datasets, &Datasets::GetDataset, "id: '" + std::string(100'000, 'x') + "'"),
              StartsWith("5 DATASET_NOT_FOUND"));
  EXPECT_THAT(Watcher(jobs, "none").Finish(), StartsWith("5 JOB_NOT_FOUND"));

  const std::string running = Submit(SlowSpec());
  EXPECT_THAT(Watcher(jobs, running, -1).Finish(), StartsWith("3 INVALID_REQUEST"));
  grpc::ClientContext context;
  EXPECT_THAT(Outcome(jobs.GetResult(&context, Proto{"id: '" + running + "'"})->Finish(), context),
              StartsWith("9 NO_RESULT"));
}

TEST_F(ServiceTest, AnUploadThatBreaksOffIsNotStored) {
  for (const bool too_large : {false, true}) {
    grpc::ClientContext context;
    const auto writer = datasets.UploadDataset(&context, &uploaded);
    writer->Write(Proto{"header { source { file {} } }"});
    v1::UploadDatasetRequest request = Proto{"chunk { part: PART_FEATURES data: '1 1:1' }"};
    writer->Write(request);
    if (too_large) {
      request.mutable_chunk()->mutable_data()->resize(65 * kMiB, ' ');
      writer->Write(request);
      writer->WritesDone();
    } else {
      context.TryCancel();
    }
    EXPECT_EQ(writer->Finish().error_code(),
              too_large ? grpc::RESOURCE_EXHAUSTED : grpc::CANCELLED);
  }
  // An orderly end waits for all calls, so the log then shows whatever they stored.
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait(), 0);
  EXPECT_THAT(server.log(), Not(HasSubstr("stored")));
}

TEST_F(ServiceTest, AnswersHealthAndReflection) {
  const std::string serving = "\x08\x01";
  EXPECT_EQ(CallRaw("/grpc.health.v1.Health/Check", ""), serving);
  EXPECT_EQ(CallRaw("/grpc.health.v1.Health/Check", "\x0a\x13scnpg.v1.JobService"), serving);
  const std::string list_services = "\x3a\x01*";
  EXPECT_THAT(
      CallRaw("/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo", list_services),
      AllOf(HasSubstr("scnpg.v1.DatasetService"), HasSubstr("scnpg.v1.JobService"),
            HasSubstr("scnpg.v1.ModelService")));
}

TEST_F(ServiceTest, ShutsDownInOrderWithOpenStreamsAndARunningSolve) {
  const std::string running = Submit(SlowSpec());
  const Watcher idle(jobs, running);
  Watcher(jobs, running).ReadTo(10'000);
  Watcher queued(jobs, Submit(kLine));
  grpc::ClientContext context;
  const auto unfinished = datasets.UploadDataset(&context, &uploaded);
  unfinished->Write(Proto{"header { source { file {} } }"});
  ASSERT_EQ(Call(jobs, &Jobs::ListJobs, ""), "OK");  // So the calls before it have arrived.

  server.Signal(SIGTERM);
  queued.ReadTo(1);
  EXPECT_THAT(queued.Finish(), StartsWith("14 "));
  EXPECT_EQ(server.Wait(), 0);
  EXPECT_THAT(server.log(), AllOf(Not(HasSubstr("job ended")), Not(HasSubstr("still busy"))));
}

class GuardedServiceTest : public ServiceTest {
 protected:
  GuardedServiceTest() : ServiceTest("--log-level=debug", {"SCNPG_TOKEN=" + kToken}) {}

  // Calls a method of any shape with one empty message.
  grpc::StatusCode Try(const std::string& method, const std::string& authorization) const {
    grpc::ClientContext context;
    if (!authorization.empty()) context.AddMetadata("authorization", authorization);
    std::string unused;
    return Exchange(context, method, "", unused).error_code();
  }

  static inline const std::string kToken = "a-token-for-this-test";
};

TEST_F(GuardedServiceTest, EveryMethodButHealthNeedsTheToken) {
  std::vector<std::string> methods = {
      "/grpc.reflection.v1alpha.ServerReflection/ServerReflectionInfo"};
  const google::protobuf::FileDescriptor& api = *v1::SubmitJobRequest::descriptor()->file();
  for (int i = 0; i < api.service_count(); ++i) {
    for (int j = 0; j < api.service(i)->method_count(); ++j) {
      methods.push_back(
          absl::StrCat("/", api.service(i)->full_name(), "/", api.service(i)->method(j)->name()));
    }
  }
  ASSERT_GT(methods.size(), 14);
  for (const std::string& method : methods) {
    for (const std::string& wrong :
         {std::string(), kToken, "Bearer " + kToken + "x", "Bearer " + kToken.substr(1)}) {
      EXPECT_EQ(Try(method, wrong), grpc::UNAUTHENTICATED) << method << " with " << wrong;
    }
    EXPECT_THAT(Try(method, "Bearer " + kToken),
                AllOf(Not(grpc::UNAUTHENTICATED), Not(grpc::UNAVAILABLE)))
        << method;
  }
  EXPECT_EQ(Try("/grpc.health.v1.Health/Check", ""), grpc::OK);
  EXPECT_THAT(server.log(), AllOf(HasSubstr("UNAUTHENTICATED"), Not(HasSubstr(kToken.substr(1)))));
}

class ImpatientServiceTest : public ServiceTest {
 protected:
  ImpatientServiceTest() : ServiceTest("--upload-timeout=50ms") {}
};

TEST_F(ImpatientServiceTest, ASilentUploadTimesOutAndLeavesNothing) {
  grpc::ClientContext context;
  const auto writer = datasets.UploadDataset(&context, &uploaded);
  writer->Write(Proto{"header { source { file {} } }"});
  writer->Write(Proto{"chunk { part: PART_FEATURES data: '1 1:1' }"});
  EXPECT_THAT(Outcome(writer->Finish(), context), AllOf(StartsWith("4 IDLE"), HasSubstr("50ms")));
  v1::ListDatasetsResponse page;
  EXPECT_EQ(Call(datasets, &Datasets::ListDatasets, "", &page), "OK");
  EXPECT_EQ(page.datasets_size(), 0);
  server.Signal(SIGTERM);
  EXPECT_EQ(server.Wait(), 0);
  EXPECT_THAT(server.log(), Not(HasSubstr("still busy")));
}

class NarrowServiceTest : public ServiceTest {
 protected:
  NarrowServiceTest() : ServiceTest("--max-streams=1") {}
};

TEST_F(NarrowServiceTest, RefusesAStreamPastTheLimit) {
  const std::string id = Submit(SlowSpec());
  Watcher first(jobs, id);
  first.ReadTo(1);
  EXPECT_THAT(Watcher(jobs, id).Finish(),
              AllOf(StartsWith("8 SERVER_FULL"), HasSubstr("--max-streams")));
}

class PrivateServiceTest : public ServiceTest {
 protected:
  PrivateServiceTest() : ServiceTest("--private") {}
};

TEST_F(PrivateServiceTest, OutlivesCtrlCButNotItsClient) {
  server.Signal(SIGINT);
  EXPECT_GE(Watcher(jobs, Submit(SlowSpec())).ReadTo(1), 1);
  server.CloseInput();
  EXPECT_EQ(server.Wait(), 0);
}

}  // namespace
}  // namespace scnpg::server
