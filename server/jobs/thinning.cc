#include "server/jobs/thinning.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>
#include <utility>
#include <vector>

#include "server/base/errors.h"

namespace scnpg::server {
namespace {

using Iterations = google::protobuf::RepeatedPtrField<v1::Iteration>;
using Curves = std::array<double, 5>;

constexpr int kBatchSize = 4000;

Curves CurvesOf(const v1::Iteration& iteration) {
  return {iteration.objective(), iteration.kkt(), static_cast<double>(iteration.support_size()),
          static_cast<double>(iteration.subspace_size()),
          static_cast<double>(iteration.search_moves())};
}

// The places from `begin` up to `end` that are worth keeping, in ascending order.
std::vector<int> Landmarks(const Iterations& iterations, int begin, int end) {
  struct Extreme {
    int place;
    double value = std::numeric_limits<double>::infinity();
  };
  // The least of each curve, and of its negative.
  std::vector<Extreme> extremes(2 * Curves().size(), {begin});
  int first_gap = end - 1;
  for (int place = begin; place < end; ++place) {
    auto extreme = extremes.begin();
    for (const double value : CurvesOf(iterations[place])) {
      if (!std::isfinite(value)) first_gap = std::min(first_gap, place);
      for (const double signed_value : {value, -value}) {
        if (std::isfinite(value) && signed_value < extreme->value) *extreme = {place, signed_value};
        ++extreme;
      }
    }
  }
  std::vector<int> places = {begin, first_gap, end - 1};
  for (const Extreme& extreme : extremes) places.push_back(extreme.place);
  std::ranges::sort(places);
  places.erase(std::ranges::unique(places).begin(), places.end());
  return places;
}

}  // namespace

int64_t RunLength(int64_t count, int64_t runs) {
  return std::max<int64_t>(count - 1, 0) / runs + 1;
}

void Thin(int64_t run_length, v1::WatchJobResponse& message) {
  Iterations& all = *message.mutable_iterations();
  const auto run_of = [&](int place) { return (all[place].iteration() - 1) / run_length; };
  Iterations kept;
  for (int begin = 0, end = 0; begin < all.size(); begin = end) {
    while (end < all.size() && run_of(end) == run_of(begin)) ++end;
    for (const int place : Landmarks(all, begin, end)) *kept.Add() = std::move(all[place]);
  }
  all = std::move(kept);
}

absl::StatusOr<v1::WatchJobResponse> ReadThinned(const Job& job, int64_t after, int64_t until,
                                                 int64_t runs) {
  until = std::min(until, job.iterations());
  const int64_t run_length = RunLength(until - after, runs);
  v1::WatchJobResponse all;
  while (after < until) {
    v1::WatchJobResponse batch;
    SCNPG_RETURN_IF_ERROR(job.ReadProgress(after, kBatchSize, batch));
    Iterations& read = *batch.mutable_iterations();
    while (!read.empty() && read.rbegin()->iteration() > until) read.RemoveLast();
    if (read.empty()) break;
    after = read.rbegin()->iteration();
    Thin(run_length, batch);
    all.MergeFrom(batch);
  }
  // A run that spans batches has the landmarks of each.
  Thin(run_length, all);
  return all;
}

}  // namespace scnpg::server
