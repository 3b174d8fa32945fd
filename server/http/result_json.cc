#include "server/http/result_json.h"

#include <algorithm>
#include <ranges>
#include <tuple>

#include "absl/memory/memory.h"
#include "absl/strings/str_cat.h"
#include "google/protobuf/util/json_util.h"
#include "server/base/errors.h"
#include "server/base/messages.h"
#include "server/http/exchange.h"

namespace scnpg::server {
namespace {

// Protobuf takes about 500 bytes for each entry of a list while it writes its JSON.
constexpr int kSlice = 2048;

int CountSlices(int entries) { return (entries + kSlice - 1) / kSlice; }

auto Slice(int slice, int entries) {
  return std::views::iota(slice * kSlice, std::min((slice + 1) * kSlice, entries));
}

// The place after the bracket that opens a list. A quote within a string is escaped, so no text of
// a user's can look like the key.
size_t FindList(const std::string& json, const std::string& key) {
  const std::string opening = absl::StrCat("\"", key, "\":[");
  return json.find(opening) + opening.size();
}

// What stands between the brackets of the only list that `some` has entries in.
std::string EntriesOf(const google::protobuf::Message& some) {
  std::string json;
  // It can fail only for a type that the program lacks.
  std::ignore = google::protobuf::util::MessageToJsonString(some, &json);
  const size_t begin = json.find('[') + 1;
  return json.substr(begin, json.rfind(']') - begin);
}

v1::Coefficients Only(const std::vector<int64_t>& features, const v1::Coefficients& all) {
  v1::Coefficients some;
  for (int k = 0; k < all.indices_size(); ++k) {
    if (!std::ranges::binary_search(features, all.indices(k))) continue;
    some.add_indices(all.indices(k));
    some.add_values(all.values(k));
    if (!all.outputs().empty()) some.add_outputs(all.outputs(k));
  }
  return some;
}

}  // namespace

absl::StatusOr<std::shared_ptr<ResultJson>> ResultJson::Open(ResultReader result,
                                                             SolutionRange range,
                                                             std::optional<Preview> preview,
                                                             Budget::Claim place) {
  std::shared_ptr json = absl::WrapUnique(new ResultJson(std::move(result), std::move(place)));
  if (preview) {
    SCNPG_ASSIGN_OR_RETURN(json->shown_features_, LargestFeatures(json->result_, *preview));
  } else {
    for (int solution = range.begin; solution < range.end; ++solution) {
      SCNPG_RETURN_IF_ERROR(json->result_.At(solution).status());
    }
  }
  json->PushResult(range);
  return json;
}

absl::StatusOr<std::string> ResultJson::Poll() {
  while (!done() && std::ssize(text_) < kPieceBytes) {
    const Step step = std::move(steps_.back());
    steps_.pop_back();
    SCNPG_RETURN_IF_ERROR(step());
  }
  return std::exchange(text_, {});
}

void ResultJson::PushResult(SolutionRange range) {
  const v1::Result& rest = result_.rest();
  v1::Result outline;
  CopyWithout(rest, v1::Result::kCodingFieldNumber, outline);
  std::vector<Gap> gaps = {{"solutions", range.end - range.begin,
                            [this, range](int k) { return PushSolution(range.begin + k); }}};
  if (rest.has_coding()) {
    CopyWithout(rest.coding(), v1::Coding::kColumnsFieldNumber, *outline.mutable_coding());
    gaps.push_back({"columns", rest.coding().columns_size(), [this, &rest](int k) {
                      text_ += ToJson(rest.coding().columns(k));
                      return absl::OkStatus();
                    }});
  }
  outline.clear_baselines();
  gaps.push_back({"baselines", rest.baselines_size(), [this, &rest](int k) {
                    PushBaseline(rest.baselines(k));
                    return absl::OkStatus();
                  }});
  if (rest.has_stability()) {
    outline.mutable_stability()->clear_frequencies();
    gaps.push_back({"frequencies", rest.stability().frequencies_size(), [this, &rest](int k) {
                      text_ += ToJson(rest.stability().frequencies(k));
                      return absl::OkStatus();
                    }});
  }
  Push(outline, gaps);
}

template <typename Message, typename Add>
ResultJson::Gap ResultJson::ListGap(const char* key, int entries, Add add) {
  return {key, CountSlices(entries), [this, entries, add](int slice) {
            Message some;
            for (const int k : Slice(slice, entries)) add(some, k);
            text_ += EntriesOf(some);
            return absl::OkStatus();
          }};
}

void ResultJson::PushBaseline(const v1::BaselineHazard& all) {
  using Steps = v1::BaselineHazard;
  Steps outline;
  outline.set_stratum(all.stratum());
  Push(outline, {ListGap<Steps>("times", all.times_size(),
                                [&all](Steps& some, int k) { some.add_times(all.times(k)); }),
                 ListGap<Steps>("log_hazards", all.log_hazards_size(), [&all](Steps& some, int k) {
                   some.add_log_hazards(all.log_hazards(k));
                 })});
}

absl::Status ResultJson::PushSolution(int place) {
  SCNPG_ASSIGN_OR_RETURN(const v1::Solution* const solution, result_.At(place));
  const bool whole = !shown_features_ || place == result_.rest().selected();
  if (!whole) shown_ = Only(*shown_features_, solution->coefficients());
  const v1::Coefficients& all = whole ? solution->coefficients() : shown_;

  const auto list = [&](const char* key, auto add) {
    return ListGap<v1::Coefficients>(key, all.indices_size(), add);
  };
  Gap means = list("means", [this, &all](v1::Coefficients& some, int k) {
    some.add_means(result_.MeanOf(all.indices(k)).value_or(0));
  });
  if (place != result_.rest().selected() || result_.names().means().empty()) means.entries = 0;
  Gap effects = list("effects", [this, &all](v1::Coefficients& some, int k) {
    some.add_effects(result_.EffectOf(all, k).value_or(0));
  });
  if (result_.names().deviations().empty()) effects.entries = 0;
  v1::Solution outline;
  CopyWithout(*solution, v1::Solution::kCoefficientsFieldNumber, outline);
  outline.mutable_coefficients();
  Push(
      outline,
      {list("indices", [&all](v1::Coefficients& some, int k) { some.add_indices(all.indices(k)); }),
       list("values", [&all](v1::Coefficients& some, int k) { some.add_values(all.values(k)); }),
       list("names",
            [this, &all](v1::Coefficients& some, int k) {
              some.add_names(std::string(result_.NameOf(all.indices(k))));
            }),
       means,
       ListGap<v1::Coefficients>(
           "outputs", all.outputs_size(),
           [&all](v1::Coefficients& some, int k) { some.add_outputs(all.outputs(k)); }),
       effects});
  return absl::OkStatus();
}

void ResultJson::Push(const google::protobuf::Message& outline, const std::vector<Gap>& gaps) {
  std::string json = ToJson(outline);
  for (const Gap& gap : gaps | std::views::reverse) {
    const size_t place = FindList(json, gap.key);
    steps_.emplace_back([this, after = json.substr(place)] {
      text_ += after;
      return absl::OkStatus();
    });
    PushEntries(gap, 0);
    json.resize(place);
  }
  text_ += json;
}

void ResultJson::PushEntries(const Gap& gap, int first) {
  if (first == gap.entries) return;
  steps_.emplace_back([this, gap, first] {
    if (first > 0) text_ += ',';
    PushEntries(gap, first + 1);
    return gap.write(first);
  });
}

}  // namespace scnpg::server
