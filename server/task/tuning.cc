#include "server/task/tuning.h"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <map>
#include <optional>
#include <string>
#include <utility>

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "proto/option_catalog.h"
#include "proto/words.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/task/from_proto.h"

namespace scnpg::server {
namespace {

using google::protobuf::Descriptor;
using google::protobuf::FieldDescriptor;
using google::protobuf::Message;

// Each candidate costs a cross-validation, and all are listed in one message.
constexpr int kMostCandidates = 200;
// No number or penalty needs more, and every list of jobs repeats the values.
constexpr size_t kLongestValue = 40;

// One tuned option. Its values are distinct, and are the words of penalties or else numbers.
struct Axis {
  std::string option;
  std::vector<std::string> values = {};
};

template <typename... Args>
Fault TuneError(const absl::FormatSpec<Args...>& format, const Args&... args) {
  return Fault(Reason::kInvalidRequest, "%s %s", Option("tune"), absl::StrFormat(format, args...))
      .Of("tune");
}

std::string OptionOf(const v1::Tuning& tuning) {
  return absl::StrReplaceAll(tuning.option(), {{"-", "_"}});
}

// A shape is a numeric parameter of a loss or a penalty, such as MCP's gamma. Returns the field of
// the shape called `name`, or null if that kind of loss or penalty has none.
const FieldDescriptor* ShapeOf(Kind kind, const std::string& name) {
  const FieldDescriptor* const field = kind->message_type()->FindFieldByName(name);
  return field != nullptr && field->type() == FieldDescriptor::TYPE_DOUBLE ? field : nullptr;
}

Vocabulary<Kind> KindsWith(const Descriptor& choice, const std::string& shape) {
  Vocabulary<Kind> kinds = KindVocabulary(choice);
  std::erase_if(kinds, [&](const auto& kind) { return ShapeOf(kind.second, shape) == nullptr; });
  return kinds;
}

// Sets a shape of the chosen loss or penalty, and returns whether it has that shape.
bool SetShape(const std::string& name, double value, Message& choice) {
  const Kind kind = ChosenKind(choice);
  const FieldDescriptor* const field = kind != nullptr ? ShapeOf(kind, name) : nullptr;
  if (field == nullptr) return false;
  Message& inner = Choose(kind, choice);
  inner.GetReflection()->SetDouble(&inner, field, value);
  return true;
}

absl::Status CheckTunable(const v1::Tuning& tuning) {
  std::vector<std::string> options = TunableOptions();
  const std::string option = OptionOf(tuning);
  if (std::ranges::count(options, option) > 0) return absl::OkStatus();
  if (option == "lambda" || option == "lambdas" || option == "lambda_ratio") {
    return TuneError("takes no lambda, since a cross-validation chooses it for each candidate")
        .Remedy("give a grid of your own with %s", Option("lambdas"));
  }
  // Either spelling works, so the answer follows the user's.
  if (tuning.option() != option) std::ranges::transform(options, options.begin(), Dashed);
  return TuneError("cannot vary %s%s", Quoted(tuning.option()),
                   DidYouMean(tuning.option(), options))
      .Remedy("it takes %s", absl::StrJoin(options, ", "));
}

// Checks a tuned value, and returns it in the spelling that a result reports.
absl::StatusOr<std::string> ValueFor(const std::string& option, const std::string& given) {
  const std::string text(absl::StripAsciiWhitespace(given));
  if (text.empty()) return TuneError("has an empty value for %s", Option(option));
  if (given.size() > kLongestValue)
    return TuneError("has a value of more than %d bytes for %s", kLongestValue, Option(option));
  if (option != "penalty") {
    const double number = ParseNumber(text).value_or(NAN);
    if (std::isfinite(number)) return FormatNumber(number == 0 ? 0 : number);
    return TuneError("has %s for %s, which needs finite numbers", Quoted(text), Option(option));
  }
  std::vector<std::string> words;
  for (const auto& [word, kind] : KindVocabulary(*v1::Penalty::descriptor())) words.push_back(word);
  if (std::ranges::count(words, Dashed(text)) > 0) return Dashed(text);
  std::string suggestion = DidYouMean(text, words);
  // People also know a penalty by its label, such as "lasso".
  for (const auto& choice : FindOption("penalty")->description.choices()) {
    if (Folded(choice.label()) == Folded(text))
      suggestion = " (did you mean " + Quoted(choice.word()) + "?)";
  }
  return TuneError("has the unknown penalty %s%s", Quoted(text), suggestion)
      .Remedy("the penalties are %s", absl::StrJoin(words, ", "));
}

Fault TooManyCandidates() {
  return TuneError("has more than %d combinations", kMostCandidates).Remedy("try fewer values");
}

absl::StatusOr<Axis> AxisOf(const v1::Tuning& tuning) {
  SCNPG_RETURN_IF_ERROR(CheckTunable(tuning));
  Axis axis{OptionOf(tuning)};
  if (tuning.values().empty()) return TuneError("has no values for %s", Option(axis.option));
  if (tuning.values_size() > kMostCandidates) return TooManyCandidates();
  for (const std::string& given : tuning.values()) {
    SCNPG_ASSIGN_OR_RETURN(std::string value, ValueFor(axis.option, given));
    if (std::ranges::count(axis.values, value) > 0)
      return TuneError("has the value %s twice for %s", value, Option(axis.option));
    axis.values.push_back(std::move(value));
  }
  return axis;
}

// The penalty comes first, since it decides which shapes there are.
absl::StatusOr<std::vector<Axis>> AxesOf(const v1::CrossValidationTask& task) {
  std::vector<Axis> axes;
  for (const v1::Tuning& tuning : task.tune()) {
    SCNPG_ASSIGN_OR_RETURN(Axis axis, AxisOf(tuning));
    if (std::ranges::count(axes, axis.option, &Axis::option) > 0)
      return TuneError("names %s twice", Option(axis.option)).Remedy("give its values in one list");
    const auto place = axis.option == "penalty" ? axes.begin() : axes.end();
    axes.insert(place, std::move(axis));
  }
  return axes;
}

// Returns the penalty called `word`, with those shapes of `given` that it has too.
v1::Penalty PenaltyNamed(const std::string& word, const v1::Penalty& given) {
  v1::Penalty penalty;
  for (const auto& [known, kind] : KindVocabulary(*v1::Penalty::descriptor())) {
    if (known == word) Choose(kind, penalty);
  }
  for (const auto& [name, value] : ShapesOf(given)) SetShape(name, value, penalty);
  return penalty;
}

// Returns the variant with one more setting, or nothing if the option is a shape that the variant
// lacks.
std::optional<Variant> WithSetting(const std::string& option, const std::string& value,
                                   Variant variant) {
  v1::Problem& problem = variant.problem;
  const double number = ParseNumber(value).value_or(NAN);
  if (option == "penalty") {
    *problem.mutable_penalty() = PenaltyNamed(value, problem.penalty());
  } else if (option == "ridge") {
    problem.set_ridge(number);
  } else if (option == "relax") {
    problem.set_relax(number);
  } else if (!SetShape(option, number, *problem.mutable_penalty()) &&
             !SetShape(option, number, *problem.mutable_loss())) {
    return std::nullopt;
  }
  v1::Setting& setting = variant.settings.emplace_back();
  setting.set_option(option);
  setting.set_value(value);
  return variant;
}

Fault ShapeDoesNotApply(const std::string& shape) {
  std::vector<std::string> owners;
  for (const auto& [word, kind] : KindsWith(*v1::Penalty::descriptor(), shape))
    owners.push_back(Option("penalty", word));
  for (const auto& [word, kind] : KindsWith(*v1::Loss::descriptor(), shape))
    owners.push_back(Option("loss", word));
  return TuneError("varies %s, which goes only with %s", Option(shape),
                   absl::StrJoin(owners, " or "));
}

absl::StatusOr<std::vector<Variant>> CrossProduct(const std::vector<Variant>& variants,
                                                  const Axis& axis) {
  std::vector<Variant> product;
  bool varied = false;
  for (const Variant& variant : variants) {
    for (const std::string& value : axis.values) {
      const std::optional<Variant> changed = WithSetting(axis.option, value, variant);
      product.push_back(changed.value_or(variant));
      if (!changed) break;
      varied = true;
    }
    if (std::ssize(product) > kMostCandidates) return TooManyCandidates();
  }
  if (!varied) return ShapeDoesNotApply(axis.option);
  return product;
}

// What a problem gives for a tunable option, spelt as a tuned value is.
std::optional<std::string> PlainValue(const std::string& option, const v1::Problem& problem) {
  if (option == "penalty") return KindWord(problem.penalty());
  Vocabulary<double> numbers = ShapesOf(problem.penalty());
  std::ranges::copy(ShapesOf(problem.loss()), std::back_inserter(numbers));
  if (problem.has_ridge()) numbers.emplace_back("ridge", problem.ridge());
  if (problem.has_relax()) numbers.emplace_back("relax", problem.relax());
  for (const auto& [name, value] : numbers) {
    if (name == option) return FormatNumber(value);
  }
  return std::nullopt;
}

// Refuses a plain value of a tuned option that is not among the tuned values, since it would be
// silently ignored.
absl::Status CheckPlainValue(const Axis& axis, const v1::Problem& problem) {
  const std::optional<std::string> plain = PlainValue(axis.option, problem);
  if (!plain || std::ranges::count(axis.values, *plain) > 0) return absl::OkStatus();
  return TuneError("lacks the value of %s", Option(axis.option, *plain))
      .Remedy("add it to the tuned values, or leave out %s", Option(axis.option));
}

// The first shape of a loss that has several values.
std::optional<std::string> TunedShapeOfLoss(const v1::CrossValidationTask& task) {
  for (const v1::Tuning& tuning : task.tune()) {
    if (tuning.values_size() > 1 && !KindsWith(*v1::Loss::descriptor(), OptionOf(tuning)).empty())
      return OptionOf(tuning);
  }
  return std::nullopt;
}

// Makes a loss or a penalty, unless `made` has an equal one.
template <typename Choice, typename Made>
absl::StatusOr<Made> MakeOrReuse(const Choice& choice, std::map<std::string, Made>& made) {
  Made& shared = made[choice.SerializeAsString()];
  if (shared == nullptr) {
    SCNPG_ASSIGN_OR_RETURN(shared, AtOption("tune", At(KindWord(choice), FromProto(choice))));
  }
  return shared;
}

}  // namespace

std::vector<std::string> TunableOptions() {
  std::vector<std::string> options = {"penalty", "ridge", "relax"};
  for (const Descriptor* choice : {v1::Penalty::descriptor(), v1::Loss::descriptor()}) {
    for (const auto& [word, kind] : KindVocabulary(*choice)) {
      for (int k = 0; k < kind->message_type()->field_count(); ++k) {
        const std::string name(kind->message_type()->field(k)->name());
        if (ShapeOf(kind, name) != nullptr && std::ranges::count(options, name) == 0)
          options.push_back(name);
      }
    }
  }
  return options;
}

void Variant::ApplyTo(v1::Problem& whole) const {
  *whole.mutable_loss() = problem.loss();
  *whole.mutable_penalty() = problem.penalty();
  whole.set_ridge(problem.ridge());
  whole.set_relax(problem.relax());
}

absl::StatusOr<v1::Penalty> DefaultPenalty(const v1::CrossValidationTask& task) {
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Axis> axes, AxesOf(task));
  for (const Axis& axis : axes) {
    if (axis.option == "penalty") return PenaltyNamed(axis.values[0], {});
    // The sparse group lasso has this shape too, but must be asked for by name.
    if (axis.option == "l1_ratio") return PenaltyNamed("elastic-net", {});
    const Vocabulary<Kind> owners = KindsWith(*v1::Penalty::descriptor(), axis.option);
    if (owners.size() == 1) return PenaltyNamed(owners[0].first, {});
    if (!owners.empty()) return ShapeDoesNotApply(axis.option);
  }
  return PenaltyNamed("l1", {});
}

v1::Measure MeasureOf(const v1::CrossValidationTask& task) {
  if (task.measure() != v1::MEASURE_UNSPECIFIED) return task.measure();
  return TunedShapeOfLoss(task) ? v1::MEASURE_MSE : v1::MEASURE_DEVIANCE;
}

absl::StatusOr<std::vector<Variant>> VariantsOf(const v1::JobSpec& spec) {
  const v1::CrossValidationTask& task = spec.cross_validation();
  SCNPG_ASSIGN_OR_RETURN(const std::vector<Axis> axes, AxesOf(task));
  if (axes.empty()) return std::vector<Variant>();
  std::vector<Variant> variants(1);
  v1::Problem& given = variants[0].problem;
  *given.mutable_loss() = spec.problem().loss();
  *given.mutable_penalty() = spec.problem().penalty();
  given.set_ridge(spec.problem().ridge());
  given.set_relax(spec.problem().relax());
  for (const Axis& axis : axes) {
    SCNPG_RETURN_IF_ERROR(CheckPlainValue(axis, spec.problem()));
    SCNPG_ASSIGN_OR_RETURN(variants, CrossProduct(variants, axis));
  }
  if (const std::optional<std::string> shape = TunedShapeOfLoss(task);
      shape && task.measure() == v1::MEASURE_DEVIANCE) {
    return Fault(Reason::kInvalidRequest,
                 "each value of %s has a deviance of its own, so %s cannot compare them",
                 Option(*shape), Option("measure", "deviance"))
        .Of("measure")
        .Remedy("use %s", Option("measure", "mse"));
  }
  for (Variant& variant : variants) {
    FillDefaultValues(*variant.problem.mutable_loss());
    FillDefaultValues(*variant.problem.mutable_penalty());
  }
  return variants;
}

absl::StatusOr<std::vector<Candidate>> CandidatesOf(const std::vector<Variant>& variants) {
  std::map<std::string, LossPtr> losses;
  std::map<std::string, PenaltyPtr> penalties;
  std::vector<Candidate> candidates;
  for (const Variant& variant : variants) {
    Candidate& candidate = candidates.emplace_back();
    SCNPG_ASSIGN_OR_RETURN(candidate.loss, MakeOrReuse(variant.problem.loss(), losses));
    SCNPG_ASSIGN_OR_RETURN(candidate.penalty, MakeOrReuse(variant.problem.penalty(), penalties));
    candidate.ridge = variant.problem.ridge();
    candidate.relax = variant.problem.relax();
  }
  return candidates;
}

}  // namespace scnpg::server
