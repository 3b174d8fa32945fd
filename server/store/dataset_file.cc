#include "server/store/dataset_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>
#include <xxhash.h>

#include <algorithm>
#include <array>
#include <bit>
#include <cerrno>
#include <cstring>
#include <limits>
#include <memory>
#include <span>

#include "scnpg/storage/v1/storage.pb.h"
#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// MADV_POPULATE_READ, which the headers of older systems lack. An older kernel refuses it.
constexpr int kPopulateRead = 22;

using Bytes = std::span<const std::byte>;
using Header = storage::v1::DatasetHeader;

static_assert(std::endian::native == std::endian::little, "arrays are mapped as they are stored");

constexpr std::array kMagic = {'S', 'C', 'N', 'P', 'G', 'D', 'S', '\n'};
// A file has the oldest version that can hold it. Several responses need the second.
constexpr uint64_t kVersion = 2;
constexpr size_t kAlignment = 64;

// The first two fields are the same in every version.
struct Preamble {
  std::array<char, 8> magic = kMagic;
  uint64_t version = kVersion;
  uint64_t checksum = 0;
  uint64_t header_bytes = 0;
};

// In the order of Header::Encoding, from 1.
constexpr std::array kTypes = {ValueType::kPattern, ValueType::kUint8, ValueType::kFloat32,
                               ValueType::kFloat64};

// Each section begins at a multiple of kAlignment.
size_t PaddingAfter(size_t bytes) { return -bytes % kAlignment; }

// The hashes are chained, so that the sections need not lie together in memory.
uint64_t ChecksumOfSections(std::span<const Bytes> sections) {
  uint64_t sum = 0;
  for (const Bytes section : sections) {
    sum = XXH3_64bits_withSeed(section.data(), section.size(), sum);
  }
  return sum;
}

template <typename T>
std::span<const T> As(Bytes bytes) {
  return {reinterpret_cast<const T*>(bytes.data()), bytes.size() / sizeof(T)};
}

// Takes sections from the front of a file.
class Sections {
 public:
  explicit Sections(Bytes file) : rest_(file) {}

  // Returns the next section, which is empty if the file is too short.
  Bytes Take(uint64_t size) {
    overrun_ |= size > rest_.size() || size + PaddingAfter(size) > rest_.size();
    if (overrun_) return {};
    const Bytes section = rest_.first(size);
    rest_ = rest_.subspan(size + PaddingAfter(size));
    return section;
  }
  bool fit_exactly() const { return !overrun_ && rest_.empty(); }

 private:
  Bytes rest_;
  bool overrun_ = false;
};

absl::Status Damage(const char* what) { return Error(Reason::kDamaged, "%s", what); }

absl::StatusOr<Dataset> Parse(const std::string& id, Bytes file,
                              std::shared_ptr<const void> mapping) {
  Sections sections(file);
  Preamble preamble;
  std::memcpy(&preamble, sections.Take(sizeof preamble).data(), sizeof preamble);
  if (preamble.magic != kMagic) return Damage("it is not a dataset file");
  if (preamble.version > kVersion) {
    return Error(Reason::kNewerFormat,
                 "its file has format version %d, and this server reads up to version %d",
                 preamble.version, kVersion);
  }
  const Bytes description = sections.Take(preamble.header_bytes);
  Header header;
  if (description.size() > std::numeric_limits<int>::max() ||
      !header.ParseFromArray(description.data(), static_cast<int>(description.size()))) {
    return Damage("its header cannot be read");
  }
  const Bytes values = sections.Take(header.values_bytes());
  const Bytes starts = sections.Take(header.column_starts_bytes());
  const Bytes indices = sections.Take(header.row_indices_bytes());
  const Bytes response = sections.Take(header.response_bytes());
  const Bytes signal = sections.Take(header.signal_bytes());
  const Bytes side = sections.Take(header.side_bytes());
  if (!sections.fit_exactly()) return Damage("its file has the wrong length");
  if (ChecksumOfSections(std::array{description, values, starts, indices, response, signal,
                                    side}) != preamble.checksum) {
    return Damage("its checksum does not match");
  }
  if (header.id() != id) return Damage("its file holds another dataset");

  Dataset dataset;
  dataset.format = header.format();
  dataset.response.assign(As<double>(response).begin(), As<double>(response).end());
  dataset.signal.assign(As<double>(signal).begin(), As<double>(signal).end());
  dataset.feature_names.assign(header.feature_names().begin(), header.feature_names().end());
  if (header.has_first_index()) dataset.first_index = header.first_index();
  if (header.has_coding()) dataset.coding = header.coding();
  dataset.label_names.assign(header.label_names().begin(), header.label_names().end());
  dataset.side_names.assign(header.side_names().begin(), header.side_names().end());
  dataset.dropped_rows.assign(header.dropped_rows().begin(), header.dropped_rows().end());
  dataset.side_values.assign(As<double>(side).begin(), As<double>(side).end());
  dataset.reader_version = header.reader_version();
  dataset.response_name = header.response_name();
  dataset.response_names.assign(header.response_names().begin(), header.response_names().end());
  dataset.response_may_wrap = header.response_may_wrap();
  dataset.response_is_default = header.response_is_default();
  dataset.side_columns.assign(header.side_columns().begin(), header.side_columns().end());
  dataset.row_names = {std::move(*header.mutable_row_names()), header.row_names_heading(),
                       header.row_names_declared()};
  dataset.remembered = header.reading();
  if (header.has_model()) dataset.model = std::move(*header.mutable_model());
  const auto none_or = [](const auto& list, int64_t size) {
    return list.empty() || std::ssize(list) == size;
  };
  if (header.encoding() < 1 || header.encoding() > std::ssize(kTypes) ||
      !none_or(dataset.response, dataset.response_count() * header.row_count()) ||
      std::ssize(dataset.side_values) != header.side_names_size() * header.row_count() ||
      !none_or(dataset.signal, header.feature_count()) ||
      !none_or(dataset.feature_names, header.feature_count())) {
    return Damage("its header does not fit its arrays");
  }
  absl::StatusOr<Matrix> features =
      Matrix::View({header.row_count(), header.feature_count(), kTypes.at(header.encoding() - 1),
                    values, As<int64_t>(starts), As<int32_t>(indices)},
                   std::move(mapping));
  if (!features.ok()) return Error(Reason::kDamaged, "%s", features.status().message());
  dataset.features = *std::move(features);
  return dataset;
}

}  // namespace

absl::Status WriteDatasetFile(const std::string& id, const Dataset& dataset, const OpenFile& file) {
  const Matrix::Arrays& matrix = dataset.features.arrays();
  const Bytes response = as_bytes(std::span(dataset.response));
  const Bytes signal = as_bytes(std::span(dataset.signal));
  const Bytes side = as_bytes(std::span(dataset.side_values));
  Header header;
  header.set_id(id);
  header.set_format(dataset.format);
  header.set_row_count(matrix.rows);
  header.set_feature_count(matrix.columns);
  header.set_encoding(
      static_cast<Header::Encoding>(std::ranges::find(kTypes, matrix.type) - kTypes.begin() + 1));
  header.mutable_feature_names()->Add(dataset.feature_names.begin(), dataset.feature_names.end());
  if (dataset.first_index) header.set_first_index(*dataset.first_index);
  header.set_values_bytes(matrix.values.size());
  header.set_column_starts_bytes(matrix.column_starts.size_bytes());
  header.set_row_indices_bytes(matrix.row_indices.size_bytes());
  header.set_response_bytes(response.size());
  header.set_signal_bytes(signal.size());
  header.set_side_bytes(side.size());
  if (dataset.coding) *header.mutable_coding() = *dataset.coding;
  header.mutable_label_names()->Add(dataset.label_names.begin(), dataset.label_names.end());
  header.mutable_side_names()->Add(dataset.side_names.begin(), dataset.side_names.end());
  header.mutable_dropped_rows()->Add(dataset.dropped_rows.begin(), dataset.dropped_rows.end());
  header.set_reader_version(dataset.reader_version);
  header.set_response_name(dataset.response_name);
  header.mutable_response_names()->Add(dataset.response_names.begin(),
                                       dataset.response_names.end());
  header.set_response_may_wrap(dataset.response_may_wrap);
  header.set_response_is_default(dataset.response_is_default);
  header.mutable_side_columns()->Add(dataset.side_columns.begin(), dataset.side_columns.end());
  header.set_row_names(dataset.row_names.text);
  header.set_row_names_heading(dataset.row_names.heading);
  header.set_row_names_declared(dataset.row_names.declared);
  *header.mutable_reading() = dataset.remembered;
  if (dataset.model) *header.mutable_model() = *dataset.model;
  if (header.ByteSizeLong() > std::numeric_limits<int>::max()) {
    return Error(Reason::kTooLarge,
                 "the names of the dataset's rows and features take more than 2 GiB");
  }
  const std::string description = header.SerializeAsString();

  const auto sections = std::to_array<Bytes>(
      {as_bytes(std::span(description)), matrix.values, as_bytes(matrix.column_starts),
       as_bytes(matrix.row_indices), response, signal, side});
  const Preamble preamble = {.version = dataset.response_names.empty() ? 1 : kVersion,
                             .checksum = ChecksumOfSections(sections),
                             .header_bytes = description.size()};
  const auto append = [&](Bytes section) {
    static constexpr std::array<std::byte, kAlignment> kZeros = {};
    SCNPG_RETURN_IF_ERROR(file.WriteThrough(section));
    return file.Write(Bytes(kZeros).first(PaddingAfter(section.size())));
  };
  SCNPG_RETURN_IF_ERROR(append(as_bytes(std::span(&preamble, 1))));
  for (const Bytes section : sections) SCNPG_RETURN_IF_ERROR(append(section));
  return absl::OkStatus();
}

absl::StatusOr<Dataset> MapDatasetFile(const std::string& id, const std::filesystem::path& path) {
  if (access(path.c_str(), F_OK) != 0 && errno == ENOENT) return Damage("its file is missing");
  SCNPG_ASSIGN_OR_RETURN(const OpenFile file, OpenFile::Open(path, O_RDONLY));
  const off_t end = lseek(file.descriptor(), 0, SEEK_END);
  if (std::cmp_less(end, kAlignment)) return Damage("its file has the wrong length");
  const auto size = static_cast<size_t>(end);
  SCNPG_ASSIGN_OR_RETURN(std::shared_ptr<void> mapping, file.Map(size));
  void* const start = mapping.get();
  // A page that the disk cannot read is an error here, and would be SIGBUS later. Kernels before
  // 5.14 do not know the advice.
  if (madvise(start, size, kPopulateRead) != 0 && errno == EFAULT) {
    return Damage("the disk cannot read its file");
  }
  return Parse(id, {static_cast<const std::byte*>(start), size}, std::move(mapping));
}

}  // namespace scnpg::server
