#include <filesystem>
#include <memory>
#include <string>
#include <thread>
#include <vector>

#include "absl/strings/str_replace.h"
#include "server/ingest/files.h"
#include "server/store/dataset_id.h"
#include "server/store/store.h"
#include "server/store/upload.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::AllOf;
using ::testing::AnyOf;
using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

absl::StatusOr<v1::Dataset> Send(DatasetStore& store, const std::vector<std::string>& requests) {
  Upload upload(kAnyone, store, nullptr);
  for (const std::string& request : requests) SCNPG_RETURN_IF_ERROR(upload.Accept(Proto{request}));
  return upload.Finish({});
}

const std::string kHeader = "header { name: 'f' source { file {} } }";

std::string Chunk(const std::string& data, const std::string& part = "PART_FEATURES") {
  return absl::StrFormat("chunk { part: %s data: '%s' }", part, data);
}

class StoreTest : public ::testing::Test {
 protected:
  // Opens the store, as a restart does.
  DatasetStore& Open(const Limits& limits = {}) {
    state.reset();
    state = Must(Store::Open(folder.path(), limits));
    return state->datasets();
  }

  TemporaryFolder folder;
  std::unique_ptr<Store> state;
};

TEST_F(StoreTest, DescribesWhatWasUploaded) {
  DatasetStore& store = Open();
  const v1::Dataset dataset = Must(Send(store, {kHeader, Chunk(R"(+1 1:2 3:1\n-1 2:5\n)")}));
  EXPECT_EQ(dataset.name(), "f");
  EXPECT_EQ(dataset.format(), "libsvm");
  EXPECT_EQ(dataset.row_count(), 2);
  EXPECT_EQ(dataset.feature_count(), 3);
  EXPECT_EQ(dataset.nonzero_count(), 3);
  EXPECT_THAT(dataset.labels(), ElementsAre("-1", "1"));
}

TEST_F(StoreTest, NamesADatasetByItsContentAlone) {
  DatasetStore& store = Open();
  const std::string id = Must(Send(store, {kHeader, Chunk("1 1:2")})).id();
  EXPECT_EQ(Must(Send(store, {"header { source { file {} } }", Chunk("1 1"), Chunk(":2")})).id(),
            id);
  EXPECT_NE(Must(Send(store, {kHeader, Chunk("1 1:3")})).id(), id);
  EXPECT_NE(Must(Send(store, {kHeader, Chunk("1 1:2"), Chunk("4", "PART_RESPONSE")})).id(), id);

  v1::FindDatasetRequest find = Proto{"source { file {} } digests { part: PART_FEATURES }"};
  EXPECT_THAT(Outcome(store.Find(kAnyone, find)), HasSubstr("sha256 has 0 bytes"));
  find.mutable_digests(0)->set_sha256(Sha256("1 1:2"));
  EXPECT_EQ(Must(store.Find(kAnyone, find)).id(), id);
  find.mutable_source()->mutable_dense();
  EXPECT_THAT(Outcome(store.Find(kAnyone, find)), StartsWith("DATASET_NOT_FOUND"));
}

TEST_F(StoreTest, ReadsAgainWhatAnEarlierReaderStored) {
  DatasetStore& store = Open();
  // Stores `text` under its id, as if an earlier release had read it as `reading`.
  const auto plant = [&](const std::string& text, const std::string& reading) {
    const std::string id = DatasetId("", Proto{"file {}"}, {{v1::PART_FEATURES, Sha256(text)}});
    Dataset content = Must(ReadDataFile({"f", reading}, std::nullopt, {}));
    content.reader_version = 0;
    return Must(store.Add(kAnyone, MakeStoredDataset(id, "f", std::move(content)), v1::PURPOSE_JOB))
        .id();
  };
  const std::string right = plant("1 1:2", "1 1:2");
  EXPECT_EQ(Must(Send(store, {kHeader, Chunk("1 1:2")})).id(), right);

  const std::string wrong = plant("1 1:3", "1 1:3\n5 1:7");
  const v1::Dataset again = Must(Send(store, {kHeader, Chunk("1 1:3")}));
  EXPECT_NE(again.id(), wrong);
  EXPECT_EQ(again.row_count(), 1);
  EXPECT_EQ(Must(store.Get(kAnyone, wrong)).row_count(), 2);
  EXPECT_EQ(Must(Send(Open(), {kHeader, Chunk("1 1:3")})).id(), again.id());
}

TEST_F(StoreTest, ContentIsSharedAndOutlivesItsDeletion) {
  DatasetStore& store = Open();
  const std::string id = Must(Send(store, {kHeader, Chunk("1 1:2")})).id();
  const DatasetPtr held = Must(store.Load(kAnyone, id));
  EXPECT_EQ(Must(store.Load(kAnyone, id)), held);
  EXPECT_EQ(Outcome(store.Delete(kAnyone, id)), "OK");
  EXPECT_THAT(Outcome(store.Load(kAnyone, id)), StartsWith("DATASET_NOT_FOUND"));
  EXPECT_TRUE(is_empty(folder.path() / "datasets"));
  EXPECT_EQ(RowsOf(held->content.features), Rows({{2}}));
}

TEST_F(StoreTest, EveryLayoutComesBackAfterARestart) {
  for (const std::string text : {"1 1:1 2:3\\n2 1:4 2:2", "1 1:0.5\\n2 1:1.5", "1 1:0.1\\n2 1:0.3",
                                 "1 1:1\\n2 40:1", "1 0:0.1\\n2 40:7"}) {
    const std::string id = Must(Send(Open(), {kHeader, Chunk(text)})).id();
    const DatasetPtr stored = Must(Open().Load(kAnyone, id));
    const std::string bytes = absl::StrReplaceAll(text, {{"\\n", "\n"}});
    const Dataset read = Must(ReadDataFile({"f", bytes}, std::nullopt, {}));
    EXPECT_EQ(RowsOf(stored->content.features), RowsOf(read.features)) << text;
    EXPECT_EQ(stored->content.features.nonzeros(), read.features.nonzeros());
    EXPECT_EQ(stored->content.response, read.response);
    EXPECT_EQ(stored->content.first_index, read.first_index);
  }
}

TEST_F(StoreTest, NoDamageToAFileGoesUnnoticedAndAnUploadMendsIt) {
  DatasetStore& store = Open();
  const std::string id = Must(Send(store, {kHeader, Chunk(R"(1 1:0.1\n2 40:7)")})).id();
  const std::filesystem::path name = "datasets/" + id;
  const std::string sound = ReadFile(folder.path() / name);
  const Rows rows = RowsOf(Must(store.Load(kAnyone, id))->content.features);
  for (size_t at = 0; at < sound.size(); ++at) {
    folder.Write(name, sound.substr(0, at));
    ASSERT_THAT(Outcome(store.Load(kAnyone, id)), StartsWith("DAMAGED: dataset " + id)) << at;
    std::string flipped = sound;
    flipped[at] ^= 0x10;
    folder.Write(name, flipped);
    // Only padding may change.
    if (const absl::StatusOr<DatasetPtr> loaded = store.Load(kAnyone, id); loaded.ok()) {
      ASSERT_EQ(RowsOf((*loaded)->content.features), rows) << at;
      ASSERT_EQ((*loaded)->content.response, std::vector<double>({1, 2})) << at;
    }
  }
  remove(folder.path() / name);
  EXPECT_THAT(Outcome(store.Load(kAnyone, id)), HasSubstr("its file is missing; upload it again"));
  EXPECT_EQ(Must(Send(store, {kHeader, Chunk(R"(1 1:0.1\n2 40:7)")})).id(), id);
  EXPECT_EQ(ReadFile(folder.path() / name), sound);
  EXPECT_EQ(Must(store.List(kAnyone, {})).datasets_size(), 1);
}

TEST_F(StoreTest, RefusesLaterFormatsByName) {
  const std::string id = Must(Send(Open(), {kHeader, Chunk("1 1:2")})).id();
  std::string file = ReadFile(folder.path() / "datasets" / id);
  file[8] = 7;
  folder.Write("datasets/" + id, file);
  EXPECT_THAT(Outcome(Open().Load(kAnyone, id)),
              AllOf(StartsWith("NEWER_FORMAT"), HasSubstr("version 7")));

  state.reset();
  EXPECT_EQ(Outcome(Must(Database::Open(folder.path() / "catalogue.db"))
                        .RunScript("PRAGMA user_version = 9")),
            "OK");
  EXPECT_THAT(Outcome(Store::Open(folder.path(), {})),
              AllOf(StartsWith("NEWER_FORMAT"), HasSubstr("version 9")));
  folder.Write("catalogue.db", std::string(4096, 'x'));
  EXPECT_THAT(Outcome(Store::Open(folder.path(), {})), StartsWith("DAMAGED"));
}

TEST_F(StoreTest, LocksItsFolderAndClearsWhatACrashLeft) {
  folder.Write("datasets/ds-00.draft-1", "half");
  folder.Write("datasets/notes", "not ours");
  Open();
  EXPECT_THAT(Outcome(Store::Open(folder.path(), {})), HasSubstr("another server is using"));
  EXPECT_FALSE(exists(folder.path() / "datasets/ds-00.draft-1"));
  EXPECT_TRUE(exists(folder.path() / "datasets/notes"));
}

TEST_F(StoreTest, ThreadsMayAddLoadAndDeleteOneDatasetAtOnce) {
  DatasetStore& store = Open();
  const auto churn = [&] {
    for (int round = 0; round < 20; ++round) {
      const absl::StatusOr<v1::Dataset> sent = Send(store, {kHeader, Chunk("1 1:2")});
      if (absl::IsNotFound(sent.status())) continue;
      const std::string id = Must(sent).id();
      EXPECT_THAT(Outcome(store.Delete(kAnyone, id)), AnyOf("OK", StartsWith("DATASET_NOT_FOUND")));
    }
  };
  {
    const std::jthread first(churn);
    const std::jthread second(churn);
  }
  EXPECT_EQ(Must(store.List(kAnyone, {})).datasets_size(), 0);
  EXPECT_TRUE(is_empty(folder.path() / "datasets"));
}

TEST_F(StoreTest, ReadersShareTheMemoryAndGiveItBack) {
  DatasetStore& store = Open({.reserved_bytes = 1000});
  {
    Budget::Claim job(state->memory());
    ASSERT_TRUE(job.GrowTo(900));
    EXPECT_THAT(Outcome(Send(store, {kHeader, Chunk("1 1:2")})),
                AllOf(StartsWith("SERVER_FULL"), HasSubstr("--memory")));
  }
  EXPECT_EQ(Outcome(Send(store, {kHeader, Chunk("1 1:2")})), "OK");
  EXPECT_EQ(state->memory().used(), 0);
}

TEST_F(StoreTest, PagesNewestFirstWhileItChanges) {
  DatasetStore& store = Open();
  std::vector<std::string> ids;
  const auto add = [&] {
    ids.push_back(Must(Send(store, {kHeader, Chunk("1 1:" + std::to_string(ids.size()))})).id());
  };
  while (ids.size() < 5) add();
  v1::ListDatasetsRequest request = Proto{"page_size: 2"};
  std::vector<std::string> listed;
  do {
    const v1::ListDatasetsResponse page = Must(store.List(kAnyone, request));
    for (const v1::Dataset& dataset : page.datasets()) listed.push_back(dataset.id());
    request.set_page_token(page.next_page_token());
    add();
    store.Delete(kAnyone, ids[2]).IgnoreError();
  } while (!request.page_token().empty());
  EXPECT_THAT(listed, ElementsAre(ids[4], ids[3], ids[1], ids[0]));
  EXPECT_THAT(Outcome(store.List(kAnyone, Proto{"page_token: 'x'"})), HasSubstr("page_token"));
  EXPECT_THAT(Outcome(store.List(kAnyone, Proto{"page_size: -1"})), HasSubstr("page_size"));
}

TEST_F(StoreTest, GivesBackRoomAfterDeletionsAndFailedUploads) {
  DatasetStore& store = Open({.upload_bytes = 8, .stored_bytes = 12});
  EXPECT_THAT(Outcome(Send(store, {kHeader, Chunk("1 1:2"), Chunk(" 2:2")})),
              StartsWith("TOO_LARGE: f is larger than"));
  const std::string id = Must(Send(store, {kHeader, Chunk("1 1:2")})).id();
  EXPECT_THAT(Outcome(Send(store, {kHeader, Chunk("1 1:3")})),
              StartsWith("SERVER_FULL: storing f"));
  EXPECT_EQ(Outcome(store.Delete(kAnyone, id)), "OK");
  EXPECT_EQ(Outcome(Send(store, {kHeader, Chunk("1 1:3")})), "OK");
}

TEST_F(StoreTest, AnUploadMustBeOneHeaderAndThenItsParts) {
  DatasetStore& store = Open();
  EXPECT_THAT(Outcome(Send(store, {})), HasSubstr("one header"));
  EXPECT_THAT(Outcome(Send(store, {Chunk("1")})), HasSubstr("one header"));
  EXPECT_THAT(Outcome(Send(store, {kHeader, kHeader})), HasSubstr("one header"));
  EXPECT_THAT(Outcome(Send(store, {"header {}"})), HasSubstr("header.source"));
  EXPECT_THAT(Outcome(Send(store, {kHeader, Chunk("1", "PART_STARTS")})), HasSubstr("PART_STARTS"));
  EXPECT_THAT(Outcome(Send(store, {"header { source { dense { order: 9 } } }"})),
              HasSubstr("header.source.dense.order is 9"));
  EXPECT_THAT(
      Outcome(Send(store, {"header { source { file {} } response_name: 'r' }", Chunk("1 1:2")})),
      HasSubstr("r is empty"));
}

}  // namespace
}  // namespace scnpg::server
