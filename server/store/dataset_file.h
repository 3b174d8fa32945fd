// A dataset as one file that can be mapped into memory. Numbers are little-endian. Each section is
// padded with zeros to a multiple of 64 bytes, so that jobs can use the arrays as they are mapped.
//
//     Preamble       "SCNPGDS\n", then as uint64 the version, the checksum and the header's length.
//     Header         A scnpg.storage.v1.DatasetHeader, with the shape and the sections' lengths.
//     Values         By columns, as nothing (each is 1), uint8, float32 or float64.
//     Column starts  For a sparse matrix, as int64.
//     Row indices    For a sparse matrix, as int32.
//     Response       As float64. Several responses come one after another.
//     Signal         As float64: the planted coefficients of synthetic data.
//     Side columns   As float64: those that were set aside, such as weights.
//
// The checksum is 64-bit XXH3 over the seven sections after the preamble, without padding. The hash
// of each is the seed of the next, from 0. Only a dataset with several responses has version 2, so
// that an earlier release refuses it and still reads all others.

#ifndef SCNPG_SERVER_STORE_DATASET_FILE_H_
#define SCNPG_SERVER_STORE_DATASET_FILE_H_

#include <filesystem>
#include <string>

#include "absl/status/statusor.h"
#include "server/ingest/dataset.h"
#include "server/store/open_file.h"

namespace scnpg::server {

// Writes the dataset to `file`, which must be empty. A failure leaves part of the dataset in it.
absl::Status WriteDatasetFile(const std::string& id, const Dataset& dataset, const OpenFile& file);

// Maps a dataset's file, after checking all of it and that it holds the dataset `id`. The matrix
// points into the mapping and keeps it alive, even if the file is deleted.
absl::StatusOr<Dataset> MapDatasetFile(const std::string& id, const std::filesystem::path& path);

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STORE_DATASET_FILE_H_
