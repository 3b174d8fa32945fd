#include "server/ingest/model/grid_point.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "server/base/did_you_mean.h"
#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// With fewer digits, 0.1 would match a lambda of 0.14.
constexpr int kFewestDigits = 3;
constexpr int kAllDigits = std::numeric_limits<double>::max_digits10;

absl::StatusOr<int> PlaceOfChoice(const std::string& word, const GridPoints& grid) {
  const std::optional<int> place = word == "min" ? grid.index_min : grid.index_1se;
  if (place && *place >= 0 && *place < std::ssize(grid.values)) return *place;
  return Fault(Reason::kInvalidRequest, "%s names the choice of a cross-validation, and %s",
               Option("at", word), grid.cross_validated ? "this one made none" : "this fit is none")
      .Of("at")
      .Remedy("give it a %s of the fit, or leave it out", grid.are_sizes ? "size" : "lambda");
}

// Returns the indices of the values that round to `wanted`, at the highest precision at which any
// does.
std::vector<int> PlacesLike(double wanted, const std::vector<double>& values) {
  std::vector<int> places;
  for (int digits = kAllDigits; digits >= kFewestDigits && places.empty(); --digits) {
    for (int place = 0; place < std::ssize(values); ++place) {
      if (ParseNumber(absl::StrFormat("%.*g", digits, values[place])) == wanted)
        places.push_back(place);
    }
  }
  return places;
}

absl::StatusOr<int> PlaceOfNumber(double wanted, const GridPoints& grid) {
  const std::vector<double>& values = grid.values;
  const auto nearest =
      std::ranges::min_element(values, {}, [&](double value) { return std::abs(value - wanted); });
  if (*nearest == wanted) return static_cast<int>(nearest - values.begin());
  const std::vector<int> alike = grid.are_sizes ? std::vector<int>() : PlacesLike(wanted, values);
  if (alike.size() == 1) return alike[0];
  return Fault(Reason::kInvalidRequest, "%s is %s, %s %s of the fit", Option("at"),
               FormatNumber(wanted), alike.empty() ? "which is no" : "which could be more than one",
               grid.are_sizes ? "size" : "lambda")
      .Of("at")
      .Remedy("the nearest is %s", Option("at", FormatNumber(*nearest)));
}

}  // namespace

absl::StatusOr<int> PlaceAt(const std::string& at, const GridPoints& grid) {
  const std::vector<std::string> words = {"min", "1se"};
  if (std::ranges::count(words, at) > 0) return PlaceOfChoice(at, grid);
  if (const double number = ParseNumber(at).value_or(NAN); std::isfinite(number))
    return PlaceOfNumber(number, grid);
  return Fault(Reason::kInvalidRequest, "%s is %s%s, but must be min, 1se or a %s of the fit",
               Option("at"), Quoted(at), DidYouMean(at, words), grid.are_sizes ? "size" : "lambda")
      .Of("at");
}

}  // namespace scnpg::server
