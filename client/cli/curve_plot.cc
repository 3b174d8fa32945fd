#include "client/cli/curve_plot.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "client/cli/format.h"
#include "client/cli/grid_table.h"
#include "client/cli/score_table.h"

namespace scnpg::cli {
namespace {

constexpr int kHeight = 6;
constexpr int kWidth = 60;
constexpr size_t kFewestPoints = 3;

struct Curve {
  std::string name;
  // One for each solution. Those that are not finite are gaps.
  std::vector<double> values;
  // The sign that makes lower values the better ones.
  double sign = 1;
};

Curve CurveOf(const v1::Result& result) {
  const v1::CrossValidation& validation = result.cross_validation();
  const bool folds = result.has_cross_validation();
  const auto& values = folds ? validation.mean() : result.criterion_values();
  return {
      .name = folds ? MeasureName(validation.measure(), result.loss())
                    : CriterionName(result.criterion()),
      .values = {values.begin(), values.begin() + std::min(values.size(), result.solutions_size())},
      .sign = HigherIsBetter(validation.measure()) ? -1.0 : 1.0};
}

// The lowest and the highest value that are drawn in their places. An overfitted end of the grid
// can be so bad that it would flatten all the rest, so the range reaches only twice as far from the
// best value as the first one lies, or far enough for half of the points.
std::pair<double, double> RangeOf(std::vector<double> finite, double sign) {
  for (double& value : finite) value *= sign;
  const double first = finite.front();
  std::ranges::sort(finite);
  const double best = finite.front();
  double worst = std::max(best + (2 * (first - best)), finite[finite.size() / 2]);
  if (worst == best || worst > finite.back()) worst = finite.back();
  return sign > 0 ? std::pair(best, worst) : std::pair(-worst, -best);
}

int ColumnOf(size_t place, size_t count) {
  return static_cast<int>(((place * (kWidth - 1)) + ((count - 1) / 2)) / (count - 1));
}

std::vector<std::string> Draw(const Curve& curve, size_t chosen, double low, double high) {
  const size_t count = curve.values.size();
  std::vector<std::string> canvas(kHeight, std::string(kWidth, ' '));
  const auto put = [&](size_t place, char mark) {
    const double value = curve.values[place];
    if (!std::isfinite(value)) return;
    const double depth = high > low ? std::clamp((high - value) / (high - low), 0.0, 1.0) : 1.0;
    canvas[std::lround(depth * (kHeight - 1))][ColumnOf(place, count)] = mark;
  };
  for (size_t place = 0; place < count; ++place) {
    const double value = curve.values[place];
    const char beyond = value > high ? '^' : 'v';
    put(place, value >= low && value <= high ? '*' : beyond);
  }
  for (std::string& row : canvas) row[ColumnOf(chosen, count)] = ':';
  put(chosen, 'O');
  return canvas;
}

// The label of the chosen column, and those of the ends where it leaves them room.
std::string Labels(const std::string& first, const std::string& chosen, int column,
                   const std::string& last) {
  std::string line(kWidth, ' ');
  const auto size = static_cast<int>(chosen.size());
  const auto start = static_cast<size_t>(std::clamp(column - (size / 2), 0, kWidth - size));
  line.replace(start, chosen.size(), chosen);
  if (first.size() + 2 <= start) line.replace(0, first.size(), first);
  if (start + chosen.size() + 2 + last.size() <= line.size())
    line.replace(line.size() - last.size(), last.size(), last);
  return line;
}

std::string TickText(const v1::Solution& solution) {
  return solution.has_max_support() ? Count(solution.max_support())
                                    : absl::StrFormat("%.3g", solution.lambda());
}

}  // namespace

std::string CurvePlot(const v1::Result& result) {
  Curve curve = CurveOf(result);
  // A criterion has no values for the largest supports.
  while (!curve.values.empty() && !std::isfinite(curve.values.back())) curve.values.pop_back();
  std::vector<double> finite = curve.values;
  std::erase_if(finite, [](double value) { return !std::isfinite(value); });
  const auto chosen = static_cast<size_t>(result.selected());
  if (finite.size() < kFewestPoints || chosen >= curve.values.size()) return "";

  const auto [low, high] = RangeOf(std::move(finite), curve.sign);
  const std::vector<std::string> canvas = Draw(curve, chosen, low, high);
  std::vector<std::string> margin(kHeight);
  margin.front() = high > low ? Brief(high) : "";
  margin[(kHeight - 1) / 2] = curve.name;
  margin.back() = Brief(low);
  Table table({{""}, {"", Table::Align::kLeft}});
  for (int row = 0; row < kHeight; ++row) table.Add({margin[row], "|" + canvas[row]});

  const int column = ColumnOf(chosen, curve.values.size());
  std::string axis(kWidth, '-');
  axis[column] = '+';
  table.Add({"", "+" + axis});
  const v1::Solution& first = result.solutions(0);
  const v1::Solution& answer = result.solutions(result.selected());
  const v1::Solution& last = result.solutions(static_cast<int>(curve.values.size()) - 1);
  table.Add({GridNoun(result), " " + Labels(TickText(first), TickText(answer) + " (chosen)", column,
                                            TickText(last))});
  if (!first.has_max_support()) {
    table.Add({"support", " " + Labels(Count(first.support_size()), Count(answer.support_size()),
                                       column, Count(last.support_size()))});
  }
  return table.Text("  ");
}

}  // namespace scnpg::cli
