// The words that flags and output use for the API's enums and choices. They are derived from the
// protos, so a new method, loss or penalty needs no entry here.

#ifndef SCNPG_PROTO_WORDS_H_
#define SCNPG_PROTO_WORDS_H_

#include <google/protobuf/descriptor.h>
#include <google/protobuf/message.h>

#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_join.h"
#include "absl/strings/string_view.h"
#include "scnpg/v1/dataset.pb.h"
#include "scnpg/v1/job.pb.h"

namespace scnpg {

// Words with their meanings, in the order in which the help lists them.
template <typename T>
using Vocabulary = std::vector<std::pair<std::string, T>>;

template <typename T>
std::string JoinWords(const Vocabulary<T>& vocabulary, absl::string_view separator) {
  return absl::StrJoin(vocabulary, separator,
                       [](std::string* out, const auto& entry) { out->append(entry.first); });
}

// "l1_ratio" gives "l1-ratio".
std::string Dashed(absl::string_view name);

// TERMINATION_TIME_LIMIT gives "time_limit". A value that this client does not know is "unknown".
std::string Word(const google::protobuf::EnumDescriptor& type, int value);

template <typename Enum>
std::string Word(Enum value) {
  return Word(*google::protobuf::GetEnumDescriptor<Enum>(), value);
}

// Every value but the unspecified one, under a word such as "ascn-pg".
template <typename Enum>
Vocabulary<Enum> EnumVocabulary() {
  const google::protobuf::EnumDescriptor& type = *google::protobuf::GetEnumDescriptor<Enum>();
  Vocabulary<Enum> vocabulary;
  for (int i = 1; i < type.value_count(); ++i) {
    const int value = type.value(i)->number();
    vocabulary.emplace_back(Dashed(Word(type, value)), static_cast<Enum>(value));
  }
  return vocabulary;
}

// The command that makes such a job: "solve", "path", "cv" or "stability".
const char* TaskWord(const v1::JobSpec& spec);

// "upload" if the user asked for the dataset to be stored, and else what it was sent for.
std::string PurposeWord(const v1::Dataset& dataset);

// A choice is a message whose `oneof kind` has a message for each kind, as Loss and Penalty do.
// The numbers in that inner message are the kind's shapes.
using Kind = const google::protobuf::FieldDescriptor*;

Vocabulary<Kind> KindVocabulary(const google::protobuf::Descriptor& choice);

// Null if none is chosen.
Kind ChosenKind(const google::protobuf::Message& choice);

// A word such as "l1-minus-l2", or "unknown".
std::string KindWord(const google::protobuf::Message& choice);

// Returns the inner message.
google::protobuf::Message& Choose(Kind kind, google::protobuf::Message& choice);

// The shapes that are set, by the names of their fields.
Vocabulary<double> ShapesOf(const google::protobuf::Message& choice);

}  // namespace scnpg

#endif  // SCNPG_PROTO_WORDS_H_
