#include "server/store/result_store.h"

#include "server/base/errors.h"
#include "server/store/seal.h"

namespace scnpg::server {

absl::StatusOr<ResultStore::Sizes> ResultStore::SizesOf(int64_t job) {
  Sizes sizes;
  SCNPG_RETURN_IF_ERROR(catalogue_.Read([&](Database& database) {
    return database.Run(
        "SELECT (SELECT length(content) FROM results WHERE job = ?1), "
        "(SELECT max(length(content)) FROM solutions WHERE job = ?1)",
        {job}, [&](const Database::Row& row) {
          sizes = {row.Integer(0), row.Integer(1)};
          return absl::OkStatus();
        });
  }));
  return sizes;
}

absl::StatusOr<storage::v1::ResultHead> ResultStore::HeadOf(int64_t job) {
  storage::v1::ResultHead head;
  SCNPG_ASSIGN_OR_RETURN(
      const bool found,
      catalogue_.Fetch("SELECT content FROM results WHERE job = ?", {job}, job, head));
  if (!found) return Missing(job);
  return head;
}

absl::StatusOr<storage::v1::Solutions> ResultStore::PieceOf(int64_t job, int solution) {
  storage::v1::Solutions piece;
  SCNPG_RETURN_IF_ERROR(catalogue_
                            .Fetch("SELECT content FROM solutions WHERE job = ? AND first <= ? "
                                   "ORDER BY first DESC LIMIT 1",
                                   {job, solution}, job, piece)
                            .status());
  if (solution < piece.first() || solution >= piece.first() + piece.solutions_size()) {
    return Missing(job);
  }
  return piece;
}

absl::StatusOr<std::vector<storage::v1::Bookmark>> ResultStore::BookmarksOf(int64_t job) {
  return catalogue_.FetchAll<storage::v1::Bookmark>("SELECT content FROM bookmarks WHERE job = ?",
                                                    job);
}

absl::Status ResultStore::Missing(int64_t job) {
  SCNPG_ASSIGN_OR_RETURN(const int64_t exists, catalogue_.Read([&](Database& database) {
    return database.Integer("SELECT 1 FROM jobs WHERE sequence = ?", {job});
  }));
  if (exists == 0) return Error(Reason::kJobNotFound, "the job has been deleted");
  return Error(Reason::kDamaged,
               "the job's result is damaged, as a part of it is missing from the catalogue");
}

absl::Status WritePieces(Database& database, int64_t job, const Pieces& pieces) {
  SCNPG_RETURN_IF_ERROR(
      database.Run("DELETE FROM solutions WHERE job = ? AND first >= ?", {job, pieces.begin()}));
  for (const storage::v1::Solutions& piece : pieces.list()) {
    SCNPG_RETURN_IF_ERROR(database.Run("INSERT INTO solutions VALUES (?, ?, ?)",
                                       {job, piece.first(), Seal(piece, job)}));
  }
  return absl::OkStatus();
}

absl::Status WriteResult(Database& database, int64_t job, const JobResult& result) {
  SCNPG_RETURN_IF_ERROR(WritePieces(database, job, result.unsaved));
  return database.Run("REPLACE INTO results VALUES (?, ?)", {job, Seal(result.head, job)});
}

absl::Status CountBytes(Database& database, int64_t job) {
  return database.Run(
      "UPDATE jobs SET bytes = length(record) + "
      "(SELECT ifnull(sum(length(content)), 0) FROM orders WHERE job = ?1) + "
      "(SELECT ifnull(sum(length(content)), 0) FROM results WHERE job = ?1) + "
      "(SELECT ifnull(sum(length(content)), 0) FROM solutions WHERE job = ?1) + "
      "(SELECT ifnull(sum(length(content)), 0) FROM progress WHERE job = ?1) "
      "WHERE sequence = ?1",
      {job});
}

}  // namespace scnpg::server
