// Decides whether a table's first row is its header.

#ifndef SCNPG_SERVER_INGEST_TABLE_HEADER_H_
#define SCNPG_SERVER_INGEST_TABLE_HEADER_H_

#include <cstdint>
#include <span>
#include <vector>

#include "server/ingest/table/cell.h"
#include "server/ingest/table/sample.h"

namespace scnpg::server {

// Judges a possible header by comparing it with the rows below it.
class HeaderDetector {
 public:
  // `rows` and `is_missing` must outlive this.
  HeaderDetector(std::span<const Sample::Row> rows, size_t width, const MissingWords& is_missing);

  // For each column, whether it is mostly numbers.
  const std::vector<bool>& numeric() const { return numeric_; }

  // What a row has in the columns of numbers.
  struct Contents {
    std::vector<double> numbers;
    size_t words = 0;
  };
  Contents Examine(const Sample::Row& row) const;

  enum class Verdict : uint8_t {
    kData,
    // The row is read as data, but is unlike the other rows.
    kOddData,
    kUnclear,
    // The row is a header whose headings are numbers, such as years.
    kNumberedHeader,
    kHeader,
  };
  // `row` must be as wide as the table.
  Verdict Judge(const Sample::Row& row) const;

 private:
  struct Contrast;

  std::pair<size_t, size_t> Recurrences(const Sample::Row& row) const;
  Contrast Compare(const Sample::Row& row) const;
  bool HeadsNamedRows(const Sample::Row& row) const;
  Verdict JudgeNumbers(const Sample::Row& row, const std::vector<double>& numbers,
                       bool other_heading) const;
  Verdict JudgeContrast(const Contrast& contrast) const;
  bool has_numbers() const;

  std::span<const Sample::Row> rows_;
  const MissingWords& is_missing_;
  std::vector<bool> numeric_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_TABLE_HEADER_H_
