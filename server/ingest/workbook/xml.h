// The XML of a workbook's parts, read as a stream by Expat.

#ifndef SCNPG_SERVER_INGEST_WORKBOOK_XML_H_
#define SCNPG_SERVER_INGEST_WORKBOOK_XML_H_

#include <string_view>

#include "absl/status/status.h"
#include "server/ingest/input.h"

namespace scnpg::server {

// Receives the elements and texts of an XML document. Names come without their namespace's prefix.
class XmlHandler {
 public:
  class Attributes {
   public:
    explicit Attributes(const char** pairs) : pairs_(pairs) {}
    // Returns an attribute's value, which is empty if the attribute is absent.
    std::string_view operator[](std::string_view name) const;

   private:
    const char** pairs_;
  };

  XmlHandler() = default;
  XmlHandler(const XmlHandler&) = delete;
  XmlHandler& operator=(const XmlHandler&) = delete;
  virtual ~XmlHandler() = default;

  // An error ends the reading.
  virtual absl::Status Open(std::string_view element, const Attributes& attributes) = 0;
  virtual absl::Status Close(std::string_view /*element*/) { return absl::OkStatus(); }
  // A text may come in several pieces.
  virtual absl::Status Text(std::string_view /*piece*/) { return absl::OkStatus(); }
};

// Parses `input`, and returns how many bytes it has read. It refuses a document type, and so all
// entities, and it takes no more than a few megabytes whatever the input.
absl::StatusOr<int64_t> ParseXml(Input& input, XmlHandler& handler);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_WORKBOOK_XML_H_
