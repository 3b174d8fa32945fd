#include "client/cli/coefficient_table.h"

#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_replace.h"
#include "client/cli/format.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

void AppendRows(absl::string_view prefix, const v1::Solution& solution, std::string& table) {
  absl::StrAppend(&table, prefix, ",(intercept),", Exact(solution.intercept()), "\n");
  const v1::Coefficients& coefficients = solution.coefficients();
  for (int i = 0; i < coefficients.indices_size(); ++i) {
    absl::StrAppend(&table, prefix, coefficients.indices(i), ",", CsvCell(coefficients.names(i)),
                    ",", Exact(coefficients.values(i)), "\n");
  }
}

}  // namespace

std::string CsvCell(absl::string_view name) {
  std::string text = client::Printable(name);
  // A spreadsheet would run the name as a formula.
  if (!text.empty() && absl::StrContains("=+-@", text.front())) text.insert(0, "'");
  if (text.find_first_of(",;\"") == std::string::npos) return text;
  return absl::StrCat("\"", absl::StrReplaceAll(text, {{"\"", "\"\""}}), "\"");
}

std::string CoefficientTable(const Outcome& outcome) {
  std::string table = "index,name,value\n";
  if (!outcome.job.spec().has_path()) {
    AppendRows("", *outcome.answer(), table);
    return table;
  }
  table.insert(0, "lambda,");
  for (const v1::Solution& solution : outcome.result.solutions()) {
    AppendRows(Exact(solution.lambda()) + ",", solution, table);
  }
  return table;
}

}  // namespace scnpg::cli
