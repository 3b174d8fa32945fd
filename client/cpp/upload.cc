#include "scnpg/client/upload.h"

#include <bit>

#include "client/cpp/text.h"

namespace scnpg::client {
namespace {

static_assert(std::endian::native == std::endian::little, "Arrays are sent as they lie in memory");

std::string Label(const std::filesystem::path& file) {
  return file == "-" ? "standard input" : Printable(file.filename().string());
}

v1::ValueType TypeOf(std::span<const double> /*values*/) { return v1::VALUE_TYPE_FLOAT64; }
v1::ValueType TypeOf(std::span<const float> /*values*/) { return v1::VALUE_TYPE_FLOAT32; }
v1::ValueType TypeOf(std::span<const uint8_t> /*values*/) { return v1::VALUE_TYPE_UINT8; }

// Does what dense and sparse arrays have in common. `source` lies in the header of `upload`.
template <typename Source>
void AddArrays(const ArrayLayout& layout, ArrayValues values, std::span<const double> response,
               Source& source, Upload& upload) {
  upload.header.set_name("arrays");
  source.set_row_count(layout.rows);
  source.set_feature_count(layout.features);
  source.set_order(layout.order);
  source.mutable_feature_names()->Add(layout.feature_names.begin(), layout.feature_names.end());
  std::visit(
      [&](auto typed) {
        source.set_value_type(TypeOf(typed));
        upload.parts.push_back({v1::PART_FEATURES, std::as_bytes(typed)});
      },
      values);
  if (!response.empty()) upload.parts.push_back({v1::PART_RESPONSE, std::as_bytes(response)});
}

}  // namespace

Upload FileUpload(const std::filesystem::path& file, const std::filesystem::path& response,
                  const v1::DataFile& reading) {
  Upload upload;
  upload.header.set_name(Label(file));
  *upload.header.mutable_source()->mutable_file() = reading;
  upload.parts.push_back({v1::PART_FEATURES, file});
  if (!response.empty()) {
    upload.header.set_response_name(Label(response));
    upload.parts.push_back({v1::PART_RESPONSE, response});
  }
  return upload;
}

Upload ValuesUpload(const Upload::Content& content) {
  const auto* file = std::get_if<std::filesystem::path>(&content);
  Upload upload;
  upload.header.set_name(file != nullptr ? Label(*file) : "values");
  upload.header.set_response_name(upload.header.name());
  upload.header.mutable_source()->mutable_values();
  upload.parts.push_back({v1::PART_RESPONSE, content});
  return upload;
}

Upload DenseUpload(const ArrayLayout& layout, ArrayValues values,
                   std::span<const double> response) {
  Upload upload;
  AddArrays(layout, values, response, *upload.header.mutable_source()->mutable_dense(), upload);
  return upload;
}

Upload SparseUpload(const ArrayLayout& layout, ArrayValues values, std::span<const int32_t> indices,
                    std::span<const int64_t> starts, std::span<const double> response) {
  Upload upload;
  AddArrays(layout, values, response, *upload.header.mutable_source()->mutable_sparse(), upload);
  upload.parts.push_back({v1::PART_INDICES, std::as_bytes(indices)});
  upload.parts.push_back({v1::PART_STARTS, std::as_bytes(starts)});
  return upload;
}

}  // namespace scnpg::client
