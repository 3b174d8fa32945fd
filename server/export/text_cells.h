// Numbers and users' text as they are written into files.

#ifndef SCNPG_SERVER_EXPORT_TEXT_CELLS_H_
#define SCNPG_SERVER_EXPORT_TEXT_CELLS_H_

#include <string>
#include <string_view>

namespace scnpg::server {

// The shortest text that reads back as the same number.
std::string Exact(double value);

// Printable, and such that a spreadsheet takes it for one cell of text.
std::string CsvCell(std::string_view text);

// The same, but a label such as -1 stays a number, which is no formula.
std::string CsvLabel(std::string_view label);

// In quotes, and in ASCII, so that it is safe for a terminal.
std::string JsonString(std::string_view text);

// Null if it is not finite. A whole number keeps a ".0", so that its type does not vary.
std::string JsonNumber(double value);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_EXPORT_TEXT_CELLS_H_
