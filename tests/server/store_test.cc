#include <string>
#include <vector>

#include "server/store/dataset_id.h"
#include "server/store/dataset_store.h"
#include "server/store/upload.h"
#include "tests/server/support.h"

namespace scnpg::server {
namespace {

using ::testing::ElementsAre;
using ::testing::HasSubstr;
using ::testing::StartsWith;

absl::StatusOr<v1::Dataset> Send(DatasetStore& store, const std::vector<std::string>& requests) {
  Upload upload(store);
  for (const std::string& request : requests) SCNPG_RETURN_IF_ERROR(upload.Accept(Proto{request}));
  return upload.Finish({});
}

const std::string kHeader = "header { name: 'f' source { file {} } }";

std::string Chunk(const std::string& data, const std::string& part = "PART_FEATURES") {
  return absl::StrFormat("chunk { part: %s data: '%s' }", part, data);
}

TEST(DatasetStore, DescribesWhatWasUploaded) {
  DatasetStore store({});
  const v1::Dataset dataset = Must(Send(store, {kHeader, Chunk(R"(+1 1:2 3:1\n-1 2:5\n)")}));
  EXPECT_EQ(dataset.name(), "f");
  EXPECT_EQ(dataset.format(), "libsvm");
  EXPECT_EQ(dataset.row_count(), 2);
  EXPECT_EQ(dataset.feature_count(), 3);
  EXPECT_EQ(dataset.nonzero_count(), 3);
  EXPECT_THAT(dataset.labels(), ElementsAre("-1", "1"));
}

TEST(DatasetStore, NamesADatasetByItsContentAlone) {
  DatasetStore store({});
  const std::string id = Must(Send(store, {kHeader, Chunk("1 1:2")})).id();
  EXPECT_EQ(Must(Send(store, {"header { source { file {} } }", Chunk("1 1"), Chunk(":2")})).id(),
            id);
  EXPECT_NE(Must(Send(store, {kHeader, Chunk("1 1:3")})).id(), id);
  EXPECT_NE(Must(Send(store, {kHeader, Chunk("1 1:2"), Chunk("4", "PART_RESPONSE")})).id(), id);

  v1::FindDatasetRequest find = Proto{"source { file {} } digests { part: PART_FEATURES }"};
  EXPECT_THAT(Outcome(store.Find(find)), HasSubstr("sha256 has 0 bytes"));
  find.mutable_digests(0)->set_sha256(Sha256("1 1:2"));
  EXPECT_EQ(Must(store.Find(find)).id(), id);
  find.mutable_source()->mutable_dense();
  EXPECT_THAT(Outcome(store.Find(find)), StartsWith("DATASET_NOT_FOUND"));
}

TEST(DatasetStore, RefusesToDeleteWhatIsLeased) {
  DatasetStore store({});
  const std::string id = Must(Send(store, {kHeader, Chunk("1 1:2")})).id();
  DatasetPtr lease = Must(store.Lease(id));
  EXPECT_THAT(Outcome(store.Delete(id)), StartsWith("DATASET_IN_USE"));
  lease.reset();
  EXPECT_EQ(Outcome(store.Delete(id)), "OK");
  EXPECT_THAT(Outcome(store.Get(id)), StartsWith("DATASET_NOT_FOUND"));
}

TEST(DatasetStore, PagesNewestFirstWhileItChanges) {
  DatasetStore store({});
  std::vector<std::string> ids;
  const auto add = [&] {
    ids.push_back(Must(Send(store, {kHeader, Chunk("1 1:" + std::to_string(ids.size()))})).id());
  };
  while (ids.size() < 5) add();
  v1::ListDatasetsRequest request = Proto{"page_size: 2"};
  std::vector<std::string> listed;
  do {
    const v1::ListDatasetsResponse page = Must(store.List(request));
    for (const v1::Dataset& dataset : page.datasets()) listed.push_back(dataset.id());
    request.set_page_token(page.next_page_token());
    add();
    store.Delete(ids[2]).IgnoreError();
  } while (!request.page_token().empty());
  EXPECT_THAT(listed, ElementsAre(ids[4], ids[3], ids[1], ids[0]));
  EXPECT_THAT(Outcome(store.List(Proto{"page_token: 'x'"})), HasSubstr("page_token"));
  EXPECT_THAT(Outcome(store.List(Proto{"page_size: -1"})), HasSubstr("page_size"));
}

TEST(DatasetStore, GivesBackRoomAfterDeletionsAndFailedUploads) {
  DatasetStore store({.upload_bytes = 8, .stored_bytes = 12});
  EXPECT_THAT(Outcome(Send(store, {kHeader, Chunk("1 1:2"), Chunk(" 2:2")})),
              StartsWith("SERVER_FULL: f: the uploads in progress pass"));
  const std::string id = Must(Send(store, {kHeader, Chunk("1 1:2")})).id();
  EXPECT_THAT(Outcome(Send(store, {kHeader, Chunk("1 1:3")})),
              StartsWith("SERVER_FULL: storing f"));
  EXPECT_EQ(Outcome(store.Delete(id)), "OK");
  EXPECT_EQ(Outcome(Send(store, {kHeader, Chunk("1 1:3")})), "OK");
}

TEST(Upload, MustBeOneHeaderAndThenItsParts) {
  DatasetStore store({});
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
