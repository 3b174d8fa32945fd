#include "client/cli/tuning_table.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cli/score_table.h"
#include "client/cli/solution_cells.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

constexpr size_t kMostShown = 6;

using Candidate = v1::CrossValidation::Candidate;

// A candidate has a setting only for the shapes of its own penalty.
std::vector<std::string> TunedOptions(const v1::CrossValidation& validation) {
  std::vector<std::string> options;
  for (const Candidate& candidate : validation.candidates()) {
    for (const v1::Setting& setting : candidate.settings()) {
      if (std::ranges::count(options, setting.option()) == 0) options.push_back(setting.option());
    }
  }
  return options;
}

std::vector<int> PlacesShown(const v1::CrossValidation& validation, bool full) {
  std::vector<int> places(validation.candidates_size());
  std::iota(places.begin(), places.end(), 0);
  if (full || places.size() <= kMostShown) return places;
  std::ranges::stable_sort(places, {}, [&](int place) {
    const double mean = validation.candidates(place).mean();
    const double badness = HigherIsBetter(validation.measure()) ? -mean : mean;
    return std::pair(place != validation.winner(),
                     std::isnan(mean) ? std::numeric_limits<double>::infinity() : badness);
  });
  places.resize(kMostShown - 1);
  std::ranges::sort(places);
  return places;
}

std::string Remarks(const Candidate& candidate, bool is_winner) {
  std::vector<std::string> remarks = {is_winner && !std::isnan(candidate.mean()) ? "chosen" : "",
                                      Remark(candidate.termination())};
  std::erase(remarks, "");
  return absl::StrJoin(remarks, ", ");
}

}  // namespace

std::string TuningTable(const v1::Result& result, bool full) {
  const v1::CrossValidation& validation = result.cross_validation();
  if (validation.candidates().empty()) return "";
  const std::vector<std::string> options = TunedOptions(validation);
  // On grids of sizes every lambda is 0.
  const bool lambdas = !result.solutions(0).has_max_support() ||
                       std::ranges::any_of(validation.candidates(), [](const Candidate& candidate) {
                         return candidate.lambda() > 0;
                       });
  std::vector<Table::Column> columns;
  columns.reserve(options.size() + 4);
  for (const std::string& option : options) columns.push_back({Dashed(option), kLeft});
  columns.push_back(
      {absl::StrCat("best ", MeasureName(validation.measure(), result.loss())), kLeft});
  if (lambdas) columns.push_back({"lambda"});
  columns.insert(columns.end(), {{"support"}, {"", kLeft}});

  Table table(std::move(columns));
  const std::vector<int> places = PlacesShown(validation, full);
  for (const int place : places) {
    const Candidate& candidate = validation.candidates(place);
    std::vector<std::string> cells;
    for (const std::string& option : options) {
      const auto setting = std::ranges::find(candidate.settings(), option, &v1::Setting::option);
      cells.push_back(setting == candidate.settings().end() ? "" : setting->value());
    }
    const bool scored = !std::isnan(candidate.mean());
    cells.push_back(WithError(candidate.mean(), candidate.standard_error()));
    if (lambdas) cells.push_back(scored ? Brief(candidate.lambda()) : "-");
    cells.push_back(scored ? Count(candidate.support_size()) : "-");
    cells.push_back(Remarks(candidate, place == validation.winner()));
    table.Add(std::move(cells));
  }
  const int64_t hidden = validation.candidates_size() - std::ssize(places);
  return table.Text("  ") +
         (hidden > 0
              ? Paragraph(absl::StrCat("and ", Count(hidden), " no better; --full lists all"))
              : "");
}

}  // namespace scnpg::cli
