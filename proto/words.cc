#include "proto/words.h"

#include "absl/strings/ascii.h"
#include "absl/strings/str_replace.h"
#include "absl/strings/strip.h"

namespace scnpg {

using ::google::protobuf::FieldDescriptor;
using ::google::protobuf::Message;

std::string Dashed(absl::string_view name) { return absl::StrReplaceAll(name, {{"_", "-"}}); }

std::string Word(const google::protobuf::EnumDescriptor& type, int value) {
  const google::protobuf::EnumValueDescriptor* known = type.FindValueByNumber(value);
  if (known == nullptr) return "unknown";
  const absl::string_view prefix = absl::StripSuffix(type.value(0)->name(), "UNSPECIFIED");
  return absl::AsciiStrToLower(absl::StripPrefix(known->name(), prefix));
}

const char* TaskWord(const v1::JobSpec& spec) {
  if (spec.has_cross_validation()) return "cv";
  if (spec.has_stability()) return "stability";
  return spec.has_path() ? "path" : "solve";
}

std::string PurposeWord(const v1::Dataset& dataset) {
  return dataset.purpose() == v1::PURPOSE_UNSPECIFIED ? "upload" : Word(dataset.purpose());
}

Vocabulary<Kind> KindVocabulary(const google::protobuf::Descriptor& choice) {
  const google::protobuf::OneofDescriptor& kinds = *choice.FindOneofByName("kind");
  Vocabulary<Kind> vocabulary;
  for (int i = 0; i < kinds.field_count(); ++i) {
    vocabulary.emplace_back(Dashed(kinds.field(i)->name()), kinds.field(i));
  }
  return vocabulary;
}

Kind ChosenKind(const Message& choice) {
  return choice.GetReflection()->GetOneofFieldDescriptor(
      choice, choice.GetDescriptor()->FindOneofByName("kind"));
}

std::string KindWord(const Message& choice) {
  const Kind kind = ChosenKind(choice);
  return kind != nullptr ? Dashed(kind->name()) : "unknown";
}

Message& Choose(Kind kind, Message& choice) {
  return *choice.GetReflection()->MutableMessage(&choice, kind);
}

Vocabulary<double> ShapesOf(const Message& choice) {
  const Kind kind = ChosenKind(choice);
  if (kind == nullptr) return {};
  const Message& inner = choice.GetReflection()->GetMessage(choice, kind);
  std::vector<const FieldDescriptor*> fields;
  inner.GetReflection()->ListFields(inner, &fields);

  Vocabulary<double> shapes;
  for (const FieldDescriptor* field : fields) {
    if (field->type() != FieldDescriptor::TYPE_DOUBLE || field->is_repeated()) continue;
    shapes.emplace_back(field->name(), inner.GetReflection()->GetDouble(inner, field));
  }
  return shapes;
}

}  // namespace scnpg
