#include "client/cli/model_file.h"

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstdint>
#include <fstream>
#include <limits>
#include <map>
#include <nlohmann/json.hpp>
#include <optional>
#include <system_error>
#include <utility>
#include <vector>

#include "absl/strings/ascii.h"
#include "absl/strings/match.h"
#include "absl/strings/str_cat.h"
#include "absl/strings/strip.h"
#include "client/cli/json.h"
#include "client/cli/model_text.h"
#include "client/cli/parse.h"
#include "client/cli/words.h"
#include "client/cpp/status_macros.h"
#include "client/cpp/text.h"

namespace scnpg::cli {
namespace {

constexpr const char* kFormat = "scnpg-model";
// Raise it when an older reader would predict wrongly from a newer file. Added keys need not.
constexpr int64_t kVersion = 1;
constexpr absl::string_view kByteOrderMark = "\xEF\xBB\xBF";
constexpr size_t kLongestQuote = 200;
constexpr int64_t kMostFeatures = std::numeric_limits<int32_t>::max();

// Not `Json`, whose objects keep their order and so take quadratic time to fill.
using Document = nlohmann::json;

// A place in the document, which may not exist. It knows its own path, for messages.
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

  absl::StatusOr<bool> Truth() const {
    if (!exists() || !value_->is_boolean()) return MustBe("true or false");
    return value_->get<bool>();
  }

  absl::StatusOr<double> Number() const {
    if (!exists() || !value_->is_number()) return MustBe("a number");
    return value_->get<double>();
  }

  absl::StatusOr<int64_t> Whole(int64_t low, int64_t high) const {
    const double number = Number().value_or(std::nan(""));
    if (number == std::floor(number) && number >= static_cast<double>(low) &&
        number <= static_cast<double>(high)) {
      return static_cast<int64_t>(number);
    }
    return MustBe(absl::StrCat("a whole number from ", low, " to ", high));
  }

  absl::Status MustBe(absl::string_view expected) const {
    std::string fault = "is missing";
    if (exists()) {
      fault = value_->is_primitive() ? "is " + value_->dump().substr(0, kLongestQuote)
                                     : absl::StrCat("is an ", value_->type_name());
    }
    return absl::InvalidArgumentError(
        absl::StrCat("\"", path_, "\" ", fault, ", but must be ", expected));
  }

 private:
  const Document* value_;
  std::string path_;
};

absl::Status CheckFormat(const Node& root) {
  if (root["format"].Text().value_or("") != kFormat) {
    return absl::InvalidArgumentError("this is not a model file; write one with --output");
  }
  ASSIGN_OR_RETURN(const int64_t version, root["version"].Whole(1, kMostFeatures));
  if (version <= kVersion) return absl::OkStatus();
  return absl::InvalidArgumentError(absl::StrCat("the model file has version ", version,
                                                 ", and this scnpg reads up to version ", kVersion,
                                                 "; use a newer scnpg"));
}

absl::Status ReadLabels(const Node& list, google::protobuf::RepeatedPtrField<std::string>& labels) {
  ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  if (items.empty()) return list.MustBe("one with a label in it");
  for (const Node& item : items) {
    ASSIGN_OR_RETURN(*labels.Add(), item.Text());
  }
  return absl::OkStatus();
}

absl::Status ReadLoss(const Node& root, v1::Model& model) {
  const Vocabulary<Kind> losses = KindVocabulary(*v1::Loss::descriptor());
  const absl::StatusOr<Kind> kind = LookUp(losses, root["loss"].Text().value_or(""));
  if (!kind.ok()) return root["loss"].MustBe("one of " + JoinWords(losses, ", "));
  Choose(*kind, *model.mutable_loss());
  if (!model.loss().has_logistic()) return absl::OkStatus();
  v1::Classes& classes = *model.mutable_classes();
  RETURN_IF_ERROR(ReadLabels(root["classes"]["positive"], *classes.mutable_positive()));
  return ReadLabels(root["classes"]["negative"], *classes.mutable_negative());
}

absl::StatusOr<v1::Coefficients> ReadCoefficients(const Node& list, int64_t feature_count) {
  ASSIGN_OR_RETURN(const std::vector<Node> items, list.Items());
  std::map<int64_t, Node> by_index;
  for (const Node& item : items) {
    ASSIGN_OR_RETURN(const int64_t index, item["index"].Whole(0, feature_count - 1));
    if (!by_index.emplace(index, item).second) {
      return item["index"].MustBe("unique");
    }
  }
  v1::Coefficients coefficients;
  for (const auto& [index, item] : by_index) {
    ASSIGN_OR_RETURN(const double value, item["value"].Number());
    coefficients.add_indices(index);
    coefficients.add_values(value);
    coefficients.add_names(item["name"].Text().value_or(""));
  }
  // Without names, features are matched by position.
  if (std::ranges::all_of(coefficients.names(), &std::string::empty)) coefficients.clear_names();
  return coefficients;
}

absl::StatusOr<v1::Column> ReadColumn(const Node& item) {
  v1::Column column;
  ASSIGN_OR_RETURN(*column.mutable_name(), item["name"].Text());
  ASSIGN_OR_RETURN(const int64_t position, item["position"].Whole(1, kMostFeatures));
  column.set_position(position);
  if (!item["levels"].exists()) {
    ASSIGN_OR_RETURN(const double mean, item["mean"].Number());
    column.set_kind(v1::Column::KIND_NUMBER);
    column.set_mean(mean);
    return column;
  }
  ASSIGN_OR_RETURN(const int64_t count, item["level_count"].Whole(1, kMostFeatures));
  column.set_kind(v1::Column::KIND_CATEGORY);
  column.set_level_count(count);
  RETURN_IF_ERROR(ReadLabels(item["levels"], *column.mutable_levels()));
  return column;
}

absl::StatusOr<v1::Coding> ReadCoding(const Node& root) {
  v1::Coding coding;
  ASSIGN_OR_RETURN(const bool header, root["header"].Truth());
  ASSIGN_OR_RETURN(const int64_t count, root["column_count"].Whole(1, kMostFeatures));
  coding.set_has_header(header);
  coding.set_column_count(count);
  ASSIGN_OR_RETURN(const std::vector<Node> columns, root["columns"].Items());
  for (const Node& item : columns) {
    ASSIGN_OR_RETURN(*coding.add_columns(), ReadColumn(item));
  }
  ASSIGN_OR_RETURN(const std::vector<Node> others, root["other_positions"].Items());
  for (const Node& item : others) {
    ASSIGN_OR_RETURN(const int64_t position, item.Whole(1, count));
    coding.add_other_positions(position);
  }
  if (root["response"].exists()) {
    ASSIGN_OR_RETURN(*coding.mutable_response(), ReadColumn(root["response"]));
  }
  return coding;
}

absl::StatusOr<Document> ParseJson(std::istream& stream, std::optional<int64_t> size) {
  if (const int first = stream.peek(); first == 0xFF || first == 0xFE) {
    return absl::InvalidArgumentError("the file is in UTF-16; save it as UTF-8");
  }
  ASSIGN_OR_RETURN(const ModelText checked, ReadModelText(stream, size));
  try {
    return Document::parse(checked.bytes.begin(), checked.bytes.end());
  } catch (const Document::exception& error) {
    // The library's message begins with its own number for the fault, in brackets.
    const absl::string_view text = error.what();
    return absl::InvalidArgumentError(absl::StrCat(
        "a model file is JSON, and this is not: ", text.substr(text.find("] ") + 2, kLongestQuote),
        checked.lacks_lines ? " (the lines of \"solutions\" are not counted)" : ""));
  }
}

absl::StatusOr<v1::Model> ReadModel(std::istream& stream, std::optional<int64_t> size) {
  ASSIGN_OR_RETURN(const Document document, ParseJson(stream, size));
  const Node root(&document);
  RETURN_IF_ERROR(CheckFormat(root));

  v1::Model model;
  RETURN_IF_ERROR(ReadLoss(root, model));
  ASSIGN_OR_RETURN(const int64_t feature_count, root["feature_count"].Whole(0, kMostFeatures));
  ASSIGN_OR_RETURN(const double intercept, root["intercept"].Number());
  ASSIGN_OR_RETURN(*model.mutable_coefficients(),
                   ReadCoefficients(root["coefficients"], feature_count));
  model.set_feature_count(feature_count);
  model.set_intercept(intercept);
  if (root["coding"].exists()) {
    ASSIGN_OR_RETURN(*model.mutable_coding(), ReadCoding(root["coding"]));
  }
  return model;
}

}  // namespace

std::string ModelFileText(const Outcome& outcome) {
  Json document = {{"format", kFormat}, {"version", kVersion}};
  document.update(OutcomeObject(outcome));
  if (outcome.result.has_coding()) document["coding"] = CodingObject(outcome.result.coding());
  return JsonText(document);
}

bool LooksLikeModelFile(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return false;
  std::string head(64, ' ');
  std::ifstream(path).read(head.data(), std::ssize(head));
  const absl::string_view text = absl::StripPrefix(head, kByteOrderMark);
  return absl::StartsWith(absl::StripLeadingAsciiWhitespace(text), "{");
}

absl::StatusOr<v1::Model> ReadModelFile(const std::filesystem::path& path) {
  std::error_code ignored;
  std::ifstream file(path == "-" ? "/dev/stdin" : path);
  const int error = errno;
  if (!file || std::filesystem::is_directory(path, ignored)) {
    return absl::InvalidArgumentError(absl::StrCat("cannot read ", path.string(), ": ",
                                                   client::ErrorText(file ? EISDIR : error)));
  }
  std::error_code no_size;
  const auto size = static_cast<int64_t>(std::filesystem::file_size(path, no_size));
  absl::StatusOr<v1::Model> model = ReadModel(file, no_size ? std::nullopt : std::optional(size));
  if (model.ok()) return model;
  return absl::InvalidArgumentError(absl::StrCat(path.string(), ": ", model.status().message()));
}

}  // namespace scnpg::cli
