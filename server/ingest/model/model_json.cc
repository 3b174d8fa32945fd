#include "server/ingest/model/model_json.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <optional>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "google/protobuf/util/json_util.h"
#include "nlohmann/json.hpp"
#include "proto/words.h"
#include "server/base/errors.h"
#include "server/base/text.h"
#include "server/ingest/model/grid_point.h"
#include "server/ingest/model/model_text.h"

namespace scnpg::server {
namespace {

constexpr size_t kLongestQuote = 200;
constexpr int64_t kMostFeatures = std::numeric_limits<int32_t>::max();

// This is not ordered_json, whose objects take quadratic time to fill.
using Document = nlohmann::json;

// A value in the JSON document, which may be absent. It knows its own path, for use in messages.
class Node {
 public:
  explicit Node(const Document* value, std::string path = "")
      : value_(value), path_(std::move(path)) {}

  bool exists() const { return value_ != nullptr; }

  Node operator[](const std::string& key) const {
    const bool found = exists() && value_->contains(key);
    return Node(found ? &value_->at(key) : nullptr, path_.empty() ? key : path_ + "." + key);
  }

  absl::StatusOr<std::vector<Node>> Items() const {
    if (!exists() || !value_->is_array()) return MustBe("an array");
    std::vector<Node> items;
    for (const Document& item : *value_) {
      items.emplace_back(&item, absl::StrCat(path_, "[", items.size(), "]"));
    }
    return items;
  }

  absl::StatusOr<std::string> Text() const {
    if (!exists() || !value_->is_string()) return MustBe("text");
    return value_->get<std::string>();
  }

  absl::StatusOr<bool> Boolean() const {
    if (!exists() || !value_->is_boolean()) return MustBe("true or false");
    return value_->get<bool>();
  }

  absl::StatusOr<double> Number() const {
    if (!exists() || !value_->is_number()) return MustBe("a number");
    return value_->get<double>();
  }

  absl::StatusOr<int64_t> Integer(int64_t low, int64_t high) const {
    const double number = Number().value_or(std::nan(""));
    if (number == std::floor(number) && number >= static_cast<double>(low) &&
        number <= static_cast<double>(high)) {
      return static_cast<int64_t>(number);
    }
    return MustBe(absl::StrCat("a whole number from ", low, " to ", high));
  }

  std::string Json() const { return value_->dump(); }

  absl::Status MustBe(absl::string_view expected) const {
    std::string fault = "is missing";
    if (exists()) {
      fault = value_->is_primitive() ? "is " + value_->dump().substr(0, kLongestQuote)
                                     : absl::StrCat("is an ", value_->type_name());
    }
    return MakeError(Reason::kInvalidData,
                     absl::StrCat("\"", path_, "\" ", fault, ", but must be ", expected));
  }

 private:
  const Document* value_;
  std::string path_;
};

absl::Status CheckModelFormat(const Node& root) {
  if (root["format"].Text().value_or("") != kModelFormat) {
    return MakeError(Reason::kInvalidData, "this is not a model file");
  }
  SCNPG_ASSIGN_OR_RETURN(const int64_t version, root["version"].Integer(1, kMostFeatures));
  if (version <= kModelVersion) return absl::OkStatus();
  return MakeError(Reason::kInvalidData, absl::StrCat("the model file has version ", version,
                                                      ", and this server reads up to version ",
                                                      kModelVersion, "; use a newer scnpg"));
}

absl::Status ReadLabels(const Node& list, google::protobuf::RepeatedPtrField<std::string>& labels) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  if (items.empty()) return list.MustBe("one with a label in it");
  for (const Node& item : items) {
    SCNPG_ASSIGN_OR_RETURN(*labels.Add(), item.Text());
  }
  return absl::OkStatus();
}

absl::Status ReadLoss(const Node& root, v1::Model& model) {
  const Vocabulary<Kind> losses = KindVocabulary(*v1::Loss::descriptor());
  const auto kind = std::ranges::find(losses, root["loss"].Text().value_or(""),
                                      &Vocabulary<Kind>::value_type::first);
  if (kind == losses.end()) return root["loss"].MustBe("one of " + JoinWords(losses, ", "));
  Choose(kind->second, *model.mutable_loss());
  if (!model.loss().has_logistic()) return absl::OkStatus();
  v1::Classes& classes = *model.mutable_classes();
  SCNPG_RETURN_IF_ERROR(ReadLabels(root["classes"]["positive"], *classes.mutable_positive()));
  return ReadLabels(root["classes"]["negative"], *classes.mutable_negative());
}

absl::Status ReadNumbers(const Node& list, google::protobuf::RepeatedField<double>& numbers) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  for (const Node& item : items) {
    SCNPG_ASSIGN_OR_RETURN(const double number, item.Number());
    numbers.Add(number);
  }
  return absl::OkStatus();
}

absl::Status ReadOutputs(const Node& root, v1::Model& model) {
  if (!root["outputs"].exists() && !model.loss().has_multinomial()) return absl::OkStatus();
  SCNPG_RETURN_IF_ERROR(ReadLabels(root["outputs"], *model.mutable_outputs()));
  if (model.outputs_size() < 2) return root["outputs"].MustBe("one with two names or more");
  return absl::OkStatus();
}

absl::Status ReadBaselines(const Node& list, v1::Model& model) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  for (const Node& item : items) {
    v1::BaselineHazard& baseline = *model.add_baselines();
    SCNPG_ASSIGN_OR_RETURN(*baseline.mutable_stratum(), item["stratum"].Text());
    SCNPG_RETURN_IF_ERROR(ReadNumbers(item["times"], *baseline.mutable_times()));
    SCNPG_RETURN_IF_ERROR(ReadNumbers(item["log_hazards"], *baseline.mutable_log_hazards()));
  }
  return absl::OkStatus();
}

// The items of a list of coefficients, by their index and their output. For a model with one
// output, InOrder takes 0 as `outputs`.
using ByPlace = std::map<std::pair<int64_t, int64_t>, Node>;
absl::StatusOr<ByPlace> InOrder(const Node& list, int64_t feature_count, int outputs) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  ByPlace by_place;
  for (const Node& item : items) {
    SCNPG_ASSIGN_OR_RETURN(const int64_t index, item["index"].Integer(0, feature_count - 1));
    SCNPG_ASSIGN_OR_RETURN(const int64_t output,
                           outputs > 0 ? item["output"].Integer(0, outputs - 1) : 0);
    if (!by_place.emplace(std::pair(index, output), item).second) {
      return item["index"].MustBe(outputs > 0 ? "unique under its output" : "unique");
    }
  }
  return by_place;
}

absl::StatusOr<v1::Coefficients> ReadCoefficients(const Node& list, int64_t feature_count,
                                                  int outputs) {
  SCNPG_ASSIGN_OR_RETURN(const ByPlace items, InOrder(list, feature_count, outputs));
  v1::Coefficients coefficients;
  for (const auto& [place, item] : items) {
    SCNPG_ASSIGN_OR_RETURN(const double value, item["value"].Number());
    coefficients.add_indices(place.first);
    if (outputs > 0) coefficients.add_outputs(static_cast<int32_t>(place.second));
    coefficients.add_values(value);
    coefficients.add_names(item["name"].Text().value_or(""));
    if (item["mean"].exists()) {
      SCNPG_ASSIGN_OR_RETURN(const double mean, item["mean"].Number());
      coefficients.add_means(mean);
    }
  }
  if (coefficients.means_size() != coefficients.indices_size()) coefficients.clear_means();
  // Without names, features are matched by position.
  if (std::ranges::all_of(coefficients.names(), &std::string::empty)) coefficients.clear_names();
  return coefficients;
}

// Reads the intercepts and coefficients. The model's outputs and number of features must be set.
absl::Status ReadSolution(const Node& solution, v1::Model& model) {
  if (model.outputs().empty()) {
    SCNPG_ASSIGN_OR_RETURN(const double intercept, solution["intercept"].Number());
    model.set_intercept(intercept);
  } else {
    model.clear_intercepts();
    SCNPG_RETURN_IF_ERROR(ReadNumbers(solution["intercepts"], *model.mutable_intercepts()));
    if (model.intercepts_size() != model.outputs_size())
      return solution["intercepts"].MustBe("one with a number for each output");
  }
  SCNPG_ASSIGN_OR_RETURN(
      *model.mutable_coefficients(),
      ReadCoefficients(solution["coefficients"], model.feature_count(), model.outputs_size()));
  return absl::OkStatus();
}

absl::StatusOr<v1::Column> ReadColumn(const Node& item) {
  v1::Column column;
  SCNPG_ASSIGN_OR_RETURN(*column.mutable_name(), item["name"].Text());
  SCNPG_ASSIGN_OR_RETURN(const int64_t position, item["position"].Integer(1, kMostFeatures));
  column.set_position(position);
  if (!item["levels"].exists()) {
    SCNPG_ASSIGN_OR_RETURN(const double mean, item["mean"].Number());
    column.set_kind(v1::Column::KIND_NUMBER);
    column.set_mean(mean);
    return column;
  }
  SCNPG_ASSIGN_OR_RETURN(const int64_t count, item["level_count"].Integer(1, kMostFeatures));
  column.set_kind(v1::Column::KIND_CATEGORY);
  column.set_level_count(count);
  SCNPG_RETURN_IF_ERROR(ReadLabels(item["levels"], *column.mutable_levels()));
  return column;
}

absl::Status ReadColumns(const Node& list,
                         google::protobuf::RepeatedPtrField<v1::Column>& columns) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  for (const Node& item : items) {
    SCNPG_ASSIGN_OR_RETURN(*columns.Add(), ReadColumn(item));
  }
  return absl::OkStatus();
}

absl::StatusOr<v1::Coding> ReadCoding(const Node& root) {
  v1::Coding coding;
  SCNPG_ASSIGN_OR_RETURN(const bool header, root["header"].Boolean());
  SCNPG_ASSIGN_OR_RETURN(const int64_t count, root["column_count"].Integer(1, kMostFeatures));
  coding.set_has_header(header);
  coding.set_column_count(count);
  SCNPG_RETURN_IF_ERROR(ReadColumns(root["columns"], *coding.mutable_columns()));
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Node> others, root["other_positions"].Items());
  for (const Node& item : others) {
    SCNPG_ASSIGN_OR_RETURN(const int64_t position, item.Integer(1, count));
    coding.add_other_positions(position);
  }
  if (root["response"].exists()) {
    SCNPG_ASSIGN_OR_RETURN(*coding.mutable_response(), ReadColumn(root["response"]));
  }
  if (const Node more = root["more_responses"]; more.exists())
    SCNPG_RETURN_IF_ERROR(ReadColumns(more, *coding.mutable_more_responses()));
  return coding;
}

absl::StatusOr<v1::Origin> ReadOrigin(const Node& node) {
  google::protobuf::util::JsonParseOptions options;
  options.ignore_unknown_fields = true;
  v1::Origin origin;
  if (google::protobuf::util::JsonStringToMessage(node.Json(), &origin, options).ok())
    return origin;
  return node.MustBe("as scnpg wrote it");
}

absl::StatusOr<Document> ParseJson(std::string_view bytes, const ReadOptions& options,
                                   ModelTextFilter& filter) {
  // The content is held four times: as text, as a document, as the nodes of its longest list and as
  // the model.
  constexpr int64_t kCopies = 4;
  constexpr int64_t kBytesPerValue = 200;
  std::string text;
  for (size_t begin = 0; begin < bytes.size(); begin += kMiB) {
    SCNPG_ASSIGN_OR_RETURN(const std::string kept, filter.Filter(bytes.substr(begin, kMiB)));
    if (options.limits.claim != nullptr) {
      SCNPG_RETURN_IF_ERROR(ReserveMemory(
          *options.limits.claim,
          kCopies * (std::ssize(text) + std::ssize(kept)) + kBytesPerValue * filter.values()));
    }
    text += kept;
  }
  try {
    return Document::parse(text);
  } catch (const Document::exception& error) {
    // The library's message begins with its own number for the fault, in brackets.
    const absl::string_view fault = error.what();
    return Error(Reason::kInvalidData, "a model file is JSON, and this is not: %s",
                 fault.substr(fault.find("] ") + 2, kLongestQuote));
  }
}

// The texts of a file's solutions.
using Solutions = std::vector<std::string_view>;

absl::StatusOr<double> PointOf(const Node& solution, bool size) {
  return solution[size ? "max_support" : "lambda"].Number();
}

// The first release wrote only the lambdas that a cross-validation chose.
std::optional<int> PlaceInFile(const Node& root, const std::string& choice,
                               const std::vector<double>& lambdas) {
  if (const auto place = root["index_" + choice].Integer(0, std::ssize(lambdas) - 1); place.ok())
    return static_cast<int>(*place);
  const auto found = std::ranges::find(lambdas, root["lambda_" + choice].Number().value_or(NAN));
  if (found == lambdas.end()) return std::nullopt;
  return static_cast<int>(found - lambdas.begin());
}

// Reads the grid of a file's solutions. The file of a single solve lists none, so its own lambda is
// the only point.
absl::StatusOr<GridPoints> ReadGrid(const Node& root, const Solutions& solutions,
                                    const ReadOptions& options) {
  if (solutions.empty() && !root["lambda"].exists()) {
    return Fault(Reason::kInvalidRequest, "the file holds one solution, so %s has none to choose",
                 Option("at"))
        .Of("at")
        .Remedy("use the job, or a model file with the whole grid");
  }
  GridPoints grid;
  grid.are_sizes = !solutions.empty() && root["max_support"].exists();
  for (const std::string_view text : solutions) {
    const std::string path = absl::StrCat("solutions[", grid.values.size(), "]");
    ModelTextFilter filter({}, "coefficients");
    SCNPG_ASSIGN_OR_RETURN(const Document outline, At(path, ParseJson(text, options, filter)));
    SCNPG_ASSIGN_OR_RETURN(grid.values.emplace_back(),
                           PointOf(Node(&outline, path), grid.are_sizes));
  }
  if (solutions.empty()) {
    SCNPG_ASSIGN_OR_RETURN(grid.values.emplace_back(), PointOf(root, /*size=*/false));
  }
  grid.cross_validated = root["lambda_min"].exists();
  grid.index_min = PlaceInFile(root, "min", grid.values);
  grid.index_1se = PlaceInFile(root, "1se", grid.values);
  return grid;
}

// Sets the means of the coefficients' features. It sets none unless the list has a mean for each.
absl::Status ReadMeans(const Node& list, v1::Coefficients& coefficients) {
  SCNPG_ASSIGN_OR_RETURN(const ByPlace items, InOrder(list, kMostFeatures, 0));
  coefficients.clear_means();
  for (const int64_t index : coefficients.indices()) {
    const auto item = items.find({index, 0});
    if (item != items.end() && item->second["mean"].Number().ok())
      coefficients.add_means(*item->second["mean"].Number());
  }
  if (coefficients.means_size() != coefficients.indices_size()) coefficients.clear_means();
  return absl::OkStatus();
}

// Replaces the model's coefficients by those of the solution that `at` names.
absl::Status MoveTo(const std::string& at, const Node& root, const Solutions& solutions,
                    const ReadOptions& options, v1::Model& model) {
  SCNPG_ASSIGN_OR_RETURN(const GridPoints grid, ReadGrid(root, solutions, options));
  SCNPG_ASSIGN_OR_RETURN(const int place, PlaceAt(at, grid));
  if (PointOf(root, grid.are_sizes).value_or(NAN) == grid.values[place]) return absl::OkStatus();
  const std::string path = absl::StrCat("solutions[", place, "]");
  ModelTextFilter filter;
  SCNPG_ASSIGN_OR_RETURN(const Document solution,
                         At(path, ParseJson(solutions[place], options, filter)));
  SCNPG_RETURN_IF_ERROR(ReadSolution(Node(&solution, path), model));
  model.clear_baselines();
  const Node means = root["feature_means"];
  return means.exists() ? ReadMeans(means, *model.mutable_coefficients()) : absl::OkStatus();
}

}  // namespace

bool LooksLikeModelFile(std::string_view bytes) {
  if (bytes.starts_with(kByteOrderMark)) bytes.remove_prefix(kByteOrderMark.size());
  const std::string_view head = bytes.substr(0, 64);
  return head.find('{') != std::string_view::npos &&
         head.find('{') == head.find_first_not_of(" \t\r\n");
}

std::string DescribeUnconverged(const std::string& termination) {
  return absl::StrCat("the fit ended as ", Quoted(termination),
                      " and did not converge, so its predictions may be off");
}

absl::StatusOr<ParsedModel> ParseModelFile(const File& file, const ReadOptions& options,
                                           const std::string& at) {
  ModelTextFilter filter;
  SCNPG_ASSIGN_OR_RETURN(const Document document, ParseJson(file.bytes, options, filter));
  const Node root(&document);
  SCNPG_RETURN_IF_ERROR(CheckModelFormat(root));

  v1::Model model;
  SCNPG_RETURN_IF_ERROR(ReadLoss(root, model));
  SCNPG_ASSIGN_OR_RETURN(const int64_t feature_count,
                         root["feature_count"].Integer(0, kMostFeatures));
  SCNPG_RETURN_IF_ERROR(ReadOutputs(root, model));
  model.set_feature_count(feature_count);
  SCNPG_RETURN_IF_ERROR(ReadSolution(root, model));
  if (root["baselines"].exists()) SCNPG_RETURN_IF_ERROR(ReadBaselines(root["baselines"], model));
  if (root["coding"].exists()) {
    SCNPG_ASSIGN_OR_RETURN(*model.mutable_coding(), ReadCoding(root["coding"]));
  }
  if (root["origin"].exists()) {
    SCNPG_ASSIGN_OR_RETURN(*model.mutable_origin(), ReadOrigin(root["origin"]));
  }
  Solutions solutions;
  for (const auto& [begin, end] : filter.spans())
    solutions.push_back(file.bytes.substr(begin, end - begin));
  if (!at.empty()) SCNPG_RETURN_IF_ERROR(MoveTo(at, root, solutions, options, model));
  return ParsedModel{std::move(model), root["termination"].Text().value_or("")};
}

}  // namespace scnpg::server
