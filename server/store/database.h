// A thin wrapper of SQLite that returns statuses. No other code calls SQLite.

#ifndef SCNPG_SERVER_STORE_DATABASE_H_
#define SCNPG_SERVER_STORE_DATABASE_H_

#include <cstddef>
#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <variant>
#include <vector>

#include "absl/container/flat_hash_map.h"
#include "absl/functional/function_ref.h"
#include "absl/status/statusor.h"

struct sqlite3;
struct sqlite3_stmt;

namespace scnpg::server {

// The end of a message about a catalogue that cannot be used.
inline constexpr const char* kWaysToRecover =
    "restore the whole data folder from a backup, or keep all that is sound with `scnpg-server "
    "--recover` and the same --data-dir";

// One connection. Not thread-safe.
class Database {
 public:
  // The value of a `?`: an integer, a text or a blob.
  using Argument = std::variant<int64_t, std::string_view, std::span<const std::byte>>;
  using Arguments = std::initializer_list<Argument>;

  // One row of a query's result. It is valid only during the call that it is passed to. NULL reads
  // as 0 or "".
  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

    int64_t Integer(int column) const;
    std::string_view Bytes(int column) const;

   private:
    sqlite3_stmt* statement_;
  };
  using OnRow = std::function<absl::Status(const Row&)>;

  // Opens the database, and creates its file if need be. The path ":memory:" gives a database
  // without a file.
  static absl::StatusOr<Database> Open(const std::string& path);

  // Lets statements call `function` as name(blob, integer).
  using Function = std::vector<std::byte> (*)(std::string_view, int64_t);
  absl::Status Define(const char* name, Function function);

  // Runs any number of statements that take no arguments.
  absl::Status RunScript(const std::string& sql);

  // Run and the methods below it take one statement, which is compiled once and kept, and so must
  // be one of a fixed few. Text from users goes only into arguments.
  absl::Status Run(const char* sql, Arguments arguments = {}, const OnRow& on_row = nullptr);
  // The first column of the last row, or 0 if there is no row.
  absl::StatusOr<int64_t> Integer(const char* sql, Arguments arguments = {});
  // The first column of each row.
  absl::StatusOr<std::vector<int64_t>> Integers(const char* sql, Arguments arguments = {});
  absl::StatusOr<std::vector<std::string>> Strings(const char* sql, Arguments arguments = {});

  // Commits all that `change` does or, if it or the commit fails, nothing.
  absl::Status Transact(absl::FunctionRef<absl::Status(Database&)> change);

 private:
  struct Close {
    void operator()(sqlite3* connection) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  Database() = default;

  absl::StatusOr<sqlite3_stmt*> Compile(const char* sql);
  absl::Status Check(int code) const;

  std::unique_ptr<sqlite3, Close> connection_;
  absl::flat_hash_map<std::string, std::unique_ptr<sqlite3_stmt, Close>> statements_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATABASE_H_
