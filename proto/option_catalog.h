// The options that the protos describe with `(describe)`, and the fields that they set.

#ifndef SCNPG_PROTO_OPTION_CATALOG_H_
#define SCNPG_PROTO_OPTION_CATALOG_H_

#include <string>
#include <string_view>
#include <vector>

#include "google/protobuf/message.h"
#include "scnpg/v1/description.pb.h"

namespace scnpg {

struct CatalogEntry {
  v1::OptionDescription description;
  // From the outermost message down to the option's field.
  std::vector<const google::protobuf::FieldDescriptor*> path;
};

// The options of a JobSpec, a DataFile and a PredictRequest, in the order of their fields.
const std::vector<CatalogEntry>& OptionCatalog();

// The choice of a JobSpec's task, which has no field of its own.
v1::OptionDescription TaskOption();

// The first with that name, or null.
const CatalogEntry* FindOption(std::string_view name);

// Sets each option below `message` that is not set and has a `default_value`. It chooses no kind of
// a oneof that has none, unless the option is that choice itself.
void FillDefaultValues(google::protobuf::Message& message);

}  // namespace scnpg

#endif  // SCNPG_PROTO_OPTION_CATALOG_H_
