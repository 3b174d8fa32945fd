#ifndef SCNPG_SERVER_INGEST_READING_H_
#define SCNPG_SERVER_INGEST_READING_H_

#include "scnpg/v1/file.pb.h"
#include "server/ingest/input.h"

namespace scnpg::server {

// How a data file is to be read.
struct Reading {
  // With a `coding` in the place of a `like_dataset_id`.
  v1::DataFile file;
  ReadOptions options;
  // Whether to take a column for the response although `file` names none: the last, or the
  // coding's.
  bool expects_response = true;
  // Missing values that `file` would refuse draw only a warning.
  bool inspecting = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_INGEST_READING_H_
