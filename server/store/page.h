#ifndef SCNPG_SERVER_STORE_PAGE_H_
#define SCNPG_SERVER_STORE_PAGE_H_

#include <cstdint>
#include <string>

#include "absl/status/statusor.h"

namespace scnpg::server {

// One page of a list that runs from the newest row down. Its token is a row's sequence number, so
// adding and deleting between pages neither repeats nor skips a row.
class Page {
 public:
  static absl::StatusOr<Page> Parse(int page_size, const std::string& page_token);

  // For `WHERE sequence <= ? ORDER BY sequence DESC LIMIT ?`.
  int64_t first() const { return first_; }
  int64_t limit() const { return size_ + 1; }

  // Takes each row's number in turn, and says whether the row belongs to this page.
  bool Admit(int64_t sequence);
  // The token of the next page, which is empty after the last.
  const std::string& next_token() const { return next_token_; }

 private:
  Page(int64_t first, int size) : first_(first), size_(size) {}

  int64_t first_;
  int size_;
  int seen_ = 0;
  std::string next_token_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_PAGE_H_
