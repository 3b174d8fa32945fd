#include "server/ingest/arrays.h"

#include <bit>
#include <cstdint>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/values.h"

namespace scnpg::server {
namespace {

static_assert(std::endian::native == std::endian::little);

using NameField = google::protobuf::RepeatedPtrField<std::string>;

template <typename T>
absl::StatusOr<std::span<const T>> View(std::string_view bytes, v1::Part part) {
  if (bytes.size() % sizeof(T) != 0) {
    return Error(Reason::kInvalidData, "%s has %d bytes, but each of its numbers takes %d",
                 v1::Part_Name(part), bytes.size(), sizeof(T));
  }
  return std::span(reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T));
}

absl::StatusOr<Matrix::Values> ViewValues(std::string_view bytes, v1::ValueType type) {
  if (type == v1::VALUE_TYPE_UINT8) return View<uint8_t>(bytes, v1::PART_FEATURES);
  if (type == v1::VALUE_TYPE_FLOAT32) return View<float>(bytes, v1::PART_FEATURES);
  return View<double>(bytes, v1::PART_FEATURES);
}

Order FromProto(v1::Order order) {
  return order == v1::ORDER_BY_COLUMNS ? Order::kByColumns : Order::kByRows;
}

absl::Status CheckShape(int64_t rows, int64_t features, size_t value_bytes, const Limits& limits) {
  if (rows < 1 || features < 1) {
    return Error(Reason::kInvalidData,
                 "there are %d rows and %d features, but there must be at least one of each", rows,
                 features);
  }
  return CheckMatrixSize(limits, rows, features, static_cast<double>(value_bytes));
}

// Names must be distinct, since test data is matched by them.
absl::Status CheckNames(const NameField& names, int64_t features, const Limits& limits) {
  if (!names.empty() && names.size() != features) {
    return Error(Reason::kInvalidData, "feature_names has %d names for %d features", names.size(),
                 features);
  }
  absl::flat_hash_set<absl::string_view> seen;
  for (const std::string& name : names) {
    SCNPG_RETURN_IF_ERROR(CheckLength(limits, "a name in feature_names", name));
    if (!seen.insert(name).second) {
      return Error(Reason::kInvalidData, "feature_names has %s twice", Quoted(name));
    }
  }
  return absl::OkStatus();
}

absl::StatusOr<Dataset> Assemble(const char* format, absl::StatusOr<Matrix> features,
                                 std::span<const double> response, int64_t response_count,
                                 const NameField& names, const Limits& limits) {
  Dataset dataset;
  dataset.format = format;
  SCNPG_ASSIGN_OR_RETURN(dataset.features, AsDataError(std::move(features)));
  const bool several = response_count > 1;
  if ((several || !response.empty()) &&
      std::ssize(response) != response_count * dataset.features.rows()) {
    return Error(Reason::kInvalidData, "the response has %d numbers for %d rows%s", response.size(),
                 dataset.features.rows(),
                 several ? " of " + Counted(response_count, "response") : "");
  }
  SCNPG_RETURN_IF_ERROR(
      At("the response", CheckValues(response, Infinities::kRefused, response_count)));
  SCNPG_RETURN_IF_ERROR(CheckNames(names, dataset.features.columns(), limits));
  dataset.response.assign(response.begin(), response.end());
  if (!response.empty()) dataset.response_name = "y";
  dataset.response_names = NumberedResponses(response_count);
  dataset.feature_names.assign(names.begin(), names.end());
  return dataset;
}

}  // namespace

absl::StatusOr<Dataset> ReadDenseArray(const v1::DenseArray& array, const ArrayBytes& bytes,
                                       const Limits& limits) {
  const int64_t rows = array.row_count();
  const int64_t features = array.feature_count();
  SCNPG_RETURN_IF_ERROR(CheckShape(rows, features, bytes.values.size(), limits));
  SCNPG_ASSIGN_OR_RETURN(const auto values, ViewValues(bytes.values, array.value_type()));
  SCNPG_ASSIGN_OR_RETURN(const auto response, View<double>(bytes.response, v1::PART_RESPONSE));
  return Assemble("arrays", Matrix::FromDense(rows, features, FromProto(array.order()), values),
                  response, bytes.response_count, array.feature_names(), limits);
}

absl::StatusOr<Dataset> ReadSparseArrays(const v1::SparseArrays& arrays, const ArrayBytes& bytes,
                                         const Limits& limits) {
  const int64_t rows = arrays.row_count();
  const int64_t features = arrays.feature_count();
  SCNPG_RETURN_IF_ERROR(
      CheckShape(rows, features, bytes.values.size() + bytes.indices.size(), limits));
  SCNPG_ASSIGN_OR_RETURN(const auto values, ViewValues(bytes.values, arrays.value_type()));
  SCNPG_ASSIGN_OR_RETURN(const auto response, View<double>(bytes.response, v1::PART_RESPONSE));
  SCNPG_ASSIGN_OR_RETURN(const auto indices, View<int32_t>(bytes.indices, v1::PART_INDICES));
  SCNPG_ASSIGN_OR_RETURN(const auto starts, View<int64_t>(bytes.starts, v1::PART_STARTS));
  return Assemble(
      "arrays",
      Matrix::FromSparse(rows, features, FromProto(arrays.order()), starts, indices, values),
      response, bytes.response_count, arrays.feature_names(), limits);
}

absl::StatusOr<Dataset> ReadInline(const v1::InlineDataset& data, const Limits& limits) {
  const int features = data.rows().empty() ? 0 : data.rows(0).features_size();
  std::vector<double> values;
  std::vector<double> response;
  for (const v1::InlineDataset::Row& row : data.rows()) {
    if (row.features_size() != features) {
      return Error(Reason::kInvalidData, "row %d has %d features, but row 1 has %d",
                   response.size() + 1, row.features_size(), features);
    }
    values.insert(values.end(), row.features().begin(), row.features().end());
    response.push_back(row.response());
  }
  SCNPG_RETURN_IF_ERROR(
      CheckShape(data.rows_size(), features, values.size() * sizeof(double), limits));
  return Assemble("inline",
                  Matrix::FromDense(data.rows_size(), features, Order::kByRows,
                                    std::span<const double>(values)),
                  response, /*response_count=*/1, data.feature_names(), limits);
}

}  // namespace scnpg::server
