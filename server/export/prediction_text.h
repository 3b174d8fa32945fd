#ifndef SCNPG_SERVER_EXPORT_PREDICTION_TEXT_H_
#define SCNPG_SERVER_EXPORT_PREDICTION_TEXT_H_

#include <cstdint>
#include <string>

#include "scnpg/v1/service.pb.h"
#include "server/task/predicted_rows.h"

namespace scnpg::server {

// Writes predictions as the file that `PredictRequest.output` asks for, a slice at a time.
class PredictionText {
 public:
  PredictionText(v1::PredictRequest::Output output, v1::PredictResponse::Answer answer)
      : output_(output), answer_(answer) {}

  // Returns the next slice, of about kPieceBytes. Every call must be given the same rows and
  // warnings.
  std::string Next(const PredictedRows& rows, const PredictedRows::Warnings& warnings);
  bool done() const { return done_; }

 private:
  bool is_json() const { return output_ == v1::PredictRequest::OUTPUT_JSON; }
  // Whether the answer for a row is a list, with an entry for each of the columns.
  bool HasColumns(const PredictedRows& rows) const;
  std::string Heading(const PredictedRows& rows) const;
  std::string Answer(const PredictedRows& rows, int64_t row) const;
  std::string Line(const PredictedRows& rows, int64_t row) const;
  // JSON has a list of all predictions, and then perhaps one of all ids.
  std::string JsonEntry(const PredictedRows& rows, int64_t entry) const;

  v1::PredictRequest::Output output_;
  v1::PredictResponse::Answer answer_;
  int64_t entry_ = 0;
  bool done_ = false;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_EXPORT_PREDICTION_TEXT_H_
