// What `Client::UploadDataset` sends. The server does all parsing, so an upload is only bytes and a
// header that says how to read them.

#ifndef SCNPG_CLIENT_UPLOAD_H_
#define SCNPG_CLIENT_UPLOAD_H_

#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <span>
#include <string>
#include <variant>
#include <vector>

#include "scnpg/v1/service.pb.h"

namespace scnpg::client {

struct Upload {
  // A file, a pipe, "-" for standard input, or memory that must outlive the upload.
  using Content = std::variant<std::filesystem::path, std::span<const std::byte>>;

  struct Part {
    v1::Part kind;
    Content content;
  };

  v1::UploadDatasetRequest::Header header;
  std::vector<Part> parts;
};

// A data file in any format that the server reads, and optionally a file that holds its response.
Upload FileUpload(const std::filesystem::path& file, const std::filesystem::path& response = {},
                  const v1::DataFile& reading = {});

// A file with one number for each row or feature, for `v1::Values::dataset_id` to name.
Upload ValuesUpload(const Upload::Content& content);

// The entries of a matrix. They are not copied.
using ArrayValues =
    std::variant<std::span<const double>, std::span<const float>, std::span<const uint8_t>>;

struct ArrayLayout {
  int64_t rows = 0;
  int64_t features = 0;
  v1::Order order = v1::ORDER_BY_ROWS;
  // Optional: one for each feature.
  std::vector<std::string> feature_names = {};
};

// Without a response, a matrix can be predicted from but not fitted. Several responses come one
// after another, and need `response_names` in the source of the upload's header.
Upload DenseUpload(const ArrayLayout& layout, ArrayValues values,
                   std::span<const double> response = {});

// CSR if the order is by rows, CSC if by columns. `starts` ends with the number of values.
Upload SparseUpload(const ArrayLayout& layout, ArrayValues values, std::span<const int32_t> indices,
                    std::span<const int64_t> starts, std::span<const double> response = {});

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_UPLOAD_H_
