#ifndef SCNPG_SERVER_BASE_CATALOGUE_H_
#define SCNPG_SERVER_BASE_CATALOGUE_H_

#include <algorithm>
#include <cstdint>
#include <functional>
#include <limits>
#include <map>
#include <string>
#include <utility>

#include "absl/container/flat_hash_map.h"
#include "absl/strings/numbers.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {

// Entries that are found by id and listed in pages, newest first. Not thread-safe.
template <typename Entry>
class Catalogue {
 public:
  // Null if there is none. Valid until that entry is erased.
  Entry* Find(const std::string& id) {
    const auto found = sequences_.find(id);
    return found == sequences_.end() ? nullptr : &entries_.at(found->second);
  }

  // `id` must be new.
  Entry& Add(const std::string& id, Entry entry) {
    sequences_.emplace(id, ++last_sequence_);
    return entries_.emplace(last_sequence_, std::move(entry)).first->second;
  }

  void Erase(const std::string& id) {
    if (const auto erased = sequences_.extract(id)) entries_.erase(erased.mapped());
  }

  // Gives `take` the entries of one page that pass `wanted`, and returns the token of the next
  // page, which is empty after the last. A token names a place in the order of arrival, so adding
  // and erasing between pages neither repeats nor skips an entry.
  absl::StatusOr<std::string> Page(int page_size, const std::string& page_token,
                                   const std::function<bool(const Entry&)>& wanted,
                                   const std::function<void(const Entry&)>& take) const {
    if (page_size < 0) {
      return Error(Reason::kInvalidRequest, "page_size is %d, but must not be negative", page_size);
    }
    uint64_t first = std::numeric_limits<uint64_t>::max();
    if (!page_token.empty() && !absl::SimpleAtoi(page_token, &first)) {
      return Error(Reason::kInvalidRequest, "page_token is %s, which no page has given",
                   Quoted(page_token));
    }
    int room = page_size == 0 ? kDefaultPageSize : std::min(page_size, kMaxPageSize);
    for (auto next = entries_.lower_bound(first); next != entries_.end(); ++next) {
      if (!wanted(next->second)) continue;
      if (room-- == 0) return std::to_string(next->first);
      take(next->second);
    }
    return std::string();
  }

 private:
  static constexpr int kDefaultPageSize = 100;
  static constexpr int kMaxPageSize = 1000;

  std::map<uint64_t, Entry, std::greater<>> entries_;
  absl::flat_hash_map<std::string, uint64_t> sequences_;
  uint64_t last_sequence_ = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_BASE_CATALOGUE_H_
