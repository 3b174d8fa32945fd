// Prints the seconds that Eigen takes for one product A'r in double precision.
//
// Standard input holds 32-bit integers: A's rows and columns and, if it is sparse, its column
// starts and row indices. The values do not affect the time.

// GCC 12 warns of its own AVX-512 intrinsics.
#ifndef __clang__
#pragma GCC diagnostic ignored "-Wmaybe-uninitialized"
#endif

#include <Eigen/Core>
#include <Eigen/SparseCore>
#include <algorithm>
#include <chrono>
#include <cstdint>
#include <iostream>
#include <vector>

#include "benchmark/benchmark.h"

namespace {

// Returns nothing if the input ends first.
std::vector<int32_t> Read(int64_t count) {
  std::vector<int32_t> numbers(count);
  std::cin.read(reinterpret_cast<char*>(numbers.data()), count * int64_t{sizeof(int32_t)});
  if (!std::cin) numbers.clear();
  return numbers;
}

template <typename Matrix>
double FastestProduct(const Matrix& matrix) {
  using Clock = std::chrono::steady_clock;
  const Eigen::VectorXd residual = Eigen::VectorXd::Ones(matrix.rows());
  Eigen::VectorXd gradient(matrix.cols());
  auto fastest = Clock::duration::max();
  const auto deadline = Clock::now() + std::chrono::milliseconds(200);
  for (int run = 0; run < 3 || Clock::now() < deadline; ++run) {
    const auto start = Clock::now();
    gradient.noalias() = matrix.transpose() * residual;
    benchmark::DoNotOptimize(gradient.data());
    fastest = std::min(fastest, Clock::now() - start);
  }
  return std::chrono::duration<double>(fastest).count();
}

}  // namespace

int main() {
  const std::vector<int32_t> shape = Read(2);
  if (shape.empty()) {
    std::cerr << "Standard input must hold a matrix's shape.\n";
    return 2;
  }
  const std::vector<int32_t> starts = Read(shape[1] + 1);
  if (starts.empty()) {
    const Eigen::MatrixXd dense = Eigen::MatrixXd::Ones(shape[0], shape[1]);
    std::cout << FastestProduct(dense) << '\n';
    return 0;
  }
  const std::vector<int32_t> rows = Read(starts.back());
  const std::vector<double> values(rows.size(), 1.0);
  const Eigen::Map<const Eigen::SparseMatrix<double>> sparse(
      shape[0], shape[1], std::ssize(rows), starts.data(), rows.data(), values.data());
  std::cout << FastestProduct(sparse) << '\n';
}
