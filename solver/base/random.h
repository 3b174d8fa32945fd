#ifndef SCNPG_SOLVER_BASE_RANDOM_H_
#define SCNPG_SOLVER_BASE_RANDOM_H_

#include <cmath>
#include <cstdint>
#include <numbers>
#include <random>
#include <utility>
#include <vector>

namespace scnpg {

// Seeded random numbers that are the same on every platform. The C++ standard fixes the engine's
// output but not that of its distributions, so the distributions are implemented here.
class Random {
 public:
  // Each use of a seed has a stream of its own, so that data and starts are independent.
  enum class Use : uint8_t { kData, kStart, kFolds, kRestart, kProbe, kOuterFolds, kHalves };

  Random(uint64_t seed, Use use, uint32_t instance = 0) {
    std::seed_seq sequence{static_cast<uint32_t>(seed), static_cast<uint32_t>(seed >> 32U),
                           static_cast<uint32_t>(use), instance};
    engine_.seed(sequence);
  }

  // Returns a number in [0, 1).
  double Uniform() { return static_cast<double>(engine_() >> 11U) * 0x1p-53; }

  double Normal() {
    const double radius = std::sqrt(-2 * std::log(1 - Uniform()));
    return radius * std::cos(2 * std::numbers::pi * Uniform());
  }

  template <typename T>
  void Shuffle(std::vector<T>& items) {
    for (size_t left = items.size(); left > 1; --left) {
      std::swap(items[left - 1], items[engine_() % left]);
    }
  }

 private:
  std::mt19937_64 engine_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_BASE_RANDOM_H_
