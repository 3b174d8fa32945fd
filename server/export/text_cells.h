// Formats numbers and users' text for CSV and JSON files.

#ifndef SCNPG_SERVER_EXPORT_TEXT_CELLS_H_
#define SCNPG_SERVER_EXPORT_TEXT_CELLS_H_

#include <string>
#include <string_view>

namespace scnpg::server {

// The shortest text that reads back as the same number.
std::string Exact(double value);

// Returns printable text that a spreadsheet reads as one cell of text, and never as a formula.
std::string CsvCell(std::string_view text);

// Like CsvCell, but a label such as -1 stays a number, since that is not a formula.
std::string CsvLabel(std::string_view label);

// Returns a JSON string in ASCII, so that it is safe for a terminal.
std::string JsonString(std::string_view text);

// Returns a JSON number, or null if the value is not finite. A whole number keeps a ".0", so that
// its type does not vary.
std::string JsonNumber(double value);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_EXPORT_TEXT_CELLS_H_
