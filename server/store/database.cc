#include "server/store/database.h"

#include <sqlite3.h>

#include <utility>

#include "absl/cleanup/cleanup.h"
#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// Only an operator's tool, such as a backup, can hold a lock beside ours.
constexpr int kBusyMilliseconds = 5000;

int Bind(sqlite3_stmt* statement, int place, int64_t number) {
  return sqlite3_bind_int64(statement, place, number);
}

int Bind(sqlite3_stmt* statement, int place, std::string_view text) {
  return sqlite3_bind_text64(statement, place, text.empty() ? "" : text.data(), text.size(),
                             SQLITE_STATIC, SQLITE_UTF8);
}

int Bind(sqlite3_stmt* statement, int place, std::span<const std::byte> blob) {
  return sqlite3_bind_blob64(statement, place, blob.data(), blob.size(), SQLITE_STATIC);
}

void CallFunction(sqlite3_context* context, int /*count*/, sqlite3_value** arguments) {
  const auto function = reinterpret_cast<Database::Function>(sqlite3_user_data(context));
  const auto* bytes = static_cast<const char*>(sqlite3_value_blob(arguments[0]));
  const std::vector<std::byte> blob =
      function({bytes, static_cast<size_t>(sqlite3_value_bytes(arguments[0]))},
               sqlite3_value_int64(arguments[1]));
  sqlite3_result_blob64(context, blob.data(), blob.size(), SQLITE_TRANSIENT);
}

}  // namespace

int64_t Database::Row::Integer(int column) const {
  return sqlite3_column_int64(statement_, column);
}

std::string_view Database::Row::Bytes(int column) const {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(statement_, column));
  return {bytes, static_cast<size_t>(sqlite3_column_bytes(statement_, column))};
}

void Database::Close::operator()(sqlite3* connection) const { sqlite3_close_v2(connection); }
void Database::Close::operator()(sqlite3_stmt* statement) const { sqlite3_finalize(statement); }

absl::StatusOr<Database> Database::Open(const std::string& path) {
  sqlite3* connection = nullptr;
  const int code =
      sqlite3_open_v2(path.c_str(), &connection,
                      SQLITE_OPEN_READWRITE | SQLITE_OPEN_CREATE | SQLITE_OPEN_NOMUTEX, nullptr);
  Database database;
  database.connection_.reset(connection);
  SCNPG_RETURN_IF_ERROR(database.Check(code));
  sqlite3_busy_timeout(connection, kBusyMilliseconds);
  return database;
}

absl::Status Database::Define(const char* name, Function function) {
  return Check(sqlite3_create_function(connection_.get(), name, 2, SQLITE_UTF8 | SQLITE_DIRECTONLY,
                                       reinterpret_cast<void*>(function), CallFunction, nullptr,
                                       nullptr));
}

absl::Status Database::RunScript(const std::string& sql) {
  return Check(sqlite3_exec(connection_.get(), sql.c_str(), nullptr, nullptr, nullptr));
}

absl::Status Database::Run(const char* sql, Arguments arguments, const OnRow& on_row) {
  SCNPG_ASSIGN_OR_RETURN(sqlite3_stmt* const statement, Compile(sql));
  const absl::Cleanup reset = [statement] {
    sqlite3_reset(statement);
    sqlite3_clear_bindings(statement);
  };
  int place = 0;
  for (const Argument& argument : arguments) {
    const auto bind = [&](auto value) { return Bind(statement, ++place, value); };
    SCNPG_RETURN_IF_ERROR(Check(std::visit(bind, argument)));
  }
  while (true) {
    if (const int code = sqlite3_step(statement); code != SQLITE_ROW) return Check(code);
    if (!on_row) continue;
    SCNPG_RETURN_IF_ERROR(on_row(Row(statement)));
  }
}

absl::StatusOr<int64_t> Database::Integer(const char* sql, Arguments arguments) {
  int64_t number = 0;
  SCNPG_RETURN_IF_ERROR(Run(sql, arguments, [&](const Row& row) {
    number = row.Integer(0);
    return absl::OkStatus();
  }));
  return number;
}

absl::StatusOr<std::vector<int64_t>> Database::Integers(const char* sql, Arguments arguments) {
  std::vector<int64_t> numbers;
  SCNPG_RETURN_IF_ERROR(Run(sql, arguments, [&](const Row& row) {
    numbers.push_back(row.Integer(0));
    return absl::OkStatus();
  }));
  return numbers;
}

absl::StatusOr<std::vector<std::string>> Database::Strings(const char* sql, Arguments arguments) {
  std::vector<std::string> strings;
  SCNPG_RETURN_IF_ERROR(Run(sql, arguments, [&](const Row& row) {
    strings.emplace_back(row.Bytes(0));
    return absl::OkStatus();
  }));
  return strings;
}

absl::Status Database::Transact(absl::FunctionRef<absl::Status(Database&)> change) {
  SCNPG_RETURN_IF_ERROR(Run("BEGIN IMMEDIATE"));
  // After some errors SQLite has rolled back already.
  absl::Cleanup roll_back = [this] { Run("ROLLBACK").IgnoreError(); };
  SCNPG_RETURN_IF_ERROR(change(*this));
  SCNPG_RETURN_IF_ERROR(Run("COMMIT"));
  std::move(roll_back).Cancel();
  return absl::OkStatus();
}

absl::StatusOr<sqlite3_stmt*> Database::Compile(const char* sql) {
  std::unique_ptr<sqlite3_stmt, Close>& kept = statements_[sql];
  if (kept == nullptr) {
    sqlite3_stmt* statement = nullptr;
    SCNPG_RETURN_IF_ERROR(Check(sqlite3_prepare_v3(
        connection_.get(), sql, -1, SQLITE_PREPARE_PERSISTENT, &statement, nullptr)));
    kept.reset(statement);
  }
  return kept.get();
}

absl::Status Database::Check(int code) const {
  switch (code) {
    case SQLITE_OK:
    case SQLITE_DONE:
      return absl::OkStatus();
    case SQLITE_FULL:
      if (*sqlite3_db_filename(connection_.get(), "main") == '\0') {
        return Error(Reason::kServerFull,
                     "a private server holds its results in memory, and these would take more than "
                     "a quarter of it; delete jobs, or use a server with a data folder");
      }
      return Error(
          Reason::kDiskFull,
          "the server's disk is full; it cannot write its catalogue until jobs or datasets "
          "are deleted");
    case SQLITE_TOOBIG:
      return Error(Reason::kTooLarge, "it is above the catalogue's limit of 1 GB for one record");
    case SQLITE_CORRUPT:
    case SQLITE_NOTADB:
      return Error(Reason::kDamaged, "the catalogue is damaged (%s); %s", sqlite3_errstr(code),
                   kWaysToRecover);
    default:
      return Error(Reason::kStorageFailed, "cannot use the catalogue: %s",
                   sqlite3_errmsg(connection_.get()));
  }
}

}  // namespace scnpg::server
