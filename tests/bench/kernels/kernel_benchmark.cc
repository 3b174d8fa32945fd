// Micro-benchmarks of the solver's kernels on one thread, and of the memory that feeds them.

#include <cstddef>
#include <cstdint>
#include <cstring>
#include <map>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "benchmark/benchmark.h"
#include "scnpg/solver/matrix.h"
#include "scnpg/solver/problem.h"
#include "solver/algebra/cholesky.h"
#include "solver/base/random.h"
#include "solver/base/simd.h"
#include "solver/base/thread_team.h"
#include "solver/base/types.h"
#include "solver/loss/row_loss.h"
#include "solver/matrix/design.h"
#include "solver/matrix/gram.h"

namespace scnpg {
namespace {

using benchmark::State;

constexpr int64_t kRows = 10'000;
// A sparse column has one entry in each run of this many rows.
constexpr int64_t kSparseStride = 50;
constexpr int64_t kCacheBytes = int64_t{512} * 1024;
constexpr int64_t kMemoryBytes = int64_t{128} * 1024 * 1024;

struct Storage {
  std::string name;
  ValueType type;
  bool sparse;

  int64_t column_entries() const { return sparse ? kRows / kSparseStride : kRows; }
  int64_t column_bytes() const {
    return column_entries() * (ByteWidth(type) + (sparse ? int64_t{sizeof(int32_t)} : 0));
  }
};

// Values from `least` to `least` + `range`, which decide the type that the matrix stores.
template <typename Value>
Matrix GenerateWith(const Storage& storage, int64_t columns, Value least, int range) {
  std::vector<Value> values(columns * storage.column_entries());
  for (int64_t k = 0; k < std::ssize(values); ++k) {
    values[k] = static_cast<Value>(least + static_cast<Value>(k % range));
  }
  const std::span<const Value> entries = values;
  if (!storage.sparse) return Matrix::FromDense(kRows, columns, Order::kByColumns, entries).value();

  Random random(0, Random::Use::kData);
  std::vector<int64_t> starts = {0};
  std::vector<int32_t> rows;
  for (int64_t column = 0; column < columns; ++column) {
    for (int64_t top = 0; top < kRows; top += kSparseStride) {
      const auto offset = static_cast<int64_t>(random.Uniform() * kSparseStride);
      rows.push_back(static_cast<int32_t>(top + offset));
    }
    starts.push_back(std::ssize(rows));
  }
  return Matrix::FromSparse(kRows, columns, Order::kByColumns, starts, rows, entries).value();
}

Matrix Generate(const Storage& storage, int64_t columns) {
  if (storage.type == ValueType::kFloat64) return GenerateWith(storage, columns, 0.1, 251);
  if (storage.type == ValueType::kFloat32) return GenerateWith(storage, columns, 0.5F, 251);
  return GenerateWith(storage, columns, uint8_t{1}, storage.type == ValueType::kUint8 ? 251 : 1);
}

// Each benchmark is called several times, so matrices are made once and kept.
Design DesignOf(const Storage& storage, int64_t columns) {
  static ThreadTeam team(1);
  static std::map<std::pair<std::string, int64_t>, Matrix> matrices;
  const auto [place, fresh] = matrices.try_emplace({storage.name, columns});
  if (fresh) place->second = Generate(storage, columns);
  std::vector<Design::Feature> features(columns);
  for (int64_t j = 0; j < columns; ++j) features[j].column = j;
  return {place->second, std::move(features), team};
}

// Times `call`, which reads or writes `bytes` and does `flops`. A count of 0 is not reported.
template <typename Call>
void Measure(State& state, int64_t bytes, int64_t flops, Call call) {
  for ([[maybe_unused]] auto iteration : state) {
    benchmark::DoNotOptimize(call());
    benchmark::ClobberMemory();
  }
  for (const auto& [name, count] : {std::pair{"bytes", bytes}, std::pair{"flops", flops}}) {
    if (count == 0) continue;
    state.counters[name] = {static_cast<double>(count),
                            benchmark::Counter::kIsIterationInvariantRate};
  }
}

// The C library's search for a byte that is not there reads as fast as one core can.
void Read(State& state, int64_t bytes) {
  const std::vector<char> memory(bytes, 1);
  Measure(state, bytes, 0, [&] { return std::memchr(memory.data(), 0, memory.size()); });
}

void Multiply(State& state, const Storage& storage, int64_t bytes, bool transposed) {
  const Design design = DesignOf(storage, bytes / storage.column_bytes());
  const Vector vector = Vector::Ones(transposed ? design.rows() : design.size());
  Measure(state, design.size() * storage.column_bytes(),
          2 * design.size() * storage.column_entries(),
          [&] { return transposed ? design.TransposedProduct(vector) : design.Product(vector); });
}

// Counts the products of two entries that share a row, each pair once.
void Gram(State& state, const Storage& storage, Precision precision) {
  constexpr int64_t kColumns = 256;
  const Design design = DesignOf(storage, kColumns);
  const Vector weights = Vector::LinSpaced(kRows, 0.1, 0.25);
  DenseMatrix gram(kColumns, kColumns);
  const int64_t row_entries = kColumns * storage.column_entries() / kRows;
  Measure(state, 0, kRows * row_entries * (row_entries + 1),
          [&] { return FillGram(design, weights, 0, precision, gram); });
}

void Factor(State& state, Index size) {
  const DenseMatrix gram = DenseMatrix::Constant(size, size, 1);
  const Vector shifts = Vector::Ones(size);
  const Subspace all = Where(size, [](Index) { return true; });
  Measure(state, 0, size * size * size / 3, [&] {
    Cholesky cholesky;
    cholesky.Follow(gram, shifts, all);
    return cholesky;
  });
}

// Three arrays are read and two are written.
void Logistic(State& state) {
  const LossPtr loss = LogisticLoss();
  const Vector ones = Vector::Ones(kRows);
  const Vector predictor = Vector::LinSpaced(kRows, -5, 5);
  Vector residual(kRows);
  Vector curvature(kRows);
  const RowBlock rows{.size = kRows,
                      .response = ones.data(),
                      .weights = ones.data(),
                      .predictor = predictor.data(),
                      .residual = residual.data(),
                      .curvature = curvature.data()};
  Measure(state, 5 * kRows * int64_t{sizeof(double)}, 0,
          [&] { return dynamic_cast<const RowLoss&>(*loss).Evaluate(rows); });
}

// The benchmark's name is "kernel/input".
template <typename Function, typename... Arguments>
void Add(const char* kernel, const std::string& input, Function function,
         const Arguments&... arguments) {
  benchmark::RegisterBenchmark(absl::StrCat(kernel, "/", input).c_str(), function, arguments...);
}

void AddAll() {
  const std::vector<Storage> storages = {
      {"dense float64", ValueType::kFloat64, false}, {"dense float32", ValueType::kFloat32, false},
      {"dense uint8", ValueType::kUint8, false},     {"sparse float64", ValueType::kFloat64, true},
      {"sparse float32", ValueType::kFloat32, true}, {"sparse uint8", ValueType::kUint8, true},
      {"sparse pattern", ValueType::kPattern, true}};
  for (const int64_t bytes : {kMemoryBytes, kCacheBytes}) {
    const std::string size = bytes == kMemoryBytes ? absl::StrCat(bytes / 1024 / 1024, " MiB")
                                                   : absl::StrCat(bytes / 1024, " KiB");
    Add("Memory read", size, Read, bytes);
    for (const Storage& storage : storages) {
      const std::string input = absl::StrCat(size, ", ", storage.name);
      Add("TransposedProduct", input, Multiply, storage, bytes, true);
      Add("Product", input, Multiply, storage, bytes, false);
    }
  }
  for (const Storage& storage : storages) {
    Add("FillGram", storage.name + ", single precision", Gram, storage, Precision::kSingle);
    Add("FillGram", storage.name + ", double precision", Gram, storage, Precision::kDouble);
  }
  for (const Index size : {64, 256, 1024}) {
    Add("Cholesky", absl::StrCat("order ", size), Factor, size);
  }
  Add("Logistic loss", absl::StrCat(kRows, " rows"), Logistic);
}

}  // namespace
}  // namespace scnpg

int main(int argc, char** argv) {
  benchmark::Initialize(&argc, argv);
  if (benchmark::ReportUnrecognizedArguments(argc, argv)) return 2;
  scnpg::ApplySimdLimit();
  scnpg::AddAll();
  benchmark::RunSpecifiedBenchmarks();
  benchmark::Shutdown();
}
