#ifndef SCNPG_SERVER_HTTP_BODY_SOURCE_H_
#define SCNPG_SERVER_HTTP_BODY_SOURCE_H_

#include <string>

#include "absl/status/statusor.h"

namespace scnpg::server {

// The body of a response that is sent piece by piece. One thread at a time may use it.
class BodySource {
 public:
  virtual ~BodySource() = default;

  // Returns the next text, which is empty if none is ready. It may read the store. An error breaks
  // the connection, so that the reader cannot mistake a part for the whole.
  virtual absl::StatusOr<std::string> Poll() = 0;
  // Whether the last text has been returned.
  virtual bool done() const = 0;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_HTTP_BODY_SOURCE_H_
