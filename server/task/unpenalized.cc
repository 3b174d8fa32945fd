#include "server/task/unpenalized.h"

#include <algorithm>
#include <cmath>
#include <string>
#include <string_view>
#include <vector>

#include "absl/container/flat_hash_set.h"
#include "absl/strings/numbers.h"
#include "server/base/did_you_mean.h"
#include "server/base/errors.h"
#include "server/task/values.h"

namespace scnpg::server {
namespace {

// Unlike a list of factors, the names are repeated wherever the job is described.
constexpr int kMostNames = 1000;

// Returns the features of a table's column at `position`, or for other data the one feature there.
// The position counts from 1.
std::vector<int64_t> FeaturesAt(int64_t position, const Dataset& data) {
  if (position < 1) return {};
  if (!data.coding) {
    return position <= data.features.columns() ? std::vector{position - 1} : std::vector<int64_t>();
  }
  std::vector<int64_t> features;
  const std::vector<int> columns = ColumnsOfFeatures(data);
  for (int64_t feature = 0; feature < std::ssize(columns); ++feature) {
    if (data.coding->columns(columns[feature]).position() == position) features.push_back(feature);
  }
  return features;
}

absl::StatusOr<std::vector<int64_t>> FindFeatures(const v1::Problem& given, const Dataset& data) {
  std::vector<std::string_view> names(given.unpenalized().begin(), given.unpenalized().end());
  std::ranges::sort(names);
  names.erase(std::ranges::unique(names).begin(), names.end());
  std::vector<std::vector<int64_t>> named = FeaturesNamed(names, data);
  std::vector<int64_t> all;
  for (size_t k = 0; k < names.size(); ++k) {
    const std::string name(names[k]);
    int64_t position = 0;
    if (named[k].empty() && absl::SimpleAtoi(name, &position))
      named[k] = FeaturesAt(position, data);
    // Another of the names may have taken its features.
    if (named[k].empty()) named[k] = FeaturesNamed({names[k]}, data)[0];
    if (named[k].empty()) {
      const bool response = !name.empty() && Folded(name) == Folded(data.response_name);
      const std::string what =
          response ? "the response" : "no feature" + DidYouMean(name, NamesOfFeatures(data));
      return Fault(Reason::kInvalidRequest, "%s names %s, which is %s", Option("unpenalized"),
                   Quoted(name), what)
          .Of("unpenalized");
    }
    all.insert(all.end(), named[k].begin(), named[k].end());
  }
  return all;
}

std::vector<int64_t> WithTheirGroups(const std::vector<int64_t>& features,
                                     const std::vector<double>& groups) {
  absl::flat_hash_set<double> touched;
  for (const int64_t feature : features) touched.insert(groups[feature]);
  std::vector<int64_t> all;
  for (int64_t feature = 0; feature < std::ssize(groups); ++feature) {
    if (touched.contains(groups[feature])) all.push_back(feature);
  }
  return all;
}

}  // namespace

absl::Status FreeUnpenalized(const v1::Problem& given, const Dataset& data, Problem& problem) {
  if (given.unpenalized().empty()) return absl::OkStatus();
  if (given.unpenalized_size() > kMostNames) {
    return Fault(Reason::kInvalidRequest, "%s has %d names, but may have %d", Option("unpenalized"),
                 given.unpenalized_size(), kMostNames)
        .Of("unpenalized")
        .Remedy("give those features a 0 in %s", Option("penalty_factors"));
  }
  SCNPG_ASSIGN_OR_RETURN(std::vector<int64_t> features, FindFeatures(given, data));
  const int64_t count = data.features.columns();
  if (std::ssize(problem.groups) == count) features = WithTheirGroups(features, problem.groups);
  std::vector<double>& factors = problem.penalty_factors;
  if (factors.empty()) factors.assign(count, 1);
  // The solver refuses a list of another length.
  if (std::ssize(factors) != count) return absl::OkStatus();
  for (const int64_t feature : features) {
    if (factors[feature] == INFINITY) {
      return Fault(Reason::kInvalidRequest, "%s keeps the feature %s in, but %s leaves it out",
                   Option("unpenalized"), Quoted(data.FeatureName(feature)),
                   Option("penalty_factors"))
          .Of("unpenalized");
    }
    factors[feature] = 0;
  }
  return absl::OkStatus();
}

}  // namespace scnpg::server
