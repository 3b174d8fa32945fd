#include "server/ingest/workbook/xml.h"

#include <expat.h>
#include <malloc.h>

#include <cstdlib>
#include <memory>
#include <new>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

// Expat keeps each tag whole, every open element and every distinct name. A sound part needs a
// hundredth of this.
constexpr size_t kMostParserBytes = 8 * kMiB;
thread_local size_t parser_bytes = 0;

void Free(void* block) {
  parser_bytes -= malloc_usable_size(block);
  std::free(block);
}

void* Reallocate(void* block, size_t size) {
  const size_t old_size = malloc_usable_size(block);
  if (size == 0 || size > kMostParserBytes || parser_bytes + size > kMostParserBytes)
    return nullptr;
  void* const moved = std::realloc(block, size);
  if (moved != nullptr) parser_bytes += malloc_usable_size(moved) - old_size;
  return moved;
}

constexpr XML_Memory_Handling_Suite kMemory = {
    [](size_t size) { return Reallocate(nullptr, size); }, Reallocate, Free};

std::string_view WithoutPrefix(std::string_view name) { return name.substr(name.find(':') + 1); }

struct Parse {
  // No exception may pass through Expat, which is C.
  template <typename Event>
  static void Handle(void* self, const Event& event) {
    Parse& parse = *static_cast<Parse*>(self);
    if (!parse.status.ok()) return;
    parse.status = CatchExceptions([&] { return event(parse.handler); });
    if (!parse.status.ok()) XML_StopParser(parse.parser, XML_FALSE);
  }

  XML_Parser parser;
  XmlHandler& handler;
  absl::Status status;
};

void Connect(Parse& parse) {
  XML_SetUserData(parse.parser, &parse);
  XML_SetStartElementHandler(parse.parser, [](void* self, const char* name, const char** pairs) {
    Parse::Handle(self, [&](XmlHandler& handler) {
      return handler.Open(WithoutPrefix(name), XmlHandler::Attributes(pairs));
    });
  });
  XML_SetEndElementHandler(parse.parser, [](void* self, const char* name) {
    Parse::Handle(self, [&](XmlHandler& handler) { return handler.Close(WithoutPrefix(name)); });
  });
  XML_SetCharacterDataHandler(parse.parser, [](void* self, const char* text, int size) {
    Parse::Handle(
        self, [&](XmlHandler& handler) { return handler.Text({text, static_cast<size_t>(size)}); });
  });
  XML_SetStartDoctypeDeclHandler(
      parse.parser, [](void* self, const char*, const char*, const char*, int) {
        Parse::Handle(self, [](XmlHandler&) {
          return Error(Reason::kInvalidData, "it declares a document type, as no workbook does");
        });
      });
}

}  // namespace

std::string_view XmlHandler::Attributes::operator[](std::string_view name) const {
  for (const char** pair = pairs_; *pair != nullptr; pair += 2) {
    if (WithoutPrefix(pair[0]) == name) return pair[1];
  }
  return {};
}

absl::StatusOr<int64_t> ParseXml(Input& input, XmlHandler& handler) {
  // The input is UTF-8 by now, whatever the document declares.
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(
      XML_ParserCreate_MM("UTF-8", &kMemory, nullptr), XML_ParserFree);
  if (parser == nullptr) throw std::bad_alloc();
  Parse parse{parser.get(), handler, {}};
  Connect(parse);
  for (int64_t total = 0;;) {
    const std::string_view bytes = input.Peek(1);
    SCNPG_RETURN_IF_ERROR(input.status());
    // NOLINTNEXTLINE(bugprone-suspicious-stringview-data-usage): its size follows.
    const XML_Status outcome = XML_Parse(parser.get(), bytes.data(), static_cast<int>(bytes.size()),
                                         static_cast<int>(bytes.empty()));
    SCNPG_RETURN_IF_ERROR(At(input.name(), parse.status));
    if (outcome != XML_STATUS_OK) {
      return Error(Reason::kInvalidData, "%s is a damaged workbook: its XML has the fault \"%s\"",
                   input.name(), XML_ErrorString(XML_GetErrorCode(parser.get())));
    }
    if (bytes.empty()) return total;
    total += std::ssize(bytes);
    input.Skip(bytes.size());
  }
}

}  // namespace scnpg::server
