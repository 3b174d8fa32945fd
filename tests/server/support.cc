#include "tests/server/support.h"

#include <cstdint>
#include <cstdlib>
#include <fstream>
#include <sstream>
#include <system_error>

namespace scnpg::server {
namespace {

double ValueAt(const Column& column, int64_t k) {
  switch (column.type) {
    case ValueType::kPattern:
      return 1;
    case ValueType::kUint8:
      return static_cast<const uint8_t*>(column.values)[k];
    case ValueType::kFloat32:
      return static_cast<const float*>(column.values)[k];
    case ValueType::kFloat64:
      break;
  }
  return static_cast<const double*>(column.values)[k];
}

}  // namespace

std::string Outcome(const absl::Status& status) {
  return status.ok() ? "OK" : absl::StrFormat("%s: %s", ReasonName(status), ErrorText(status));
}

Rows RowsOf(const Matrix& matrix) {
  Rows rows(matrix.rows(), std::vector<double>(matrix.columns()));
  for (int64_t j = 0; j < matrix.columns(); ++j) {
    const Column column = matrix.column(j);
    for (int64_t k = 0; k < column.size; ++k) {
      rows[column.rows == nullptr ? k : column.rows[k]][j] = ValueAt(column, k);
    }
  }
  return rows;
}

std::filesystem::path PublicData() {
  const char* given = std::getenv("SCNPG_TEST_DATA");
  const std::filesystem::path folder =
      std::filesystem::path(SCNPG_SOURCE_DIR) / (given == nullptr ? "../shared/data" : given);
  return is_directory(folder) ? folder : "";
}

std::string ReadFile(const std::filesystem::path& path) {
  const std::ifstream file(path, std::ios::binary);
  if (!file) throw std::runtime_error("cannot read " + path.string());
  std::ostringstream content;
  content << file.rdbuf();
  return std::move(content).str();
}

TemporaryFolder::TemporaryFolder() {
  std::string name = std::filesystem::temp_directory_path() / "scnpg-test-XXXXXX";
  if (mkdtemp(name.data()) == nullptr) throw std::runtime_error("cannot create " + name);
  path_ = name;
}

TemporaryFolder::~TemporaryFolder() {
  std::error_code ignored;
  remove_all(path_, ignored);
}

void TemporaryFolder::Write(const std::filesystem::path& name, const std::string& content) const {
  create_directories((path_ / name).parent_path());
  std::ofstream(path_ / name) << content;
}

}  // namespace scnpg::server
