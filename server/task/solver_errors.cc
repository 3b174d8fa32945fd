#include "server/task/solver_errors.h"

#include <algorithm>
#include <array>

#include "absl/strings/numbers.h"
#include "proto/option_catalog.h"
#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// The phrases with which the solver's messages begin when they name no field, such as for one entry
// of a list. Each comes with the option at fault.
constexpr auto kPhrases = std::to_array<std::pair<std::string_view, const char*>>({
    {"the weight ", "weights"},
    {"the offset ", "offset"},
    {"the penalty factor ", "penalty_factors"},
    {"the lower bound ", "lower"},
    {"the upper bound ", "upper"},
    {"the fold id ", "fold_ids"},
    {"the number of distinct fold_ids ", "fold_ids"},
    {"the role ", "splits"},
    {"the number of splits ", "splits"},
    {"the lambda ", "lambdas"},
    {"the number of lambdas ", "lambdas"},
    {"the lasso start's lambda ", "init_lambda"},
    {"the start", "init"},
    {"the method ", "method"},
    {"the response ", "loss"},
    {"the time ", "target"},
    {"the event ", "event"},
    {"the entry ", "entry"},
    {"the stratum ", "strata"},
    {"the group ", "groups"},
    {"an information criterion ", "select"},
});

// Returns the row that a message names, or 0 if it names none.
int64_t RowIn(std::string_view message) {
  constexpr std::string_view kBefore = " in row ";
  const size_t at = message.find(kBefore);
  if (at == std::string_view::npos) return 0;
  message.remove_prefix(at + kBefore.size());
  int64_t row = 0;
  return absl::SimpleAtoi(std::string(message.substr(0, message.find(' '))), &row) ? row : 0;
}

}  // namespace

absl::Status InOptionsTerms(const absl::Status& of_solver) {
  if (!absl::IsInvalidArgument(of_solver)) return of_solver;
  const std::string message(of_solver.message());
  for (const auto& [phrase, option] : kPhrases) {
    if (!message.starts_with(phrase)) continue;
    Fault fault = Fault(of_solver).Of(option);
    const int64_t row = RowIn(message);
    return row > 0 ? fault.In({.row = row}) : fault;
  }
  const std::string word = message.substr(0, message.find(' '));
  const auto entry = std::ranges::find_if(OptionCatalog(), [&](const CatalogEntry& option) {
    return option.path.back()->name() == word;
  });
  if (entry == OptionCatalog().end()) return of_solver;
  const std::string& option = entry->description.name();
  return Fault(Reworded(of_solver, Option(option) + message.substr(word.size()))).Of(option);
}

}  // namespace scnpg::server
