#include "server/export/prediction_text.h"

#include <string_view>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "server/base/text.h"
#include "server/export/json_keys.h"
#include "server/export/text_cells.h"
#include "server/store/job_result.h"

namespace scnpg::server {
namespace {

using Request = v1::PredictRequest;
using Response = v1::PredictResponse;

const char* SeparatorOf(Request::Output output) {
  if (output == Request::OUTPUT_JSON) return ", ";
  return output == Request::OUTPUT_CSV ? "," : "\t";
}

// Formats a class, an id or the name of a column.
std::string NameText(std::string_view name, Request::Output output) {
  if (output == Request::OUTPUT_JSON) return JsonString(name);
  return output == Request::OUTPUT_CSV ? CsvLabel(name) : Printable(name, SIZE_MAX);
}

template <typename Names>
std::string JoinNames(const Names& names, Request::Output output) {
  return absl::StrJoin(names, SeparatorOf(output), [output](std::string* text, const auto& name) {
    *text += NameText(name, output);
  });
}

}  // namespace

std::string PredictionText::Next(const PredictedRows& rows,
                                 const PredictedRows::Warnings& warnings) {
  const int64_t entries = rows.size() * (is_json() && !rows.id_columns().empty() ? 2 : 1);
  std::string text = entry_ == 0 ? Heading(rows) : "";
  const int64_t limit = std::ssize(text) + kPieceBytes;
  for (; entry_ < entries && std::ssize(text) < limit; ++entry_)
    text += is_json() ? JsonEntry(rows, entry_) : Line(rows, entry_);
  done_ = entry_ == entries;
  if (done_ && is_json()) {
    absl::StrAppend(&text, "\n  ]",
                    warnings.empty() ? "" : ",\n  \"warnings\": " + WarningsJson(warnings),
                    "\n}\n");
  }
  return text;
}

bool PredictionText::HasColumns(const PredictedRows& rows) const {
  return !rows.columns().empty() && answer_ != Response::ANSWER_CLASSES;
}

std::string PredictionText::Heading(const PredictedRows& rows) const {
  const std::string names = JoinNames(rows.columns(), output_);
  if (is_json()) {
    return absl::StrCat("{\n", HasColumns(rows) ? "  \"columns\": [" + names + "],\n" : "",
                        "  \"predictions\": [");
  }
  if (rows.id_columns().empty())
    return HasColumns(rows) && rows.columns().size() > 1 ? names + "\n" : "";
  return absl::StrCat(JoinNames(rows.id_columns(), output_), SeparatorOf(output_),
                      HasColumns(rows) ? names : "prediction", "\n");
}

std::string PredictionText::Answer(const PredictedRows& rows, int64_t row) const {
  if (rows.Lacks(row)) {
    if (is_json()) return "null";
    return absl::StrJoin(std::vector<std::string>(HasColumns(rows) ? rows.columns().size() : 1),
                         SeparatorOf(output_));
  }
  if (answer_ == Response::ANSWER_CLASSES)
    return NameText(rows.classes()[rows.ClassOf(row)], output_);
  const std::string cells =
      absl::StrJoin(answer_ == Response::ANSWER_MEANS ? rows.Means(row) : rows.Predictors(row),
                    SeparatorOf(output_), [this](std::string* text, double value) {
                      *text += is_json() ? JsonNumber(value) : Exact(value);
                    });
  return is_json() && HasColumns(rows) ? "[" + cells + "]" : cells;
}

std::string PredictionText::Line(const PredictedRows& rows, int64_t row) const {
  if (rows.id_columns().empty()) return Answer(rows, row) + "\n";
  return absl::StrCat(JoinNames(rows.Ids(row), output_), SeparatorOf(output_), Answer(rows, row),
                      "\n");
}

std::string PredictionText::JsonEntry(const PredictedRows& rows, int64_t entry) const {
  const int64_t row = entry % rows.size();
  const char* const before = row == 0 ? "\n    " : ",\n    ";
  if (entry < rows.size()) return before + Answer(rows, row);
  const std::string opening =
      row > 0 ? ""
              : absl::StrCat("\n  ],\n  \"id_columns\": [", JoinNames(rows.id_columns(), output_),
                             "],\n  \"ids\": [");
  return absl::StrCat(opening, before, "[", JoinNames(rows.Ids(row), output_), "]");
}

}  // namespace scnpg::server
