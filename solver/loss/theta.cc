#include "solver/loss/theta.h"

#include <algorithm>
#include <cmath>
#include <vector>

#include "solver/loss/elementary.h"

namespace scnpg {
namespace {

// From here on, the terms of Stirling's series that are left out below are under 1e-15.
constexpr double kAsymptotic = 20;

// lgamma(x) - (x - 1/2) log(x) + x, less a constant.
double StirlingTail(double x) {
  const double s = 1 / (x * x);
  return (1.0 / 12 - s * (1.0 / 360 - s * (1.0 / 1260 - s * (1.0 / 1680 - s / 1188)))) / x;
}

// log(x) - 1 / (2 x) - digamma(x).
double DigammaTail(double x) {
  const double s = 1 / (x * x);
  return s * (1.0 / 12 - s * (1.0 / 120 - s * (1.0 / 252 - s / 240)));
}

// The derivative of LogRisingFactorial in theta.
double DigammaDifference(double theta, double y) {
  double sum = 0;
  if (y <= kAsymptotic && y == std::floor(y)) {
    for (int k = 0; k < y; ++k) sum += 1 / (theta + k);
    return sum;
  }
  const int shift = static_cast<int>(std::ceil(std::max(kAsymptotic - theta, 0.0)));
  for (int k = 0; k < shift; ++k) sum += y / ((theta + k) * (theta + k + y));
  const double x = theta + shift;
  return sum + std::log1p(y / x) + y / (2 * x * (x + y)) + DigammaTail(x) - DigammaTail(x + y);
}

// The derivative of the log-likelihood in log(theta).
class ThetaScore {
 public:
  explicit ThetaScore(const FittedRows& rows)
      : rows_(rows), means_(rows.predictor.begin(), rows.predictor.end()), logs_(means_.size()) {
    Exponentiate(std::ssize(means_), means_.data());
  }

  double operator()(double log_theta) {
    const double theta = std::exp(log_theta);
    std::ranges::transform(means_, logs_.begin(), [theta](double mean) { return mean / theta; });
    TakeLogsOfOnePlus(std::ssize(logs_), logs_.data());
    long double sum = 0;
    for (size_t i = 0; i < means_.size(); ++i) {
      if (rows_.weights[i] == 0) continue;
      const double y = rows_.response[i];
      sum += rows_.weights[i] *
             (DigammaDifference(theta, y) - logs_[i] + (means_[i] - y) / (theta + means_[i]));
    }
    return theta * static_cast<double>(sum);
  }

 private:
  FittedRows rows_;
  std::vector<double> means_;
  std::vector<double> logs_;
};

// The score at one log(theta).
struct Probe {
  double at;
  double score;
};

// Finds the root by Anderson and Bjorck's false position, between two probes whose scores differ in
// sign.
double RootBetween(ThetaScore& score, Probe old, Probe last) {
  constexpr int kMostSteps = 100;
  for (int k = 0; k < kMostSteps && last.score != 0; ++k) {
    const double step = last.score * (old.at - last.at) / (last.score - old.score);
    if (std::abs(step) < 1e-14) break;
    const Probe next = {last.at + step, score(last.at + step)};
    if ((next.score > 0) == (last.score > 0)) {
      const double shrinkage = 1 - next.score / last.score;
      old.score *= shrinkage > 0 ? shrinkage : 0.5;
    } else {
      old = last;
    }
    last = next;
  }
  return last.at;
}

}  // namespace

double LogRisingFactorial(double theta, double y) {
  if (y == 0) return 0;
  if (theta < kAsymptotic) {
    // Unlike std::lgamma, this one writes to no global.
    int sign = 0;
    return lgamma_r(theta + y, &sign) - lgamma_r(theta, &sign);
  }
  return (theta - 0.5) * std::log1p(y / theta) + y * (std::log(theta + y) - 1) +
         StirlingTail(theta + y) - StirlingTail(theta);
}

double BestTheta(const FittedRows& rows, double start) {
  // Most searches begin within this of their end, since theta changes little along a path.
  constexpr double kFirstStep = 0.01;
  ThetaScore score(rows);
  Probe behind = {std::log(start), score(std::log(start))};
  if (behind.score == 0 || std::isnan(behind.score)) return start;
  const bool rising = behind.score > 0;
  const double limit = rising ? kMostTheta : kLeastTheta;
  const double end = std::log(limit);
  for (int k = 0; behind.at != end; ++k) {
    const double step = std::ldexp(kFirstStep, 2 * k);
    const double at = rising ? std::min(behind.at + step, end) : std::max(behind.at - step, end);
    const Probe ahead = {at, score(at)};
    if ((ahead.score > 0) != rising) return std::exp(RootBetween(score, behind, ahead));
    behind = ahead;
  }
  return limit;
}

}  // namespace scnpg
