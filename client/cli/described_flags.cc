#include "client/cli/described_flags.h"

#include <algorithm>
#include <vector>

#include "absl/strings/str_cat.h"
#include "absl/strings/str_join.h"
#include "proto/option_catalog.h"

namespace scnpg::cli {
namespace {

namespace pb = google::protobuf;
using Description = v1::OptionDescription;
using Field = pb::FieldDescriptor;

const char* Placeholder(const Description& option) {
  if (option.list()) return "A,B,...";
  switch (option.type()) {
    case Description::TYPE_INTEGER:
      return "N";
    case Description::TYPE_NUMBER:
      return "X";
    case Description::TYPE_COLUMN:
      return "COLUMN";
    case Description::TYPE_MESSAGE:
      return "FILE";
    default:
      return "NAME";
  }
}

// The loss or the penalty that an option is a shape of, or "".
std::string KindOf(const CatalogEntry& entry) {
  if (entry.path.size() < 2 || entry.description.type() != Description::TYPE_NUMBER) return "";
  const Field& outer = *entry.path[entry.path.size() - 2];
  const bool shape = outer.containing_type() == v1::Loss::descriptor() ||
                     outer.containing_type() == v1::Penalty::descriptor();
  return shape ? Dashed(outer.name()) : "";
}

void AddOnce(const std::string& text, std::vector<std::string>& texts) {
  if (!text.empty() && std::ranges::count(texts, text) == 0) texts.push_back(text);
}

template <typename T>
using Setter = void (pb::Reflection::*)(pb::Message*, const Field*, T) const;

// `holder` gives the message of the field. It is called only if the flag is given, since an empty
// message can itself be a choice.
template <typename T>
CLI::Option* AddScalar(FlagGroup& flags, const Flag& flag, const Field* field,
                       const std::function<pb::Message*()>& holder, Setter<T> set, Setter<T> add) {
  const auto apply = [=](Setter<T> how, T value) {
    pb::Message* const message = holder();
    (message->GetReflection()->*how)(message, field, std::move(value));
  };
  if (!field->is_repeated())
    return flags.Value<T>(flag, [=](T value) { apply(set, std::move(value)); });
  const auto add_all = [=](const std::vector<T>& values) {
    for (const T& value : values) apply(add, value);
  };
  return flags.List<T>(flag, add_all, Parse<T>);
}

using Entries = std::vector<const CatalogEntry*>;

// Returns the options with that name. Unless `root` is null, their fields must lie below it.
Entries EntriesOf(const std::string& option, const pb::Descriptor* root) {
  Entries entries;
  for (const CatalogEntry& entry : OptionCatalog()) {
    if (entry.description.name() != option) continue;
    if (root == nullptr || std::ranges::count(entry.path, root, &Field::containing_type) > 0)
      entries.push_back(&entry);
  }
  return entries;
}

Flag FlagOf(const Entries& entries, const std::string& value) {
  std::vector<std::string> kinds;
  std::vector<std::string> ranges;
  std::vector<std::string> defaults;
  for (const CatalogEntry* entry : entries) {
    AddOnce(KindOf(*entry), kinds);
    AddOnce(entry->description.range(), ranges);
    AddOnce(entry->description.default_value() + entry->description.default_rule(), defaults);
  }
  const Description& first = entries.front()->description;
  std::string help = first.help();
  if (!kinds.empty()) help = absl::StrCat(absl::StrJoin(kinds, ", "), ": ", help);
  if (!ranges.empty()) absl::StrAppend(&help, " (", absl::StrJoin(ranges, ", "), ")");
  // The flag's name takes 28 columns, so a longer help would not fit in 100.
  constexpr size_t kWidth = 72;
  const std::string brackets = absl::StrCat("[", absl::StrJoin(defaults, ", "), "]");
  if (!defaults.empty())
    absl::StrAppend(&help, help.size() + brackets.size() < kWidth ? " " : "\n", brackets);
  Flag flag = {"--" + Dashed(first.name()), value.empty() ? Placeholder(first) : value, help};
  for (const Description::Choice& choice : first.choices()) flag.labels.push_back(choice.label());
  return flag;
}

}  // namespace

Flag Described(const std::string& option, const std::string& value) {
  return FlagOf(EntriesOf(option, nullptr), value);
}

CLI::Option* AddField(FlagGroup& flags, const std::string& option, pb::Message& root,
                      const std::string& value) {
  const Entries entries = EntriesOf(option, root.GetDescriptor());
  const CatalogEntry& entry = *entries.front();
  const Field* const field = entry.path.back();
  const std::function<pb::Message*()> holder = [&entry, &root] {
    pb::Message* message = &root;
    auto step = std::ranges::find(entry.path, root.GetDescriptor(), &Field::containing_type);
    for (; step + 1 != entry.path.end(); ++step)
      message = message->GetReflection()->MutableMessage(message, *step);
    return message;
  };
  const Flag flag = FlagOf(entries, value);
  using R = pb::Reflection;
  switch (field->cpp_type()) {
    case Field::CPPTYPE_BOOL:
      return flags.Switch(flag.name, flag.help,
                          [=] { holder()->GetReflection()->SetBool(holder(), field, true); });
    case Field::CPPTYPE_ENUM: {
      Vocabulary<int> words;
      for (const Description::Choice& choice : entry.description.choices()) {
        words.emplace_back(choice.word(),
                           field->enum_type()->FindValueByName(choice.value())->number());
      }
      return flags.Choice<int>(flag, words, [=](int number) {
        holder()->GetReflection()->SetEnumValue(holder(), field, number);
      });
    }
    case Field::CPPTYPE_DOUBLE:
      return AddScalar<double>(flags, flag, field, holder, &R::SetDouble, &R::AddDouble);
    case Field::CPPTYPE_INT32:
      return AddScalar<int32_t>(flags, flag, field, holder, &R::SetInt32, &R::AddInt32);
    case Field::CPPTYPE_INT64:
      return AddScalar<int64_t>(flags, flag, field, holder, &R::SetInt64, &R::AddInt64);
    case Field::CPPTYPE_UINT64:
      return AddScalar<uint64_t>(flags, flag, field, holder, &R::SetUInt64, &R::AddUInt64);
    default:
      return AddScalar<std::string>(flags, flag, field, holder, &R::SetString, &R::AddString);
  }
}

}  // namespace scnpg::cli
