#include "server/store/page.h"

#include <algorithm>
#include <limits>

#include "absl/strings/numbers.h"
#include "server/base/errors.h"
#include "server/base/text.h"

namespace scnpg::server {

absl::StatusOr<Page> Page::Parse(int page_size, const std::string& page_token) {
  constexpr int kDefaultSize = 100;
  constexpr int kMaxSize = 1000;
  if (page_size < 0) {
    return Error(Reason::kInvalidRequest, "page_size is %d, but must not be negative", page_size);
  }
  int64_t first = std::numeric_limits<int64_t>::max();
  if (!page_token.empty() && (!absl::SimpleAtoi(page_token, &first) || first < 0)) {
    return Error(Reason::kInvalidRequest, "page_token is %s, which no page has given",
                 Quoted(page_token));
  }
  return Page(first, page_size == 0 ? kDefaultSize : std::min(page_size, kMaxSize));
}

bool Page::Admit(int64_t sequence) {
  if (++seen_ <= size_) return true;
  next_token_ = std::to_string(sequence);
  return false;
}

}  // namespace scnpg::server
