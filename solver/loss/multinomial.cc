// With the probabilities p = softmax(u), a row's gradient is p less the indicator of its class, and
// its Hessian is diag(p) - p p'.

#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>
#include <numeric>
#include <vector>

#include "solver/base/require.h"
#include "solver/loss/elementary.h"
#include "solver/smooth/data_fit.h"

namespace scnpg {
namespace {

// A block of rows stays in the first-level cache under all classes.
constexpr Index kBlock = 128;
using BlockColumn = Eigen::Array<double, Eigen::Dynamic, 1, 0, kBlock, 1>;

class MultinomialFit final : public DataFit {
 public:
  MultinomialFit(const Loss& loss, const Outcomes& outcomes, LossScale scale,
                 std::span<const double> offsets)
      : DataFit(loss, outcomes, scale, offsets), classes_(AsVector(outcomes.response)) {}

  double Evaluate(RowValues& values, ThreadTeam& team) const override {
    constexpr double kCyclesPerEntry = 12;
    values.residual.resize(weights().size());
    values.curvature.resize(weights().size());
    values.MemoOfType<Vector>().resize(weights().size());
    Vector sums((rows() + kBlock - 1) / kBlock);
    team.Split(sums.size(), kCyclesPerEntry * static_cast<double>(weights().size()),
               [&](int64_t begin, int64_t end) {
                 for (Index b = begin; b < end; ++b) sums[b] = EvaluateBlock(b * kBlock, values);
               });
    return AccurateSum(sums);
  }

  Vector FirstIntercepts() const override {
    Vector shares = Vector::Zero(outputs());
    for (Index i = 0; i < rows(); ++i) shares[ClassOf(i)] += weights()[i];
    return shares.array().log() - shares.array().log().mean();
  }

  // The off-diagonal entries of a row add up to its diagonal one.
  std::optional<Coupling> coupling() const override { return {{.dominance = 2, .cycles = 5}}; }

  void ApplyHessian(const RowValues& values, Eigen::Ref<Vector> v) const override {
    const auto& probabilities = std::any_cast<const Vector&>(values.memo);
    for (Index top = 0; top < rows(); top += kBlock) {
      const Index count = std::min(kBlock, rows() - top);
      const auto part = [&](auto& all, int k) {
        return all.segment(k * rows() + top, count).array();
      };
      BlockColumn mean = BlockColumn::Zero(count);
      for (int k = 0; k < outputs(); ++k) mean += part(probabilities, k) * part(v, k);
      for (int k = 0; k < outputs(); ++k) {
        part(v, k) = part(weights(), 0) * part(probabilities, k) * (part(v, k) - mean);
      }
    }
  }

  bool UnboundedAlongRay(const Vector& predictor) const override {
    const auto ray = [&](Index i, Index k) {
      return predictor[k * rows() + i] - offsets()[k * rows() + i];
    };
    for (Index i = 0; i < rows(); ++i) {
      for (Index k = 0; k < outputs() && weights()[i] > 0; ++k) {
        if (k != ClassOf(i) && !(ray(i, k) < ray(i, ClassOf(i)))) return false;
      }
    }
    return true;
  }

 private:
  Index ClassOf(Index row) const { return static_cast<Index>(classes_[row]); }

  // Everything follows from the odds against the likeliest class, which can neither overflow nor
  // cancel.
  double EvaluateBlock(Index top, RowValues& values) const {
    const Index count = std::min(kBlock, rows() - top);
    const auto part = [&](auto& all, int k) {
      return all.segment(k * rows() + top, count).array();
    };
    auto& probabilities = std::any_cast<Vector&>(values.memo);
    BlockColumn highest = part(values.predictor, 0);
    for (int k = 1; k < outputs(); ++k) highest = highest.max(part(values.predictor, k));

    BlockColumn odds = BlockColumn::Zero(count);
    BlockColumn leaders = BlockColumn::Zero(count);
    for (int k = 0; k < outputs(); ++k) {
      double* const powers = &probabilities[k * rows() + top];
      part(probabilities, k) = part(values.predictor, k) - highest;
      Exponentiate(count, powers);
#pragma omp simd
      for (Index i = 0; i < count; ++i) {
        const double leads = powers[i] < 1 ? 0 : 1;
        leaders[i] += leads;
        odds[i] += powers[i] - leads;
      }
    }
    odds += leaders - 1;

    const BlockColumn inverse = (1 + odds).inverse();
    const auto w = part(weights(), 0);
    for (int k = 0; k < outputs(); ++k) {
      part(values.curvature, k) = (odds + (1 - part(probabilities, k))) * inverse;
      part(probabilities, k) *= inverse;
      part(values.residual, k) = w * part(probabilities, k);
    }
    TakeLogsOfOnePlus(count, odds.data());
    for (Index i = 0; i < count; ++i) {
      const Index own = ClassOf(top + i) * rows() + top + i;
      // So far `values.curvature` holds 1 - p.
      values.residual[own] = -w[i] * values.curvature[own];
      odds[i] += highest[i] - values.predictor[own];
    }
    for (int k = 0; k < outputs(); ++k) part(values.curvature, k) *= w * part(probabilities, k);
    return (w * odds).sum();
  }

  Vector classes_;
};

class Multinomial final : public Loss {
 public:
  // The third derivative is a third central moment, of values that lie within the root of 2 of each
  // other.
  Traits traits() const override {
    return {.name = "multinomial",
            .classifies = true,
            .output_per_class = true,
            .max_third_derivative = std::numbers::sqrt2 / (3 * std::numbers::sqrt3)};
  }

  absl::Status Check(const Outcomes& outcomes) const override {
    std::vector<double> weights(outcomes.outputs);
    for (int64_t i = 0; i < outcomes.rows(); ++i) {
      weights[static_cast<size_t>(outcomes.response[i])] += outcomes.weights[i];
    }
    if (outcomes.outputs < 2) {
      return absl::InvalidArgumentError("the multinomial loss needs at least two classes");
    }
    const auto lacking = std::ranges::find(weights, 0) - weights.begin();
    if (lacking == outcomes.outputs) return absl::OkStatus();
    const auto row = std::ranges::find(outcomes.response, lacking) - outcomes.response.begin();
    return absl::InvalidArgumentError(
        row == outcomes.rows()
            ? absl::StrFormat(
                  "the response has no row of class %d, but classes count from 0 without a gap",
                  lacking)
            : absl::StrFormat("the response in row %d is of a class that cannot be fitted, since "
                              "all its rows are held out or have the weight 0",
                              row + 1));
  }

  std::shared_ptr<const DataFit> Fit(const Outcomes& outcomes, LossScale scale,
                                     std::span<const double> offsets) const override {
    return std::make_shared<MultinomialFit>(*this, outcomes, scale, offsets);
  }

  void ToMeans(std::span<double> predictor, int outputs) const override {
    Eigen::Map<Eigen::ArrayXXd> u(predictor.data(), std::ssize(predictor) / outputs, outputs);
    const Eigen::ArrayXd highest = u.rowwise().maxCoeff();
    u.colwise() -= highest;
    Exponentiate(u.size(), u.data());
    u.colwise() /= Eigen::ArrayXd(u.rowwise().sum());
  }
};

}  // namespace

LossPtr MultinomialLoss() { return std::make_shared<Multinomial>(); }

}  // namespace scnpg
