#include "server/ingest/idx.h"

#include <cstdint>

#include "server/base/errors.h"
#include "server/ingest/binary.h"
#include "server/ingest/matrices.h"

namespace scnpg::server {
namespace {

enum class Type : uint8_t {
  kUint8 = 0x08,
  kInt8 = 0x09,
  kInt16 = 0x0B,
  kInt32 = 0x0C,
  kFloat32 = 0x0D,
  kFloat64 = 0x0E,
};

struct Header {
  Type type;
  int dimensions;
  int64_t rows;
  int64_t columns;
};

uint32_t SizeAt(const char* bytes) { return FromBytes<uint32_t>(bytes, /*big_endian=*/true); }

absl::StatusOr<Header> ReadHeader(Input& input) {
  const std::string_view bytes = input.Peek(Input::kMaxPeek);
  const int dimensions = static_cast<uint8_t>(bytes[3]);
  const size_t size = sizeof(uint32_t) * (1 + dimensions);
  if (bytes.size() < size) return Error(Reason::kInvalidData, "the IDX header is cut short");

  Header header{static_cast<Type>(bytes[2]), dimensions, SizeAt(&bytes[4]), 1};
  // The product stops once it is too large, before it can overflow.
  for (size_t at = 8; at < size && header.columns <= input.limits().features; at += 4) {
    header.columns *= SizeAt(&bytes[at]);
  }
  input.Skip(size);
  if (header.rows == 0 || header.columns == 0) {
    return Error(Reason::kInvalidData, "the IDX header declares no values");
  }
  return header;
}

// Reads all values, which the file has as `Written`.
template <typename Written, typename Kept>
absl::StatusOr<std::vector<Kept>> ReadBody(Input& input, const Header& header) {
  // The values are held twice: here and in the finished matrix.
  SCNPG_RETURN_IF_ERROR(CheckMatrixSize(
      input.limits(), header.rows, header.columns,
      2.0 * sizeof(Kept) * static_cast<double>(header.rows) * static_cast<double>(header.columns)));
  return ReadBinary<Written, Kept>(input, header.rows * header.columns, /*big_endian=*/true);
}

absl::StatusOr<std::vector<double>> ReadDoubles(Input& input, const Header& header) {
  switch (header.type) {
    case Type::kUint8:
      return ReadBody<uint8_t, double>(input, header);
    case Type::kInt8:
      return ReadBody<int8_t, double>(input, header);
    case Type::kInt16:
      return ReadBody<int16_t, double>(input, header);
    case Type::kInt32:
      return ReadBody<int32_t, double>(input, header);
    case Type::kFloat32:
      return ReadBody<float, double>(input, header);
    case Type::kFloat64:
      break;
  }
  return ReadBody<double, double>(input, header);
}

absl::StatusOr<Dataset> ReadMatrix(Input& input, const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(const Header header, ReadHeader(input));
  if (header.dimensions == 1) {
    return Fault(Reason::kInvalidData, "this IDX file has one dimension, as labels have")
        .Remedy("give the images as the data%s",
                reading.role == Role::kTraining ? ", and this file with " + Option("labels") : "");
  }
  DenseNumbers numbers{header.rows, header.columns, Order::kByRows, {}};
  // Pixels stay bytes: as doubles, MNIST alone would take 376 MB.
  if (header.type == Type::kUint8) {
    SCNPG_ASSIGN_OR_RETURN(numbers.values, (ReadBody<uint8_t, uint8_t>(input, header)));
  } else {
    SCNPG_ASSIGN_OR_RETURN(numbers.values, ReadDoubles(input, header));
  }
  return FromDense(std::move(numbers), reading);
}

absl::StatusOr<std::vector<double>> ReadColumn(Input& input) {
  SCNPG_ASSIGN_OR_RETURN(const Header header, ReadHeader(input));
  if (header.columns != 1) {
    return Error(Reason::kInvalidData, "this IDX file has %d numbers for each row, not one",
                 header.columns);
  }
  return ReadDoubles(input, header);
}

}  // namespace

bool LooksLikeIdx(std::string_view head) {
  if (head.size() < 4 || head[0] != 0 || head[1] != 0 || head[3] == 0) return false;
  const auto type = static_cast<Type>(head[2]);
  return type == Type::kUint8 || type == Type::kInt8 ||
         (type >= Type::kInt16 && type <= Type::kFloat64);
}

absl::StatusOr<Dataset> ReadIdx(Input& input, const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, At(input.name(), ReadMatrix(input, reading)));
  dataset.format = "idx";
  return dataset;
}

absl::StatusOr<std::vector<double>> ReadIdxValues(Input& input) {
  return At(input.name(), ReadColumn(input));
}

}  // namespace scnpg::server
