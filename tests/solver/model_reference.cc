#include "tests/solver/model_reference.h"

#include <gtest/gtest.h>

#include <cmath>
#include <utility>

#include "solver/base/random.h"

namespace scnpg::test {

std::vector<ModelCase> WideModels() {
  return {kMultinomial,  kEfron,     {"breslow"},
          {"intervals"}, kResponses, {"robust_responses", "huber", kOutputs}};
}

std::vector<ModelCase> AllModels() {
  std::vector<ModelCase> models = WideModels();
  for (const LossCase& loss : AllLosses()) models.push_back({loss.name, loss.name});
  return models;
}

std::vector<std::string> GroupPenalties() {
  return {"l1", "elastic_net", "mcp", "scad", "lp", "log_sum", "l0", "sparse_group"};
}

std::vector<std::string> PlainPenalties() {
  std::vector<std::string> names;
  for (const PenaltyCase& penalty : AllPenalties()) names.push_back(penalty.name);
  return names;
}

Problem MakeProblem(const ModelCase& model, const DenseMatrix& a, uint64_t seed) {
  const Index rows = a.rows();
  Problem problem =
      RandomProblem(LossNamed(model.row_loss.empty() ? "squared" : model.row_loss), a, seed);
  if (model.outputs > 1) {
    const DenseMatrix u = a.leftCols(3).lazyProduct(RandomMatrix(3, kOutputs, 7)) +
                          RandomMatrix(rows, kOutputs, seed + 50);
    problem.response = ToList(u.reshaped());
    problem.response_count = kOutputs;
    if (!model.row_loss.empty()) return problem;
    problem.loss = MultinomialLoss();
    problem.response_count = 1;
    problem.response.resize(rows);
    for (Index i = 0; i < rows; ++i) {
      Index best = 0;
      u.row(i).maxCoeff(&best);
      problem.response[i] = static_cast<double>(i < 2L * kOutputs ? i % kOutputs : best);
    }
  } else if (model.row_loss.empty()) {
    problem.loss = CoxLoss(model.name == "breslow" ? Ties::kBreslow : Ties::kEfron);
    Random random(seed, Random::Use::kProbe);
    for (double& time : problem.response) {
      time = std::ceil(-8 * std::log(random.Uniform()) * std::exp(-time));
      problem.events.push_back(random.Uniform() < 0.7 ? 1 : 0);
      if (model.name != "intervals") continue;
      problem.entries.push_back(std::floor(time * random.Uniform()));
      problem.strata.push_back(std::floor(2 * random.Uniform()));
    }
  }
  problem.weights = ToList(RandomVector(rows, seed + 3).cwiseMax(-1.5).array() + 1.5);
  return problem;
}

namespace {

using List = std::vector<double>;

// F for coefficients with a column for each output, and the intercepts in their last row.
class Reference {
 public:
  Reference(const Problem& problem, ModelCase model, std::string penalty, double lambda)
      : p_(problem),
        model_(std::move(model)),
        penalty_(std::move(penalty)),
        lambda_(lambda),
        a_(ToDense(problem.features)),
        w_(problem.weights) {
    w_.resize(a_.rows(), 1);
  }

  DenseMatrix PointOf(const Coefficients& found) const {
    DenseMatrix x = DenseMatrix::Zero(a_.cols() + 1, model_.outputs);
    for (size_t k = 0; k < found.indices.size(); ++k) {
      x(found.indices[k], model_.outputs > 1 ? found.outputs[k] : 0) = found.values[k];
    }
    for (int k = 0; k < model_.outputs; ++k)
      x(a_.cols(), k) = model_.outputs > 1 ? found.intercepts[k] : found.intercept;
    return x;
  }

  double operator()(const DenseMatrix& x) const {
    const Index rows = a_.rows();
    List u = p_.offsets;
    u.resize(rows * x.cols());
    for (Index k = 0; k < x.cols(); ++k) {
      for (Index j = 0; j <= a_.cols(); ++j) {
        const double value = x(j, k);
        const double* const column = j < a_.cols() ? &a_(0, j) : nullptr;
        for (Index i = 0; i < rows && value != 0; ++i)
          u[k * rows + i] += value * (column != nullptr ? column[i] : 1);
      }
    }
    return Loss(u) + Penalty(x.topRows(a_.cols()));
  }

  // By one-sided differences, along each coordinate and along the steepest way out of each group.
  double SteepestDescent(const DenseMatrix& x) const {
    constexpr double kStep = 1e-7;
    const double here = (*this)(x);
    double steepest = 0;
    std::vector<DenseMatrix> ways(x.rows(), DenseMatrix::Zero(x.rows(), x.cols()));
    for (Index place = 0; place < x.size(); ++place) {
      DenseMatrix moved = x;
      moved(place) = x(place) - kStep;
      const double below = (*this)(moved);
      moved(place) = x(place) + kStep;
      const double above = (*this)(moved);
      steepest = std::max({steepest, (here - below) / kStep, (here - above) / kStep});
      const Index j = place % x.rows();
      if (!p_.groups.empty() && j < a_.cols() && x(place) == 0)
        ways[static_cast<size_t>(p_.groups[j])](place) = below - above;
    }
    for (const DenseMatrix& way : ways) {
      if (way.norm() > 0)
        steepest = std::max(steepest, (here - (*this)(x + kStep / way.norm() * way)) / kStep);
    }
    return steepest;
  }

 private:
  double Loss(const List& u) const {
    if (!p_.events.empty()) return PartialLikelihood(u);
    const size_t rows = w_.size();
    const LossCase* const row_loss =
        model_.row_loss.empty() ? nullptr : &LossNamed(model_.row_loss);
    long double sum = 0;
    long double total = 0;
    for (size_t i = 0; i < rows; ++i) {
      double terms = 0;
      for (size_t place = i; place < u.size(); place += rows) {
        terms += row_loss != nullptr
                     ? row_loss->value(u[place], p_.response[place])
                     : std::exp(u[place] - u[static_cast<size_t>(p_.response[i]) * rows + i]);
      }
      sum += w_[i] * (row_loss != nullptr ? terms : std::log(terms));
      total += w_[i];
    }
    return static_cast<double>(sum / total);
  }

  // Each event takes its turn among those that are tied with it.
  double PartialLikelihood(const List& u) const {
    const size_t rows = w_.size();
    double counted = 0;
    double total = 0;
    for (const double weight : w_) {
      counted += weight > 0 ? 1 : 0;
      total += weight;
    }
    long double sum = 0;
    for (size_t i = 0; i < rows; ++i) {
      if (p_.events[i] == 0 || w_[i] == 0) continue;
      const RiskSet set = RiskSetOf(i, u);
      const double gone = model_.name == "breslow" ? 0 : set.earlier / set.tied;
      sum += set.tied_weight / set.tied *
             std::log(counted / total * (set.others + (1 - gone) * set.tied_risk));
    }
    return static_cast<double>(sum / total);
  }

  // Risks are relative to that of the tied events' mean predictor.
  struct RiskSet {
    double others = 0;
    double tied_risk = 0;
    double tied_weight = 0;
    double tied = 0;
    double earlier = 0;
  };
  RiskSet RiskSetOf(size_t i, const List& u) const {
    RiskSet set;
    const auto at_risk = [&](size_t j) {
      return w_[j] > 0 && p_.response[j] >= p_.response[i] &&
             (p_.strata.empty() ||
              (p_.strata[j] == p_.strata[i] && p_.entries[j] < p_.response[i]));
    };
    const auto tied = [&](size_t j) {
      return p_.events[j] == 1 && p_.response[j] == p_.response[i];
    };
    double mean = 0;
    for (size_t j = 0; j < w_.size(); ++j) {
      if (!tied(j) || !at_risk(j)) continue;
      set.tied_weight += w_[j];
      set.tied += 1;
      set.earlier += j < i ? 1 : 0;
      mean += w_[j] * u[j];
    }
    for (size_t j = 0; j < w_.size(); ++j) {
      if (at_risk(j))
        (tied(j) ? set.tied_risk : set.others) += w_[j] * std::exp(u[j] - mean / set.tied_weight);
    }
    return set;
  }

  double Penalty(const DenseMatrix& z) const {
    if (p_.groups.empty())
      return PenaltyNamed(penalty_).value(z.reshaped(), Vector::Ones(z.size()), lambda_);
    Vector squares = Vector::Zero(z.rows());
    Vector sizes = squares;
    Vector factors = squares;
    double l1 = 0;
    for (Index j = 0; j < z.rows(); ++j) {
      const auto group = static_cast<Index>(p_.groups[j]);
      factors[group] = p_.penalty_factors.empty() ? 1 : p_.penalty_factors[j];
      squares[group] += z.row(j).squaredNorm();
      sizes[group] += 1;
      l1 += factors[group] * z.row(j).lpNorm<1>();
    }
    const bool sparse = penalty_ == "sparse_group";
    const double norms =
        PenaltyNamed(sparse ? "l1" : penalty_)
            .value(squares.cwiseSqrt(), factors.cwiseProduct(sizes.cwiseSqrt()), lambda_);
    return sparse ? 0.3 * lambda_ * l1 + 0.7 * norms : norms;
  }

  const Problem& p_;
  ModelCase model_;
  std::string penalty_;
  double lambda_;
  DenseMatrix a_;
  List w_;
};

}  // namespace

double ReferenceValue(const Problem& problem, const ModelCase& model, const std::string& penalty,
                      double lambda, const Coefficients& coefficients) {
  const Reference f(problem, model, penalty, lambda);
  return f(f.PointOf(coefficients));
}

void ExpectStationary(const Problem& problem, const ModelCase& model, const std::string& penalty,
                      const Solution& solution) {
  ASSERT_EQ(solution.termination, Termination::kConverged) << solution.message;
  const Reference f(problem, model, penalty, solution.lambda);
  const DenseMatrix x = f.PointOf(solution.coefficients);
  const double size = 1 + std::abs(f(x));
  EXPECT_NEAR(solution.objective, f(x), 1e-12 * size);
  EXPECT_LT(f.SteepestDescent(x), 2e-7 * size);
}

}  // namespace scnpg::test
