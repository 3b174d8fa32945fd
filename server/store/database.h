// SQLite behind statuses. This is the only file that calls it.

#ifndef SCNPG_SERVER_STORE_DATABASE_H_
#define SCNPG_SERVER_STORE_DATABASE_H_

#include <cstdint>
#include <functional>
#include <initializer_list>
#include <memory>
#include <string>
#include <string_view>
#include <variant>

#include "absl/container/flat_hash_map.h"
#include "absl/status/statusor.h"
#include "google/protobuf/message_lite.h"

struct sqlite3;
struct sqlite3_stmt;

namespace scnpg::server {

// One connection. Not thread-safe.
class Database {
 public:
  // The value of a `?`. A message is stored in its wire format.
  using Argument = std::variant<int64_t, std::string_view, const google::protobuf::MessageLite*>;
  using Arguments = std::initializer_list<Argument>;

  // Valid during the call that it is passed to. NULL reads as 0, "" or an empty message.
  class Row {
   public:
    explicit Row(sqlite3_stmt* statement) : statement_(statement) {}

    int64_t Integer(int column) const;
    std::string_view Bytes(int column) const;
    absl::Status Parse(int column, google::protobuf::MessageLite& message) const;

   private:
    sqlite3_stmt* statement_;
  };
  using OnRow = std::function<absl::Status(const Row&)>;

  // Creates the file if need be. ":memory:" stands for none.
  static absl::StatusOr<Database> Open(const std::string& path);

  // Runs any number of statements that take no arguments.
  absl::Status RunScript(const std::string& sql);

  // The rest take one statement, which is compiled once and must therefore be a constant. Text
  // from users goes only into arguments.
  absl::Status Run(const char* sql, Arguments arguments = {}, const OnRow& on_row = nullptr);
  // The first column of the last row, or 0 if there is no row.
  absl::StatusOr<int64_t> Integer(const char* sql, Arguments arguments = {});
  // Parses the first column of the last row. Returns whether there was a row.
  absl::StatusOr<bool> Fetch(const char* sql, Arguments arguments,
                             google::protobuf::MessageLite& message);

 private:
  struct Close {
    void operator()(sqlite3* connection) const;
    void operator()(sqlite3_stmt* statement) const;
  };

  Database() = default;

  absl::StatusOr<sqlite3_stmt*> Compile(const char* sql);
  absl::Status Check(int code) const;

  std::unique_ptr<sqlite3, Close> connection_;
  absl::flat_hash_map<const char*, std::unique_ptr<sqlite3_stmt, Close>> statements_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATABASE_H_
