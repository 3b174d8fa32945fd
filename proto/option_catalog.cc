#include "proto/option_catalog.h"

#include <algorithm>
#include <tuple>

#include "absl/strings/str_cat.h"
#include "google/protobuf/text_format.h"
#include "proto/words.h"
#include "scnpg/v1/service.pb.h"

namespace scnpg {
namespace {

namespace pb = google::protobuf;
using Description = v1::OptionDescription;
using Field = pb::FieldDescriptor;

const Description& Annotation(const Field& field) {
  return field.options().GetExtension(v1::describe);
}

// `about` gives its label and help.
void AddChoice(const std::string& word, absl::string_view value, const Description& about,
               Description& option) {
  Description::Choice& choice = *option.add_choices();
  choice.set_word(word);
  choice.set_value(std::string(value));
  choice.set_label(about.label());
  choice.set_help(about.help());
}

// The values of an enum, or the kinds of a loss or a penalty.
void AddChoices(const Field& field, Description& option) {
  if (const pb::EnumDescriptor* type = field.enum_type()) {
    for (int k = 1; k < type->value_count(); ++k) {
      AddChoice(Dashed(Word(*type, type->value(k)->number())), type->value(k)->name(), {}, option);
    }
  } else if (const pb::Descriptor* kinds = field.message_type()) {
    for (int k = 0; k < kinds->field_count(); ++k) {
      const Field& kind = *kinds->field(k);
      const Description& named = Annotation(kind);
      if (named.name().empty() && !named.label().empty()) {
        AddChoice(Dashed(kind.name()), kind.name(), named, option);
      }
    }
  }
}

Description::Type TypeOf(const Field& field) {
  switch (field.cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return Description::TYPE_SWITCH;
    case Field::CPPTYPE_DOUBLE:
      return Description::TYPE_NUMBER;
    case Field::CPPTYPE_STRING:
      return Description::TYPE_TEXT;
    case Field::CPPTYPE_MESSAGE:
      return Description::TYPE_MESSAGE;
    default:
      return Description::TYPE_INTEGER;
  }
}

void AddRivals(const Field& field, Description& option) {
  const pb::OneofDescriptor* const rivals = field.containing_oneof();
  for (int k = 0; rivals != nullptr && k < rivals->field_count(); ++k) {
    const std::string& name = Annotation(*rivals->field(k)).name();
    if (!name.empty() && name != option.name()) option.add_excludes(name);
  }
}

CatalogEntry EntryFor(const std::vector<const Field*>& path) {
  const Field& field = *path.back();
  Description option = Annotation(field);
  std::string place(path.front()->containing_type()->name());
  for (const Field* step : path) absl::StrAppend(&place, ".", step->name());
  option.set_field(place);
  option.set_list(field.is_repeated());
  if (option.choices().empty()) AddChoices(field, option);
  for (Description::Choice& choice : *option.mutable_choices()) {
    if (choice.label().empty()) choice.set_label(choice.word());
  }
  if (option.type() == Description::TYPE_UNSPECIFIED) {
    option.set_type(option.choices().empty() ? TypeOf(field) : Description::TYPE_CHOICE);
  }
  if (option.type() == Description::TYPE_MESSAGE) option.set_message(field.message_type()->name());
  AddRivals(field, option);
  return {std::move(option), path};
}

// NOLINTNEXTLINE(misc-no-recursion): no message of the API contains itself.
void Collect(const pb::Descriptor& message, std::vector<const Field*>& path,
             std::vector<CatalogEntry>& entries) {
  for (int k = 0; k < message.field_count(); ++k) {
    const Field& field = *message.field(k);
    path.push_back(&field);
    if (!Annotation(field).name().empty()) entries.push_back(EntryFor(path));
    // A model records the options of its fit, but nobody gives them there.
    const pb::Descriptor* inner = field.message_type();
    if (inner != nullptr && !field.is_repeated() && inner != v1::Model::descriptor()) {
      Collect(*inner, path, entries);
    }
    path.pop_back();
  }
}

// The message that holds the entry's field. Null if that lies in a kind that was not chosen.
pb::Message* HolderOf(const CatalogEntry& entry, pb::Message& root) {
  const auto first = std::ranges::find(entry.path, root.GetDescriptor(), &Field::containing_type);
  if (first == entry.path.end()) return nullptr;
  pb::Message* holder = &root;
  for (auto step = first; step + 1 != entry.path.end(); ++step) {
    const pb::Reflection& reflection = *holder->GetReflection();
    if ((*step)->containing_oneof() != nullptr && !reflection.HasField(*holder, *step)) {
      return nullptr;
    }
    holder = reflection.MutableMessage(holder, *step);
  }
  return holder;
}

void FillDefaultValue(const Description& option, const Field& field, pb::Message& holder) {
  const pb::Reflection& reflection = *holder.GetReflection();
  const auto choice =
      std::ranges::find(option.choices(), option.default_value(), &Description::Choice::word);
  const std::string& value =
      choice == option.choices().end() ? option.default_value() : choice->value();
  if (const pb::Descriptor* kinds = field.message_type()) {
    pb::Message& chosen = *reflection.MutableMessage(&holder, &field);
    if (chosen.ByteSizeLong() > 0) return;
    chosen.GetReflection()->MutableMessage(&chosen, kinds->FindFieldByName(value));
    return;
  }
  const pb::OneofDescriptor* rivals = field.containing_oneof();
  if (rivals != nullptr ? reflection.HasOneof(holder, rivals) : reflection.HasField(holder, &field))
    return;
  std::ignore = pb::TextFormat::ParseFieldValueFromString(value, &field, &holder);
}

}  // namespace

const std::vector<CatalogEntry>& OptionCatalog() {
  static const auto& catalog = *new std::vector<CatalogEntry>([] {
    std::vector<CatalogEntry> entries;
    std::vector<const Field*> path;
    for (const pb::Descriptor* root : {v1::JobSpec::descriptor(), v1::DataFile::descriptor(),
                                       v1::PredictRequest::descriptor()}) {
      Collect(*root, path, entries);
    }
    return entries;
  }());
  return catalog;
}

Description TaskOption() {
  Description option;
  option.set_name("task");
  option.set_label("Task");
  option.set_type(Description::TYPE_CHOICE);
  option.set_default_value(TaskWord(v1::JobSpec()));
  const pb::OneofDescriptor& tasks = *v1::JobSpec::descriptor()->FindOneofByName("task");
  for (int k = 0; k < tasks.field_count(); ++k) {
    const Field& task = *tasks.field(k);
    v1::JobSpec spec;
    Choose(&task, spec);
    AddChoice(TaskWord(spec), task.name(), Annotation(task), option);
  }
  return option;
}

const CatalogEntry* FindOption(std::string_view name) {
  const auto found = std::ranges::find_if(
      OptionCatalog(), [&](const CatalogEntry& entry) { return entry.description.name() == name; });
  return found == OptionCatalog().end() ? nullptr : &*found;
}

void FillDefaultValues(pb::Message& message) {
  for (const CatalogEntry& entry : OptionCatalog()) {
    const Description& option = entry.description;
    if (option.default_value().empty() || option.list()) continue;
    if (pb::Message* holder = HolderOf(entry, message)) {
      FillDefaultValue(option, *entry.path.back(), *holder);
    }
  }
}

}  // namespace scnpg
