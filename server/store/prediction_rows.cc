#include "server/store/prediction_rows.h"

#include <memory>
#include <utility>

#include "server/base/clock.h"
#include "server/base/random_text.h"

namespace scnpg::server {
namespace {

// Time for a client to upload the offsets that go with the rows.
constexpr absl::Duration kLongestWait = absl::Minutes(10);

}  // namespace

std::string PredictionRows::NewId() { return "rows-" + RandomHex(32); }

void PredictionRows::Add(DatasetPtr dataset, Budget::Claim memory) {
  const StoredDataset* const rows = dataset.get();
  const auto owner =
      std::make_shared<std::pair<Budget::Claim, DatasetPtr>>(std::move(memory), std::move(dataset));
  const absl::MutexLock lock(&mutex_);
  waiting_[rows->info.id()] = {DatasetPtr(owner, rows), SteadyNow() + kLongestWait};
}

DatasetPtr PredictionRows::Find(const Caller& caller, const std::string& id) {
  const absl::MutexLock lock(&mutex_);
  const auto found = waiting_.find(id);
  const bool visible =
      found != waiting_.end() && caller.MaySee(found->second.dataset->info.owner());
  return visible ? found->second.dataset : nullptr;
}

DatasetPtr PredictionRows::Take(const Caller& caller, const std::string& id) {
  DatasetPtr dataset = Find(caller, id);
  const absl::MutexLock lock(&mutex_);
  return dataset != nullptr && waiting_.erase(id) > 0 ? dataset : nullptr;
}

void PredictionRows::Expire() {
  const absl::Time now = SteadyNow();
  const absl::MutexLock lock(&mutex_);
  absl::erase_if(waiting_, [now](const auto& entry) { return entry.second.deadline < now; });
}

}  // namespace scnpg::server
