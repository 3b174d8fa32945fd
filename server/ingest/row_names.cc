#include "server/ingest/row_names.h"

#include <algorithm>
#include <optional>

#include "absl/container/flat_hash_map.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {
namespace {

using Names = std::vector<std::string_view>;
using Places = absl::flat_hash_map<std::string_view, int64_t>;

// Returns the index of each name, and the first name that is repeated.
std::pair<Places, std::optional<std::string_view>> Index(const Names& names) {
  Places places;
  places.reserve(names.size());
  std::optional<std::string_view> repeated;
  for (int64_t place = 0; place < std::ssize(names); ++place) {
    if (!places.emplace(names[place], place).second && !repeated) repeated = names[place];
  }
  return {std::move(places), repeated};
}

// Whether both sides have row names by which to pair them. Warns if only the list has meaningful
// names.
bool HaveNamesToPair(const NamedRows& data, const Names& wanted, const NamedRows& list,
                     const Names& offered, Notes& notes) {
  const bool keyed =
      data.names.declared || Folded(data.names.heading) == Folded(list.names.heading);
  // A client may fill a first column with one word, so that no row of its table is empty.
  const bool filler =
      wanted.size() > 1 && std::ranges::count(wanted, wanted[0]) == std::ssize(wanted);
  if (!wanted.empty() && keyed && !filler) return !OnlyCount(wanted) || !OnlyCount(offered);
  // Numbers without a heading are only what is left of a frame's index.
  if (list.names.heading.empty() ? !ParseNumber(offered[0]) : !OnlyCount(offered)) {
    notes.Warn(
        "the rows of %s have names, but are paired with those of %s by position; only a file with "
        "row names is paired by name",
        list.file, data.file);
  }
  return false;
}

}  // namespace

void RowNames::Add(std::string_view name) { text.append(name.substr(0, name.find('\0'))) += '\0'; }

Names RowNames::Split() const {
  Names names;
  for (std::string_view rest = text; !rest.empty();) {
    names.push_back(rest.substr(0, rest.find('\0')));
    rest.remove_prefix(std::min(names.back().size() + 1, rest.size()));
  }
  return names;
}

bool OnlyCount(const Names& names) {
  int64_t next = !names.empty() && names[0] == "1" ? 1 : 0;
  return std::ranges::all_of(names,
                             [&](std::string_view name) { return name == std::to_string(next++); });
}

absl::StatusOr<std::vector<int64_t>> PairRows(const NamedRows& data, const NamedRows& list,
                                              Notes& notes) {
  std::vector<int64_t> by_position;
  if (list.names.empty() || list.names.text == data.names.text) return by_position;
  const Names offered = list.names.Split();
  const Names wanted = data.names.Split();
  if (!HaveNamesToPair(data, wanted, list, offered, notes)) return by_position;
  const bool counted = OnlyCount(wanted) || OnlyCount(offered);
  const auto [index, repeated] = Index(offered);
  std::vector<int64_t> places;
  std::optional<std::string_view> absent;
  bool moved = false;
  for (int64_t row = 0; row < std::ssize(wanted); ++row) {
    const auto found = index.find(wanted[row]);
    if (found == index.end() && !absent) absent = wanted[row];
    if (found == index.end()) continue;
    places.push_back(found->second);
    moved = moved || row >= std::ssize(offered) || offered[row] != wanted[row];
  }
  if (!absent && !repeated) {
    // A program that numbers the rows as it writes them gives names that mean nothing.
    notes.Add(counted ? v1::Note::KIND_WARNING : v1::Note::KIND_ACTION,
              absl::StrFormat("paired the rows of %s with those of %s by their names%s", list.file,
                              data.file,
                              counted ? ", though one file only counts its rows; to pair them by "
                                        "position, take the names out of the list"
                                      : ""));
    return places;
  }
  if (counted) return by_position;
  if (!moved) {
    notes.Warn("the row names of %s are not those of %s, so the rows are paired by position",
               list.file, data.file);
    return by_position;
  }
  if (absent) {
    return Fault(Reason::kInvalidData, "%s has no row %s, though it has other row names of %s",
                 list.file, Quoted(*absent), data.file)
        .Remedy("add the row, or take the names out of %s to pair the rows by position", list.file);
  }
  return Fault(Reason::kInvalidData, "%s has the row %s twice, and its order is not that of %s",
               list.file, Quoted(*repeated), data.file)
      .Remedy("give each row a name of its own");
}

std::vector<double> Rearranged(std::vector<double> values, const std::vector<int64_t>& places,
                               int64_t columns) {
  if (places.empty()) return values;
  const int64_t length = std::ssize(values) / columns;
  std::vector<double> arranged;
  arranged.reserve(places.size() * columns);
  for (int64_t column = 0; column < columns; ++column) {
    for (const int64_t place : places) arranged.push_back(values[column * length + place]);
  }
  return arranged;
}

}  // namespace scnpg::server
