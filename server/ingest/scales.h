// Detects features whose scales differ so much that the user may want to standardize them.

#ifndef SCNPG_SERVER_INGEST_SCALES_H_
#define SCNPG_SERVER_INGEST_SCALES_H_

#include "server/ingest/dataset.h"

namespace scnpg::server {

// Adds a note if some features span far wider ranges than others.
void NoteUnevenScales(Dataset& dataset);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_SCALES_H_
