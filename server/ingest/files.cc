#include "server/ingest/files.h"

#include <algorithm>
#include <array>
#include <span>
#include <string_view>
#include <utility>
#include <vector>

#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/foreign.h"
#include "server/ingest/idx.h"
#include "server/ingest/libsvm.h"
#include "server/ingest/matrix_market.h"
#include "server/ingest/npy.h"
#include "server/ingest/npz.h"
#include "server/ingest/package.h"
#include "server/ingest/scales.h"
#include "server/ingest/table/table.h"
#include "server/ingest/values.h"

namespace scnpg::server {
namespace {

// A format that is read in one pass.
struct Format {
  v1::Format name;
  bool (*looks_like)(std::string_view head);
  absl::StatusOr<Dataset> (*read)(Input& input, const Reading& reading);
  // Whether a file cannot be in it without looking like it.
  bool has_mark = true;
};

// The first that matches is used. Text that none matches is a table.
constexpr std::array kFormats = {
    Format{v1::FORMAT_NPY, LooksLikeNpy, ReadNpy},
    Format{v1::FORMAT_IDX, LooksLikeIdx, ReadIdx},
    Format{v1::FORMAT_MATRIX_MARKET, LooksLikeMatrixMarket, ReadMatrixMarket},
    Format{v1::FORMAT_LIBSVM, LooksLikeLibsvm, ReadLibsvm, false},
};

absl::StatusOr<v1::Format> FindFormat(const Package& package) {
  if (!package.arrays().empty()) return v1::FORMAT_NPZ;
  for (const Format& format : kFormats) {
    if (format.has_mark && format.looks_like(package.head())) return format.name;
  }
  SCNPG_RETURN_IF_ERROR(RefuseForeignContent(package.file().name, package.head()));
  for (const Format& format : kFormats) {
    if (format.looks_like(package.head())) return format.name;
  }
  return v1::FORMAT_TABLE;
}

// A failure of the input comes first, since it makes the content seem to end early.
template <typename Read>
auto ReadWith(const File& file, const ReadOptions& options, const Read& read)
    -> decltype(read(std::declval<Input&>())) {
  Input input(file, options);
  auto result = read(input);
  SCNPG_RETURN_IF_ERROR(input.status());
  return result;
}

absl::StatusOr<Dataset> ReadAs(v1::Format name, const Package& package, const Reading& reading) {
  const File& file = package.file();
  const auto* format = std::ranges::find(kFormats, name, &Format::name);
  const bool one_pass = format != kFormats.end();
  if ((name == v1::FORMAT_NPZ) == package.arrays().empty() ||
      (one_pass && format->has_mark && !format->looks_like(package.head()))) {
    return Error(Reason::kUnknownFormat, "%s is not in the format that was named (--format)",
                 file.name);
  }
  if (name == v1::FORMAT_NPZ) return ReadNpz(file, package.arrays(), reading);
  if (!one_pass) return ReadTable(file, reading);
  return ReadWith(file, reading.options,
                  [&](Input& input) { return format->read(input, reading); });
}

// One value for each row or feature, in any format.
struct List {
  std::vector<double> values;
  // If they are words: the word for 0, for 1, and so on.
  std::vector<std::string> words = {};
};

absl::StatusOr<List> ReadColumnOfTable(const Package& package, const ReadOptions& options) {
  SCNPG_ASSIGN_OR_RETURN(Dataset table, ReadTable(package.file(), {{}, options}));
  if (table.features.columns() == 0)
    return List{std::move(table.response), std::move(table.label_names)};
  return Error(Reason::kInvalidData, "%s has %d columns, but must have one", package.file().name,
               table.columns.size());
}

absl::StatusOr<List> ReadList(const File& file, const ReadOptions& options) {
  SCNPG_ASSIGN_OR_RETURN(const Package package, Package::Open(file, options));
  SCNPG_ASSIGN_OR_RETURN(const v1::Format format, FindFormat(package));
  const bool text = format == v1::FORMAT_TABLE || format == v1::FORMAT_LIBSVM;
  if (text && !LooksLikeNumbers(package.head())) return ReadColumnOfTable(package, options);
  List list;
  if (text || format == v1::FORMAT_IDX || format == v1::FORMAT_NPY) {
    const auto read_binary = format == v1::FORMAT_IDX ? ReadIdxValues : ReadNpyValues;
    const auto read = text ? ReadNumbers : read_binary;
    SCNPG_ASSIGN_OR_RETURN(list.values, ReadWith(package.file(), options, read));
    return list;
  }
  SCNPG_ASSIGN_OR_RETURN(const Dataset matrix, ReadAs(format, package, {{}, options, false}));
  SCNPG_ASSIGN_OR_RETURN(list.values, At(file.name, VectorOf(matrix.features)));
  return list;
}

}  // namespace

absl::StatusOr<Dataset> ReadDataFile(const File& features, const std::optional<File>& response,
                                     const Reading& reading) {
  SCNPG_ASSIGN_OR_RETURN(const Package package, Package::Open(features, reading.options));
  v1::Format format = reading.file.format();
  if (format == v1::FORMAT_UNSPECIFIED) {
    SCNPG_ASSIGN_OR_RETURN(format, FindFormat(package));
  }
  if (response && reading.file.has_target()) {
    return Error(Reason::kInvalidRequest, "the response is either --target or --labels, not both");
  }
  Reading own = reading;
  if (response) own.file.set_no_target(true);
  SCNPG_ASSIGN_OR_RETURN(Dataset dataset, ReadAs(format, package, own));
  if (dataset.features.columns() == 0 && !reading.file.has_coding()) {
    return Error(Reason::kInvalidData,
                 "%s has no features beside its response. If its columns are not found, give "
                 "--delimiter; if it has no response, --no-target",
                 features.name);
  }
  if (!reading.file.has_coding()) NoteUnevenScales(dataset);
  if (!response) return dataset;

  SCNPG_ASSIGN_OR_RETURN(List labels, ReadList(*response, reading.options));
  SCNPG_RETURN_IF_ERROR(
      dataset.SetResponse(std::move(labels.values), response->name, features.name));
  dataset.label_names = std::move(labels.words);
  return dataset;
}

absl::StatusOr<Dataset> ReadValuesFile(const File& file, const ReadOptions& options) {
  SCNPG_ASSIGN_OR_RETURN(List list, ReadList(file, options));
  if (!list.words.empty()) {
    return Error(Reason::kInvalidData, "%s must hold numbers, but has %s", file.name,
                 QuotedList(list.words));
  }
  SCNPG_RETURN_IF_ERROR(At(file.name, CheckValues(list.values, Infinities::kAllowed)));
  Dataset dataset;
  dataset.format = "values";
  dataset.response = std::move(list.values);
  SCNPG_ASSIGN_OR_RETURN(dataset.features,
                         Matrix::FromDense(std::ssize(dataset.response), 0, Order::kByRows,
                                           std::span<const double>()));
  return dataset;
}

}  // namespace scnpg::server
