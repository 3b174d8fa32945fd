#include "client/cli/score_table.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "client/cli/format.h"
#include "client/cli/solution_cells.h"
#include "proto/words.h"

namespace scnpg::cli {
namespace {

constexpr size_t kMostClassesShown = 6;

struct ScoredRows {
  const char* name;
  const v1::Score* score;
  // Null for test rows, which have no folds to give a standard error.
  const v1::HeldOutScore* folds;
};

std::vector<ScoredRows> ScoredRowsOf(const FinishedJob& finished) {
  const v1::CrossValidation& validation = finished.result.cross_validation();
  std::vector<ScoredRows> all;
  if (validation.has_held_out())
    all.push_back({"held-out", &validation.held_out().score(), &validation.held_out()});
  if (validation.has_outer())
    all.push_back({"outer", &validation.outer().score(), &validation.outer()});
  if (const v1::Score& test = finished.answer()->test(); IsSet(test))
    all.push_back({"test", &test, nullptr});
  return all;
}

struct Figure {
  absl::string_view name;
  bool (v1::Score::*has)() const;
  double (v1::Score::*value)() const;
  // Whether it is at most 1, whatever the units of the response.
  bool is_share;
};

constexpr auto kFigures = std::to_array<Figure>({
    {"R2", &v1::Score::has_r2, &v1::Score::r2, true},
    {"RMSE", &v1::Score::has_rmse, &v1::Score::rmse, false},
    {"MSE", &v1::Score::has_mse, &v1::Score::mse, false},
    {"AUC", &v1::Score::has_auc, &v1::Score::auc, true},
    {"accuracy", &v1::Score::has_accuracy, &v1::Score::accuracy, true},
    {"c-index", &v1::Score::has_c_index, &v1::Score::c_index, true},
});

std::string Cell(const Figure& figure, const v1::Score& score) {
  const double value = (score.*figure.value)();
  if (!(score.*figure.has)() || std::isnan(value)) return "";
  return figure.is_share && value > -10 ? absl::StrFormat("%.4f", value) : Brief(value);
}

// Returns the scores that any of the rows have. The MSE is shown only in place of its root, which
// older results lack.
std::vector<Figure> FiguresOf(const std::vector<ScoredRows>& all, absl::string_view measure) {
  std::vector<Figure> figures;
  for (const Figure& figure : kFigures) {
    const auto shows = [&](const ScoredRows& rows) {
      return !Cell(figure, *rows.score).empty() &&
             !(figure.name == "MSE" && rows.score->has_rmse());
    };
    if (figure.name != measure && std::ranges::any_of(all, shows)) figures.push_back(figure);
  }
  return figures;
}

std::vector<std::string> MeasureCells(const ScoredRows& rows, absl::string_view measure) {
  if (const v1::HeldOutScore* folds = rows.folds) {
    return {WithError(folds->mean(), folds->standard_error()),
            WithError(folds->null_mean(), folds->null_standard_error())};
  }
  const auto* const same = std::ranges::find(kFigures, measure, &Figure::name);
  return {same == kFigures.end() ? "" : Cell(*same, *rows.score), ""};
}

std::string FlatteryNote(const FinishedJob& finished) {
  const v1::CrossValidation& validation = finished.result.cross_validation();
  if (!validation.has_held_out()) return "";
  const bool tested = IsSet(finished.answer()->test());
  const char* rest = tested ? "The test score is unflattered." : "Only --outer-folds avoids that.";
  if (!tested && !validation.split_scores().empty()) rest = "Only --test avoids that.";
  if (validation.has_outer())
    rest = tested ? "The other two are unflattered." : "Only the outer one is unflattered.";
  return Paragraph(absl::StrCat("Choosing by the held-out score flatters it. ", rest));
}

std::vector<std::string> ClassNames(const v1::Result& result) {
  if (!result.loss().has_logistic()) return {result.outputs().begin(), result.outputs().end()};
  return {absl::StrJoin(result.classes().negative(), ","),
          absl::StrJoin(result.classes().positive(), ",")};
}

// Rows count by their weights, which need not be whole.
std::string Tally(double weight) {
  const double whole = std::round(weight);
  const bool is_count = std::abs(weight - whole) < 1e-6 && whole < 1e15;
  return is_count ? Count(static_cast<int64_t>(whole)) : Brief(weight);
}

// The tables of all the rows, side by side.
std::string Confusions(const std::vector<ScoredRows>& all,
                       const std::vector<std::string>& classes) {
  std::vector<Table::Column> columns = {{"true", kLeft}};
  for (const ScoredRows& rows : all) {
    columns.push_back({absl::StrCat(" ", rows.name, " as")});
    for (const std::string& name : classes) columns.push_back({name});
  }
  Table table(std::move(columns));
  const auto count = static_cast<int>(classes.size());
  for (int truth = 0; truth < count; ++truth) {
    std::vector<std::string> cells = {classes[truth]};
    for (const ScoredRows& rows : all) {
      cells.emplace_back();
      for (int k = 0; k < count; ++k)
        cells.push_back(Tally(rows.score->confusion((truth * count) + k)));
    }
    table.Add(std::move(cells));
  }
  return table.Text("  ");
}

}  // namespace

const char* MeasureName(v1::Measure measure, const v1::Loss& loss) {
  switch (measure) {
    case v1::MEASURE_MSE:
      return "MSE";
    case v1::MEASURE_ERROR_RATE:
      return "error rate";
    case v1::MEASURE_AUC:
      return "AUC";
    case v1::MEASURE_C_INDEX:
      return "c-index";
    default:
      return loss.has_squared() ? "MSE" : "deviance";
  }
}

bool HigherIsBetter(v1::Measure measure) {
  return measure == v1::MEASURE_AUC || measure == v1::MEASURE_C_INDEX;
}

std::string CriterionName(v1::Criterion criterion) {
  return absl::AsciiStrToUpper(Word(criterion));
}

std::string WithError(double mean, double standard_error) {
  if (std::isnan(mean)) return "-";
  if (std::isnan(standard_error)) return Brief(mean);
  if (mean == 0 || !std::isfinite(mean) || std::abs(mean) < 1e-3 || std::abs(mean) >= 1e6)
    return absl::StrFormat("%s +/- %.2g", Brief(mean), standard_error);
  // The mean and its error are both rounded at the mean's fourth digit, or to whole numbers.
  const int decimals = std::max(0, 3 - static_cast<int>(std::floor(std::log10(std::abs(mean)))));
  return absl::StrFormat("%.*f +/- %.*f", decimals, mean, decimals, standard_error);
}

std::string ScoreTable(const FinishedJob& finished) {
  const std::vector<ScoredRows> all = ScoredRowsOf(finished);
  if (all.empty()) return "";
  const v1::HeldOutScore* const folds = all.front().folds;
  const std::string measure =
      folds != nullptr ? MeasureName(folds->measure(), finished.result.loss()) : "";
  const std::vector<Figure> figures = FiguresOf(all, measure);

  std::vector<Table::Column> columns = {{"score", kLeft}};
  if (folds != nullptr) columns.insert(columns.end(), {{measure, kLeft}, {"empty model", kLeft}});
  for (const Figure& figure : figures) columns.push_back({std::string(figure.name)});
  Table table(std::move(columns));
  for (const ScoredRows& rows : all) {
    std::vector<std::string> cells;
    if (folds != nullptr) cells = MeasureCells(rows, measure);
    cells.insert(cells.begin(), rows.name);
    for (const Figure& figure : figures) cells.push_back(Cell(figure, *rows.score));
    table.Add(std::move(cells));
  }
  return table.Text("  ") + FlatteryNote(finished);
}

std::string ConfusionTable(const FinishedJob& finished, bool full) {
  const std::vector<std::string> classes = ClassNames(finished.result);
  std::vector<ScoredRows> all = ScoredRowsOf(finished);
  std::erase_if(all, [&](const ScoredRows& rows) {
    return classes.empty() ||
           std::cmp_not_equal(rows.score->confusion_size(), classes.size() * classes.size());
  });
  if (all.empty()) return "";
  if (!full && classes.size() > kMostClassesShown)
    return Paragraph("--full shows which classes are confused with which.");
  const auto fits = [&] { return Confusions(all, classes).find('\n') <= kScreenWidth; };
  // Test rows are better evidence than outer folds, and those are better than held-out folds.
  while (!full && all.size() > 1 && !fits()) all.erase(all.begin());
  if (fits()) return Confusions(all, classes);
  std::string text;
  for (const ScoredRows& rows : all) text += Confusions({rows}, classes);
  return text;
}

}  // namespace scnpg::cli
