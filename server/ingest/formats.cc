#include "server/ingest/formats.h"

#include <algorithm>
#include <array>

#include "server/ingest/idx.h"
#include "server/ingest/libsvm.h"
#include "server/ingest/matrix_market.h"
#include "server/ingest/npy.h"
#include "server/ingest/npz.h"
#include "server/ingest/table/table.h"
#include "server/ingest/unsupported_formats.h"
#include "server/ingest/workbook/workbook.h"

namespace scnpg::server {
namespace {

// A format that is read in one pass.
struct Format {
  v1::Format name;
  bool (*looks_like)(std::string_view head);
  absl::StatusOr<Dataset> (*read)(Input& input, const Reading& reading);
  // Whether every file in this format begins with a signature that `looks_like` recognizes.
  bool has_mark = true;
};

// The first that matches is used. Text that none matches is a table.
constexpr std::array kFormats = {
    Format{v1::FORMAT_NPY, LooksLikeNpy, ReadNpy},
    Format{v1::FORMAT_IDX, LooksLikeIdx, ReadIdx},
    Format{v1::FORMAT_MATRIX_MARKET, LooksLikeMatrixMarket, ReadMatrixMarket},
    Format{v1::FORMAT_LIBSVM, LooksLikeLibsvm, ReadLibsvm, false},
};

// Returns FORMAT_UNSPECIFIED unless the file is in a format that is a zip of several files.
v1::Format FormatOfZip(const Package& package) {
  if (package.members().empty()) return v1::FORMAT_UNSPECIFIED;
  return LooksLikeWorkbook(package.members()) ? v1::FORMAT_XLSX : v1::FORMAT_NPZ;
}

}  // namespace

absl::StatusOr<v1::Format> FindFormat(const Package& package) {
  if (!package.members().empty()) return FormatOfZip(package);
  for (const Format& format : kFormats) {
    if (format.has_mark && format.looks_like(package.head())) return format.name;
  }
  SCNPG_RETURN_IF_ERROR(RefuseUnsupportedContent(package.file().name, package.head()));
  for (const Format& format : kFormats) {
    if (format.looks_like(package.head())) return format.name;
  }
  return v1::FORMAT_TABLE;
}

absl::StatusOr<Dataset> ReadAs(v1::Format name, const Package& package, const Reading& reading) {
  const File& file = package.file();
  const auto* format = std::ranges::find(kFormats, name, &Format::name);
  const bool one_pass = format != kFormats.end();
  const bool zipped = name == v1::FORMAT_NPZ || name == v1::FORMAT_XLSX;
  if (FormatOfZip(package) != (zipped ? name : v1::FORMAT_UNSPECIFIED) ||
      (one_pass && format->has_mark && !format->looks_like(package.head()))) {
    return Fault(Reason::kUnknownFormat, "%s is not in the format that was named", file.name)
        .Of("format")
        .Remedy("leave out %s, and it is found from the content", Option("format"));
  }
  if (name == v1::FORMAT_NPZ) return ReadNpz(file, package.members(), reading);
  if (name == v1::FORMAT_XLSX) return ReadWorkbook(file, package.members(), reading);
  if (!one_pass) return ReadTable(file, reading);
  return ReadWith(file, reading.options,
                  [&](Input& input) { return format->read(input, reading); });
}

}  // namespace scnpg::server
