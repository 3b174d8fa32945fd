#include "server/ingest/files.h"

#include <array>
#include <span>
#include <string_view>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/idx.h"
#include "server/ingest/libsvm.h"
#include "server/ingest/values.h"

namespace scnpg::server {
namespace {

struct Format {
  bool (*looks_like)(std::string_view head);
  absl::StatusOr<Dataset> (*read)(Input& input);
};

// The first that matches is used.
constexpr std::array kFormats = {
    Format{LooksLikeIdx, ReadIdx},
    Format{LooksLikeLibsvm, ReadLibsvm},
};

absl::StatusOr<Dataset> ReadAnyFormat(Input& input) {
  const std::string_view head = input.Peek(Input::kMaxPeek).substr(0, Input::kMaxPeek);
  for (const Format& format : kFormats) {
    if (format.looks_like(head)) return format.read(input);
  }
  return Error(Reason::kUnknownFormat,
               "%s is in no format that this server reads: LIBSVM (\"label index:value ...\") or "
               "IDX, plain or compressed. It begins with %s",
               input.name(), Quoted(head.substr(0, head.find_first_of("\r\n", 1))));
}

// Opens `file` for `read`, and refuses what no reader could take.
template <typename Read>
auto ReadWith(const File& file, const ReadOptions& options, const Read& read)
    -> decltype(read(std::declval<Input&>())) {
  Input input(file, options);
  const std::string_view head = input.Peek(1);
  SCNPG_RETURN_IF_ERROR(input.status());
  if (head.empty()) return Error(Reason::kInvalidData, "%s is empty", file.name);
  auto result = read(input);
  SCNPG_RETURN_IF_ERROR(input.status());
  return result;
}

absl::StatusOr<std::vector<double>> ReadList(const File& file, const ReadOptions& options,
                                             Infinities infinities) {
  return ReadWith(file, options, [=](Input& input) { return ReadValues(input, infinities); });
}

}  // namespace

absl::StatusOr<Dataset> ReadDataFile(const File& features, const std::optional<File>& response,
                                     const ReadOptions& options) {
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, ReadWith(features, options, ReadAnyFormat));
  if (!response) return dataset;
  SCNPG_ASSIGN_OR_RETURN(dataset.response, ReadList(*response, options, Infinities::kRefused));
  if (std::ssize(dataset.response) != dataset.features.rows()) {
    return Error(Reason::kInvalidData, "%s holds %d numbers, but %s has %d rows", response->name,
                 dataset.response.size(), features.name, dataset.features.rows());
  }
  return dataset;
}

absl::StatusOr<Dataset> ReadValuesFile(const File& file, const ReadOptions& options) {
  Dataset dataset;
  dataset.format = "values";
  SCNPG_ASSIGN_OR_RETURN(dataset.response, ReadList(file, options, Infinities::kAllowed));
  SCNPG_ASSIGN_OR_RETURN(dataset.features,
                         Matrix::FromDense(std::ssize(dataset.response), 0, Order::kByRows,
                                           std::span<const double>()));
  return dataset;
}

}  // namespace scnpg::server
