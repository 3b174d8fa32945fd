#include "server/store/dataset_rows.h"

#include "absl/strings/str_cat.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/store/holdings.h"
#include "server/store/page.h"
#include "server/store/seal.h"

namespace scnpg::server {
namespace {

using Row = Database::Row;

constexpr int64_t kImplicit = v1::PURPOSE_JOB;

// Reads a description from a row with the columns id, description, purpose and owner.
absl::Status ReadDescription(const Row& row, v1::Dataset& info) {
  const std::string id(row.Bytes(0));
  if (!Unseal(row.Bytes(1), kOwnId, info).ok() || info.id() != id) {
    info.Clear();
    info.set_id(id);
    info.set_name("(damaged)");
    info.set_owner(std::string(row.Bytes(3)));
    return Error(Reason::kDamaged,
                 "dataset %s is damaged on the server, as its description fails its checksum; "
                 "upload it again",
                 id);
  }
  info.set_purpose(row.Integer(2) == kImplicit ? v1::PURPOSE_JOB : v1::PURPOSE_UNSPECIFIED);
  return absl::OkStatus();
}

absl::Status Check(Database& database, const std::string& id,
                   const DatasetRows::Condition& condition) {
  SCNPG_ASSIGN_OR_RETURN(
      const std::vector<int64_t> removable,
      database.Integers(
          "SELECT used_at < ? AND purpose >= ? AND NOT EXISTS "
          "(SELECT 1 FROM needs WHERE dataset = sequence) "
          "AND NOT (? AND id IN (SELECT dataset FROM pinned_datasets)) "
          "FROM datasets WHERE id = ?",
          {absl::ToUnixMillis(condition.unused_since), condition.only_implicit ? kImplicit : 0,
           int64_t{condition.spares_pinned()}, id}));
  if (removable.empty()) return NoSuchDataset(id);
  if (removable[0] != 0) return absl::OkStatus();
  return Error(Reason::kDatasetInUse,
               "dataset %s is needed by a job that is queued or running; cancel it or wait", id);
}

}  // namespace

absl::Status NoSuchDataset(const std::string& id) {
  return Error(Reason::kDatasetNotFound, "there is no dataset %s", Quoted(id));
}

absl::Status DatasetRows::Put(const v1::Dataset& info, v1::Purpose purpose) {
  v1::Dataset newest = info;
  if (const absl::StatusOr<v1::Dataset> first = Get(Caller::Unrestricted(), info.id());
      first.ok()) {
    newest.set_name(first->name());
    *newest.mutable_create_time() = first->create_time();
    newest.set_size_bytes(first->size_bytes());
  }
  const Sealed description = Seal(newest, kOwnId);
  return catalogue_.Write([&](Database& database) {
    return database.Run(
        "INSERT INTO datasets (id, bytes, used_at, description, purpose, owner) "
        "VALUES (?, ?, ?, ?, ?, ?) ON CONFLICT (id) DO UPDATE SET used_at = excluded.used_at, "
        "description = excluded.description, purpose = min(purpose, excluded.purpose), "
        "owner = excluded.owner",
        {info.id(), info.size_bytes(), absl::ToUnixMillis(catalogue_.Now()), description,
         int64_t{purpose}, info.owner()});
  });
}

absl::Status DatasetRows::Touch(const std::string& id, v1::Purpose purpose) {
  return catalogue_.Write([&](Database& database) {
    return database.Run("UPDATE datasets SET used_at = ?, purpose = min(purpose, ?) WHERE id = ?",
                        {absl::ToUnixMillis(catalogue_.Now()), int64_t{purpose}, id});
  });
}

absl::Status DatasetRows::CheckRemovable(const std::string& id, const Condition& condition) {
  return catalogue_.Read([&](Database& database) { return Check(database, id, condition); });
}

absl::Status DatasetRows::Remove(const std::string& id, const Condition& condition) {
  return catalogue_.Erase([&](Database& database) {
    SCNPG_RETURN_IF_ERROR(Check(database, id, condition));
    return database.Run("DELETE FROM datasets WHERE id = ?", {id});
  });
}

absl::StatusOr<v1::Dataset> DatasetRows::Get(const Caller& caller, const std::string& id) {
  v1::Dataset info;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run("SELECT id, description, purpose, owner FROM datasets WHERE id = ?", {id},
                        [&](const Row& row) {
                          return caller.MaySee(row.Bytes(3)) ? ReadDescription(row, info)
                                                             : absl::OkStatus();
                        });
  }));
  if (info.id().empty()) return NoSuchDataset(id);
  return info;
}

absl::StatusOr<v1::ListDatasetsResponse> DatasetRows::List(const Caller& caller,
                                                           const v1::ListDatasetsRequest& request) {
  SCNPG_ASSIGN_OR_RETURN(Page page, Page::Parse(request.page_size(), request.page_token()));
  v1::ListDatasetsResponse list;
  const auto take = [&](const Row& row) {
    if (!page.Admit(row.Integer(4))) return absl::OkStatus();
    v1::Dataset info;
    ReadDescription(row, info).IgnoreError();
    info.clear_dialect();
    info.clear_columns();
    info.clear_column_count();
    info.clear_notes();
    list.add_datasets()->CopyFrom(info);  // A move would keep the memory of what was cleared.
    return absl::OkStatus();
  };
  const std::string query = absl::StrCat(
      "SELECT id, description, purpose, owner, sequence FROM datasets WHERE ",
      WithinScope(caller.scope()), " AND sequence <= ? ORDER BY sequence DESC LIMIT ?");
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run(query.c_str(), {caller.scope(), page.first(), page.limit()}, take);
  }));
  list.set_next_page_token(page.next_token());
  return list;
}

absl::StatusOr<DatasetRows::Totals> DatasetRows::Sum() {
  Totals totals;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run("SELECT sum(bytes), sum(bytes) FILTER (WHERE purpose = ?) FROM datasets",
                        {kImplicit}, [&](const Row& row) {
                          totals = {row.Integer(0), row.Integer(1)};
                          return absl::OkStatus();
                        });
  }));
  return totals;
}

absl::StatusOr<std::vector<std::string>> DatasetRows::Removable(const Condition& condition,
                                                                std::string_view scope) {
  const std::string query = absl::StrCat(
      "SELECT id FROM datasets WHERE ", WithinScope(scope),
      " AND used_at < ? AND purpose >= ? AND NOT EXISTS "
      "(SELECT 1 FROM needs WHERE dataset = sequence) "
      "AND id NOT IN (SELECT dataset FROM pinned_datasets) ORDER BY used_at, sequence LIMIT 1000");
  return catalogue_.Read([&](Database& database) {
    return database.Strings(query.c_str(), {scope, absl::ToUnixMillis(condition.unused_since),
                                            condition.only_implicit ? kImplicit : 0});
  });
}

}  // namespace scnpg::server
