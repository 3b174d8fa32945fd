// Plays many callers of one server, and prints what they saw as a JSON object.
//
//     load_generator ADDRESS crowd JOBS CLIENTS WATCHERS
//     load_generator ADDRESS latency JOBS
//     load_generator ADDRESS streaming ROUNDS
//     load_generator ADDRESS watchers ROUNDS WATCHERS

#include <atomic>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <latch>
#include <memory>
#include <string>
#include <thread>
#include <utility>
#include <vector>

#include "absl/strings/str_format.h"
#include "absl/strings/str_join.h"
#include "absl/time/clock.h"
#include "scnpg/client/client.h"

namespace scnpg {
namespace {

using client::Client;

// A line through five points, whose intercept under the lasso is 0.6 + 1.5 lambda.
v1::JobSpec TinyJob(double lambda) {
  v1::JobSpec spec;
  double x = 0;
  for (const double y : {2, 3, 4, 5, 7}) {
    auto& row = *spec.mutable_dataset()->mutable_inline_data()->add_rows();
    row.add_features(++x);
    row.set_response(y);
  }
  spec.mutable_problem()->set_lambda(lambda);
  return spec;
}

// Proximal gradient with a step so short that only the limit ends it.
v1::JobSpec SlowJob(int64_t rows, int64_t features, int64_t iterations) {
  v1::JobSpec spec;
  auto& data = *spec.mutable_dataset()->mutable_synthetic();
  data.mutable_gauss();
  data.set_row_count(rows);
  data.set_feature_count(features);
  v1::SolverOptions& options = *spec.mutable_options();
  options.set_method(v1::METHOD_PG);
  options.mutable_parameters()->set_step(1e-3);
  options.mutable_stop()->set_max_iterations(iterations);
  return spec;
}

// From the submission to the result. Returns whether that is right.
bool RunTinyJob(const Client& client, int number) {
  const double lambda = 0.1 + 1e-6 * number;
  const absl::StatusOr<v1::Job> job = client.SubmitJob(TinyJob(lambda));
  if (!job.ok() || !client.WatchJob(job->id()).ok()) return false;
  const absl::StatusOr<v1::Result> result = client.GetResult(job->id());
  return result.ok() && std::abs(result->solutions(0).intercept() - 0.6 - 1.5 * lambda) < 1e-9;
}

// Returns whether every iteration came once and in order.
bool WatchAll(const Client& client, const std::string& id, std::latch& opened) {
  int64_t last = 0;
  bool in_order = true;
  bool open = false;
  const auto follow = [&](const v1::WatchJobResponse& news) {
    if (!std::exchange(open, true)) opened.count_down();
    for (const v1::Iteration& next : news.iterations()) in_order &= next.iteration() == ++last;
  };
  const absl::StatusOr<v1::Job> job = client.WatchJob(id, follow);
  if (!open) opened.count_down();
  return job.ok() && in_order && job->last_iteration().iteration() == last;
}

// Each has a connection of its own.
std::vector<Client> Connect(const std::string& address, int count) {
  std::vector<Client> clients;
  clients.reserve(count);
  for (int k = 0; k < count; ++k) clients.emplace_back(address);
  return clients;
}

// Returns once all have their first message. `complete` counts those that miss nothing.
std::vector<std::jthread> StartWatchers(const std::vector<Client>& clients, const std::string& id,
                                        int count, std::atomic<int>& complete) {
  const auto opened = std::make_shared<std::latch>(count);
  std::vector<std::jthread> watchers;
  watchers.reserve(count);
  for (int k = 0; k < count; ++k) {
    watchers.emplace_back([&, k, opened] {
      if (WatchAll(clients[k % clients.size()], id, *opened)) ++complete;
    });
  }
  opened->wait();
  return watchers;
}

// The watchers follow one long job throughout.
void Crowd(const std::string& address, int jobs, int client_count, int watcher_count) {
  const std::vector<Client> clients = Connect(address, client_count);
  const std::string watched =
      watcher_count == 0 ? "" : clients[0].SubmitJob(SlowJob(4000, 8000, INT64_MAX)).value().id();

  std::atomic<int> complete = 0;
  std::vector<std::jthread> watchers = StartWatchers(clients, watched, watcher_count, complete);

  const absl::Time began = absl::Now();
  std::atomic<int> next = 0;
  std::atomic<int> right = 0;
  std::vector<std::jthread> submitters;
  submitters.reserve(client_count);
  for (const Client& client : clients) {
    submitters.emplace_back([&] {
      for (int number = next++; number < jobs; number = next++) {
        if (RunTinyJob(client, number)) ++right;
      }
    });
  }
  submitters.clear();
  const double seconds = absl::ToDoubleSeconds(absl::Now() - began);
  if (watcher_count > 0) clients[0].CancelJob(watched).value();
  watchers.clear();
  std::cout << absl::StrFormat(R"({"right": %d, "complete_watches": %d, "seconds": %g})",
                               right.load(), complete.load(), seconds);
}

void Latency(const Client& client, int jobs) {
  std::vector<double> seconds;
  for (int number = 0; number < jobs; ++number) {
    const absl::Time began = absl::Now();
    if (RunTinyJob(client, number)) seconds.push_back(absl::ToDoubleSeconds(absl::Now() - began));
  }
  std::cout << absl::StrFormat(R"({"seconds": [%s]})", absl::StrJoin(seconds, ","));
}

double SolveSeconds(const Client& client, const v1::JobSpec& spec, bool watched) {
  const std::string id = client.SubmitJob(spec).value().id();
  if (watched) client.WatchJob(id).value();
  while (!client::HasEnded(client.GetJob(id).value())) absl::SleepFor(absl::Milliseconds(100));
  return client.GetResult(id).value().solve_seconds();
}

// The two take turns, so that a drift in the machine's speed meets both.
void Streaming(const Client& client, int rounds) {
  const v1::JobSpec spec = SlowJob(200, 2000, 5000);
  std::vector<double> alone;
  std::vector<double> watched;
  for (int round = 0; round < rounds; ++round) {
    alone.push_back(SolveSeconds(client, spec, false));
    watched.push_back(SolveSeconds(client, spec, true));
  }
  std::cout << absl::StrFormat(R"({"iterations": %d, "alone": [%s], "watched": [%s]})",
                               spec.options().stop().max_iterations(), absl::StrJoin(alone, ","),
                               absl::StrJoin(watched, ","));
}

// The job runs until its time limit, so the two counts of iterations compare its speeds.
int64_t IterationsWhileWatched(const std::vector<Client>& clients, int watcher_count,
                               std::atomic<int>& complete) {
  v1::JobSpec spec = SlowJob(200, 2000, INT64_MAX);
  // The watchers connect while another job holds the only worker.
  const std::string blocker = clients[0].SubmitJob(spec).value().id();
  spec.mutable_options()->mutable_stop()->set_time_limit_seconds(4);
  const std::string id = clients[0].SubmitJob(spec).value().id();
  std::vector<std::jthread> watchers = StartWatchers(clients, id, watcher_count, complete);
  clients[0].CancelJob(blocker).value();
  while (!client::HasEnded(clients[0].GetJob(id).value())) absl::SleepFor(absl::Seconds(1));
  watchers.clear();
  return clients[0].GetJob(id).value().last_iteration().iteration();
}

void Watchers(const std::string& address, int rounds, int watcher_count) {
  const std::vector<Client> clients = Connect(address, 50);
  std::vector<int64_t> alone;
  std::vector<int64_t> watched;
  std::atomic<int> complete = 0;
  for (int round = 0; round < rounds; ++round) {
    alone.push_back(IterationsWhileWatched(clients, 0, complete));
    watched.push_back(IterationsWhileWatched(clients, watcher_count, complete));
  }
  std::cout << absl::StrFormat(R"({"complete_watches": %d, "alone": [%s], "watched": [%s]})",
                               complete.load(), absl::StrJoin(alone, ","),
                               absl::StrJoin(watched, ","));
}

}  // namespace
}  // namespace scnpg

int main(int argc, char** argv) {
  const std::vector<std::string> words(argv + 1, argv + argc);
  const auto number = [&](int place) { return std::stoi(words.at(place)); };
  const std::string& address = words.at(0);
  if (words.at(1) == "crowd") {
    scnpg::Crowd(address, number(2), number(3), number(4));
  } else if (words.at(1) == "watchers") {
    scnpg::Watchers(address, number(2), number(3));
  } else if (words.at(1) == "latency") {
    scnpg::Latency(scnpg::client::Client(address), number(2));
  } else {
    scnpg::Streaming(scnpg::client::Client(address), number(2));
  }
}
