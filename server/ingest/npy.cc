#include "server/ingest/npy.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>
#include <string>
#include <utility>
#include <variant>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/numbers.h"
#include "absl/strings/str_join.h"
#include "absl/strings/str_split.h"
#include "absl/strings/strip.h"
#include "server/base/errors.h"
#include "server/ingest/binary.h"

namespace scnpg::server {
namespace {

constexpr std::string_view kMagic = "\x93NUMPY";

// IEEE 754's binary16.
struct Half {
  uint16_t bits;

  explicit operator float() const {
    const int exponent = (bits >> 10) & 31;
    const auto fraction = static_cast<float>(bits & 1023);
    float size = std::ldexp(exponent == 0 ? 2 * fraction : 1024 + fraction, exponent - 25);
    if (exponent == 31) size = fraction == 0 ? INFINITY : NAN;
    return (bits >> 15) == 0 ? size : -size;
  }
};

absl::Status BadHeader() { return Error(Reason::kInvalidData, "the NumPy header cannot be read"); }

// What follows `key` and its colon in the header's dictionary.
absl::string_view HeaderValue(absl::string_view text, const std::string& key) {
  for (const char* quote : {"'", "\""}) {
    const size_t place = text.find(quote + key + quote);
    const size_t colon = text.find(':', place);
    if (colon != absl::string_view::npos)
      return absl::StripLeadingAsciiWhitespace(text.substr(colon + 1));
  }
  return "";
}

bool ParseType(absl::string_view text, NpyHeader& header) {
  if (absl::StartsWith(text, "[")) {
    header.kind = 'V';
    return true;
  }
  if (text.size() < 4) return false;
  header.big_endian = text[1] == '>';
  header.kind = text[2];
  const absl::string_view size = text.substr(3, text.find_first_not_of("0123456789", 3) - 3);
  return size.empty() || absl::SimpleAtoi(size, &header.item_bytes);
}

bool ParseShape(absl::string_view text, NpyHeader& header) {
  if (!absl::ConsumePrefix(&text, "(")) return false;
  for (const absl::string_view word :
       absl::StrSplit(text.substr(0, text.find(')')), ',', absl::SkipWhitespace())) {
    // Python 2 marked long integers.
    int64_t size = 0;
    if (!absl::SimpleAtoi(absl::StripSuffix(word, "L"), &size) || size < 0) return false;
    header.shape.push_back(size);
  }
  return true;
}

template <typename Written, typename Kept>
absl::StatusOr<DenseNumbers> ReadAs(Input& input, const NpyHeader& header) {
  const int64_t rows = header.shape[0];
  const int64_t columns = header.shape.size() == 1 ? 1 : header.shape[1];
  // The values are held twice: here and in the finished matrix.
  SCNPG_RETURN_IF_ERROR(CheckDenseShape(rows, columns, 2 * sizeof(Kept), input.limits()));
  SCNPG_ASSIGN_OR_RETURN(std::vector<Kept> values,
                         (ReadBinary<Written, Kept>(input, rows * columns, header.big_endian)));
  return DenseNumbers{rows, columns, header.order, std::move(values)};
}

absl::Status RefuseType(const NpyHeader& header) {
  const char* what =
      "numbers of a kind or size that cannot be read; convert it with .astype(float)";
  if (header.kind == 'c') what = "complex numbers, and only real ones can be read";
  if (header.kind == 'U' || header.kind == 'S')
    what = "text, and only numbers can be read; save it as CSV";
  if (header.kind == 'O')
    what = "pickled Python objects; convert it with .astype(float), or save it as CSV";
  if (header.kind == 'V') what = "records with named fields; save it as CSV";
  if (header.kind == 'M' || header.kind == 'm')
    what = "dates or times; convert it with .astype(float)";
  return Error(Reason::kInvalidData, "the array holds %s", what);
}

}  // namespace

bool LooksLikeNpy(std::string_view head) { return head.starts_with(kMagic); }

absl::StatusOr<NpyHeader> ReadNpyHeader(Input& input) {
  const std::string_view bytes = input.Peek(Input::kMaxPeek);
  constexpr size_t kLengthAt = 8;
  if (!LooksLikeNpy(bytes) || bytes.size() < kLengthAt + 4) return BadHeader();
  const size_t length_bytes = bytes[kMagic.size()] == 1 ? 2 : 4;
  uint32_t length = 0;
  std::memcpy(&length, &bytes[kLengthAt], length_bytes);
  const size_t start = kLengthAt + length_bytes;
  if (length > bytes.size() - start) return BadHeader();

  const absl::string_view text(bytes.data() + start, length);
  NpyHeader header;
  const absl::string_view fortran = HeaderValue(text, "fortran_order");
  if (absl::StartsWith(fortran, "True")) header.order = Order::kByColumns;
  if (fortran.empty() || !ParseType(HeaderValue(text, "descr"), header) ||
      !ParseShape(HeaderValue(text, "shape"), header)) {
    return BadHeader();
  }
  input.Skip(start + length);
  return header;
}

absl::StatusOr<DenseNumbers> ReadNpyBody(Input& input, const NpyHeader& header) {
  struct Type {
    char kind;
    size_t bytes;
    absl::StatusOr<DenseNumbers> (*read)(Input&, const NpyHeader&);
  };
  static constexpr auto kTypes = std::to_array<Type>({
      {'f', 8, ReadAs<double, double>},
      {'f', 4, ReadAs<float, float>},
      {'f', 2, ReadAs<Half, float>},
      {'b', 1, ReadAs<uint8_t, uint8_t>},
      {'u', 1, ReadAs<uint8_t, uint8_t>},
      {'u', 2, ReadAs<uint16_t, float>},
      {'u', 4, ReadAs<uint32_t, double>},
      {'u', 8, ReadAs<uint64_t, double>},
      {'i', 1, ReadAs<int8_t, float>},
      {'i', 2, ReadAs<int16_t, float>},
      {'i', 4, ReadAs<int32_t, double>},
      {'i', 8, ReadAs<int64_t, double>},
  });
  const auto* type = std::ranges::find_if(
      kTypes, [&](const Type& t) { return t.kind == header.kind && t.bytes == header.item_bytes; });
  if (type == kTypes.end()) return RefuseType(header);
  if (header.shape.size() == 1 || header.shape.size() == 2) return type->read(input, header);
  return Error(Reason::kInvalidData,
               "the array has %d dimensions (%s), and only a vector or a matrix can be read; use "
               ".reshape(rows, -1)",
               header.shape.size(), absl::StrJoin(header.shape, " x "));
}

absl::StatusOr<std::vector<double>> ReadNpyVector(Input& input, const NpyHeader& header) {
  if (header.shape == std::vector<int64_t>{0}) return std::vector<double>();
  SCNPG_ASSIGN_OR_RETURN(DenseNumbers numbers, ReadNpyBody(input, header));
  if (numbers.rows != 1 && numbers.columns != 1) {
    return Error(Reason::kInvalidData,
                 "it is a matrix of %d by %d, but must be one row or one column", numbers.rows,
                 numbers.columns);
  }
  if (auto* doubles = std::get_if<std::vector<double>>(&numbers.values)) return std::move(*doubles);
  SCNPG_RETURN_IF_ERROR(
      CheckDenseShape(numbers.rows, numbers.columns, 2 * sizeof(double), input.limits()));
  const auto widen = [](const auto& narrow) {
    return std::vector<double>(narrow.begin(), narrow.end());
  };
  return std::visit(widen, numbers.values);
}

absl::StatusOr<DenseNumbers> ReadNpyValues(Input& input) {
  SCNPG_ASSIGN_OR_RETURN(const NpyHeader header, At(input.name(), ReadNpyHeader(input)));
  return At(input.name(), ReadNpyBody(input, header));
}

absl::StatusOr<Dataset> ReadNpy(Input& input, const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(DenseNumbers numbers, ReadNpyValues(input));
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, At(input.name(), FromDense(std::move(numbers), reading)));
  dataset.format = "npy";
  return dataset;
}

}  // namespace scnpg::server
