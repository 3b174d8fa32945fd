// Every loss with several outputs, coupled rows or groups, under every penalty and method. The
// objective is written out again here, term by term.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <cmath>
#include <string>
#include <tuple>
#include <vector>

#include "solver/base/random.h"
#include "solver/method/hessian.h"
#include "solver/method/paper/alternation.h"
#include "solver/predict.h"
#include "solver/selection/formulation.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

using ::testing::HasSubstr;
using List = std::vector<double>;

constexpr int kOutputs = 3;

struct ModelCase {
  std::string name;
  // The loss of each row and output, unless the name is that of a coupled one.
  std::string row_loss{};
  int outputs = 1;
};
void PrintTo(const ModelCase& model, std::ostream* out) { *out << model.name; }

const ModelCase kMultinomial{"multinomial", "", kOutputs};
const ModelCase kEfron{"efron"};
const ModelCase kResponses{"responses", "squared", kOutputs};

std::vector<ModelCase> WideModels() {
  return {kMultinomial,  kEfron,     {"breslow"},
          {"intervals"}, kResponses, {"robust_responses", "huber", kOutputs}};
}

std::vector<ModelCase> AllModels() {
  std::vector<ModelCase> models = WideModels();
  for (const LossCase& loss : AllLosses()) models.push_back({loss.name, loss.name});
  return models;
}

// Those that have a function of one magnitude, and so can act on groups.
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

void ExpectStationary(const Problem& problem, const ModelCase& model, const std::string& penalty,
                      const Solution& solution) {
  ASSERT_EQ(solution.termination, Termination::kConverged) << solution.message;
  const Reference f(problem, model, penalty, solution.lambda);
  const DenseMatrix x = f.PointOf(solution.coefficients);
  const double size = 1 + std::abs(f(x));
  EXPECT_NEAR(solution.objective, f(x), 1e-12 * size);
  EXPECT_LT(f.SteepestDescent(x), 2e-7 * size);
}

class WideModel : public ::testing::TestWithParam<std::tuple<ModelCase, std::string, bool>> {
 protected:
  static const ModelCase& model() { return std::get<0>(GetParam()); }
  static const std::string& penalty() { return std::get<1>(GetParam()); }

  // No group's features are neighbours, and one group has a single feature.
  static Problem Make(const DenseMatrix& a, uint64_t seed) {
    Problem problem = MakeProblem(model(), a, seed);
    problem.penalty =
        penalty() == "sparse_group" ? *SparseGroupPenalty(0.3) : PenaltyNamed(penalty()).penalty;
    problem.offsets = ToList(0.2 * RandomVector(a.rows() * model().outputs, seed + 4));
    for (Index j = 0; j < a.cols() && std::get<2>(GetParam()); ++j) {
      problem.groups.push_back(static_cast<double>(j == 0 ? 3 : j % 3));
      problem.penalty_factors.push_back(j % 3 == 1 ? 0.5 : 1);
    }
    return problem;
  }
};

TEST_P(WideModel, DerivativesMatchFiniteDifferences) {
  constexpr Index kFeatures = 5;
  const Problem problem = Make(RandomMatrix(30, kFeatures, 2), 2);
  ThreadTeam team(1);
  Objective objective = Formulate(problem, problem.weights, team);
  objective.set_lambda(0.2);
  const Reference reference(problem, model(), penalty(), 0.2);
  const auto f = [&](const Vector& at) {
    return reference(reference.PointOf(ToCoefficients(problem, objective, at)));
  };
  const Subspace all = AllCoordinates(objective.size());
  const auto gradient = [&](const Vector& at) {
    return SubspaceGradient(objective, objective.At(at), all);
  };

  const Vector x = 0.3 * RandomVector(objective.size(), 5);
  const Point point = objective.At(x);
  const DenseMatrix hessian = HessianMatrix(objective, point, all);
  EXPECT_NEAR(objective.Value(point), f(x), 1e-13);
  for (Index j = 0; j < x.size(); ++j) {
    const Vector step = 1e-6 * Vector::Unit(x.size(), j);
    EXPECT_NEAR(gradient(x)[j], (f(x + step) - f(x - step)) / 2e-6, 1e-7);
    const Vector column = (gradient(x + step) - gradient(x - step)) / 2e-6;
    EXPECT_LT((hessian.col(j) - column).norm(), 1e-6 * (1 + column.norm()));
    EXPECT_LT((HessianOperator(objective, point, all).Apply(1e6 * step) - hessian.col(j)).norm(),
              1e-12 * (1 + column.norm()));
  }
}

TEST_P(WideModel, EveryMethodEndsStationary) {
  for (const double density : {1.0, 0.2}) {
    Problem problem = Make(RandomMatrix(80, 8, 1, density), 1);
    problem.lambda_ratio = 0.15;
    for (const Method method : kAllMethods) {
      SCOPED_TRACE(::testing::Message()
                   << "density " << density << ", method " << static_cast<int>(method));
      Options options;
      options.method = method;
      if (density < 1 && method != Method::kAuto) continue;
      if (const absl::Status status = Validate(problem, options); !status.ok()) {
        EXPECT_THAT(std::string(status.message()), HasSubstr("scn-pg needs a bound"));
        continue;
      }
      const Solution solution = Solved(problem, options);
      EXPECT_FALSE(solution.coefficients.indices.empty());
      ExpectStationary(problem, model(), penalty(), solution);
    }
  }
}

std::string NameOf(const ::testing::TestParamInfo<WideModel::ParamType>& test) {
  return std::get<0>(test.param).name + "_" + std::get<1>(test.param);
}

INSTANTIATE_TEST_SUITE_P(Plain, WideModel,
                         ::testing::Combine(::testing::ValuesIn(WideModels()),
                                            ::testing::ValuesIn(PlainPenalties()),
                                            ::testing::Values(false)),
                         NameOf);
INSTANTIATE_TEST_SUITE_P(Grouped, WideModel,
                         ::testing::Combine(::testing::ValuesIn(AllModels()),
                                            ::testing::ValuesIn(GroupPenalties()),
                                            ::testing::Values(true)),
                         NameOf);

// Most blocks are screened there, and the support outnumbers the rows.
TEST(WideModels, PathsOnWideDataEndStationaryAndBeginAtLambdaRef) {
  for (const ModelCase& model : {kMultinomial, kEfron, kResponses}) {
    SCOPED_TRACE(model.name);
    Problem problem = MakeProblem(model, RandomMatrix(25, 160, 3), 3);
    for (Index j = 0; j < 160; ++j)
      problem.groups.push_back(std::floor(static_cast<double>(j) / 2));
    const Result path = *SolvePath(problem, {.count = 30, .min_ratio = 0.05, .lambdas = {}});
    EXPECT_EQ(path.termination, Termination::kConverged);
    ExpectStationary(problem, model, "l1", path.solutions.back());
    EXPECT_LT(path.solutions.back().certificate.duality_gap.value_or(1), 1e-7);
    EXPECT_EQ(path.solutions[0].support_size, 0);
    problem.lambda_ratio = 0.999;
    EXPECT_EQ(Solved(problem).support_size, 2 * model.outputs);
  }
}

// A twin enters with a tiny norm, and so with a huge curvature.
TEST(WideModels, GroupedPathsConvergeOnRepeatedDummies) {
  for (uint64_t seed = 0; seed < 3; ++seed) {
    const DenseMatrix a = 1e3 * RandomMatrix(50, 60, seed, 0.03).cwiseSign().cwiseAbs();
    Problem problem = MakeProblem({"robust_responses", "huber", kOutputs}, 1e-3 * a, seed);
    problem.features = ToMatrix(a);
    problem.groups = ToList(Vector::LinSpaced(60, 0, 59));
    EXPECT_EQ(SolvePath(problem)->termination, Termination::kConverged) << seed;
  }
}

// There the ridge holds a block so near to 0 that its move says nothing of its violation.
TEST(WideModels, GroupsEnterUnderARidgeInTinyUnits) {
  const DenseMatrix a = RandomMatrix(60, 12, 8);
  Problem problem = RandomProblem(LossNamed("poisson"), a, 8);
  problem.features = ToMatrix(1e-6 * a);
  problem.penalty = *ElasticNetPenalty(0.1);
  for (Index j = 0; j < 12; ++j) problem.groups.push_back(static_cast<double>(j % 4));
  problem.lambda_ratio = 0.3;
  const Solution solution = Solved(problem);
  EXPECT_EQ(solution.termination, Termination::kConverged);
  EXPECT_LT(solution.kkt, 1e-8 * solution.lambda);
}

TEST(WideModels, SeveralThreadsGiveTheSameAnswer) {
  for (const double density : {1.0, 0.1}) {
    const Problem problem = MakeProblem(kMultinomial, RandomMatrix(12'000, 30, 4, density), 4);
    Options options;
    options.threads = 3;
    const Solution shared = Solved(problem, options);
    const Reference f(problem, kMultinomial, "l1", shared.lambda);
    EXPECT_NEAR(shared.objective, f(f.PointOf(shared.coefficients)), 1e-12);
    EXPECT_NEAR(shared.objective, Solved(problem).objective, 1e-12);
  }
}

TEST(Cox, IsExactWherePredictorsLieFarApart) {
  for (const ModelCase& model : {kEfron, {"intervals"}}) {
    Problem problem = MakeProblem(model, RandomMatrix(40, 3, 5), 5);
    for (const double time : problem.response) problem.offsets.push_back(-400 * std::log(time));
    problem.lambda_ratio = 0.1;
    ExpectStationary(problem, model, "l1", Solved(problem));
  }
}

// With no feature, the hazards are Nelson and Aalen's.
TEST(Cox, HasTheBaselineOfASmallTable) {
  Problem problem = SmallTable();
  problem.loss = CoxLoss(Ties::kBreslow);
  problem.response = {1, 2, 2, 3, 4};
  problem.events = {1, 1, 1, 0, 1};
  problem.lambda = 100;
  const BaselineHazard baseline = Solve(problem)->baselines.at(0);
  EXPECT_EQ(Survival(baseline, 0, 0.5), 1);
  EXPECT_NEAR(Survival(baseline, 0, 3), std::exp(-1.0 / 5 - 2.0 / 4), 1e-15);
  EXPECT_NEAR(Survival(baseline, std::log(2), 9), std::exp(-2 * 1.7), 1e-15);
  // Of eight pairs, the third row loses one and draws one.
  EXPECT_DOUBLE_EQ(Score(problem, Measure::kCIndex, List{5, 4, 1, 2, 1}), 6.5 / 8);
}

TEST(WideModels, WarnOfCoefficientsThatRunAway) {
  for (const ModelCase& model : {kMultinomial, kEfron}) {
    DenseMatrix a = RandomMatrix(120, 4, 6);
    Problem problem = MakeProblem(model, a, 6);
    problem.lambda = 0;
    EXPECT_TRUE(Solve(problem)->warnings.empty()) << model.name;
    for (Index i = 0; i < a.rows(); ++i) {
      const bool marked =
          problem.events.empty() ? problem.response[i] == 1 : problem.events[i] == 0;
      a(i, 3) = marked && i % 2 == 0 ? 1 : 0;
    }
    problem.features = ToMatrix(a);
    const Result result = *Solve(problem);
    ASSERT_EQ(result.warnings.size(), 1) << model.name;
    EXPECT_EQ(result.warnings[0].features, std::vector<int64_t>{3});
  }
}

TEST(WideModels, BadInputIsNamed) {
  const auto refusal = [](const ModelCase& model, const std::function<void(Problem&)>& spoil) {
    Problem problem = MakeProblem(model, RandomMatrix(20, 3, 1), 1);
    problem.weights.clear();
    spoil(problem);
    return std::string(Validate(problem, {}).message());
  };
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.response[4] = -1; }), HasSubstr("time in row 5"));
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.entries = p.response; }),
              HasSubstr("entry in row 1"));
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.events[2] = 2; }), HasSubstr("event in row 3"));
  EXPECT_THAT(refusal(kEfron, [](Problem& p) { p.events.assign(20, 0); }),
              HasSubstr("needs an event"));
  EXPECT_THAT(refusal(kMultinomial, [](Problem& p) { p.response[9] = 3; }),
              HasSubstr("row 10 is of a class"));
  EXPECT_THAT(refusal(kMultinomial, [](Problem& p) { p.offsets.resize(20); }),
              HasSubstr("one for each class"));
  EXPECT_THAT(refusal(kResponses, [](Problem& p) { p.loss = PoissonLoss(); }),
              HasSubstr("fits one"));
  EXPECT_THAT(refusal(kResponses, [](Problem& p) { p.groups = {1, 2}; }),
              HasSubstr("groups has 2 values"));
  EXPECT_THAT(refusal(kResponses,
                      [](Problem& p) {
                        p.groups = {1, 1, 2};
                        p.lower_bounds = {0};
                      }),
              HasSubstr("bounds"));
  EXPECT_THAT(refusal(kResponses,
                      [](Problem& p) {
                        p.groups = {1, 1, 2};
                        p.penalty_factors = {1, 2, 1};
                      }),
              HasSubstr("same group"));

  Problem lone = MakeProblem(kEfron, RandomMatrix(20, 3, 1), 1);
  lone.weights.clear();
  lone.events = ToList(Vector::Unit(20, 4));
  EXPECT_THAT(CrossValidate(lone).status().ToString(), HasSubstr("a single row as an event"));
}

}  // namespace
}  // namespace scnpg::test
