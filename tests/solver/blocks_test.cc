// Several outputs under a group penalty. The methods are given only the objective, and are judged
// by an accelerated proximal-gradient loop that shares no code with them.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

#include "solver/method/auto/auto_method.h"
#include "solver/method/descent.h"
#include "solver/method/paper/alternation.h"
#include "solver/penalty/group.h"
#include "solver/selection/null_model.h"
#include "solver/selection/presets.h"
#include "solver/smooth/linear_model.h"
#include "tests/solver/reference.h"

namespace scnpg::test {
namespace {

constexpr Index kRows = 60;
constexpr Index kFeatures = 12;
constexpr int kOutputs = 3;
// Feature j belongs to group j % kGroups, so no group's features are neighbours.
constexpr Index kGroups = 6;

DenseMatrix Softmax(const DenseMatrix& u) {
  const Eigen::ArrayXXd powers = (u.colwise() - u.rowwise().maxCoeff()).array().exp();
  return powers.colwise() / powers.rowwise().sum();
}

// The multinomial loss, as a data fit that couples each row's outputs.
class Multinomial final : public DataFit {
 public:
  explicit Multinomial(DenseMatrix indicators)
      : DataFit(kOutputs, Vector::Constant(kRows * kOutputs, 1.0 / kRows),
                Vector::Zero(kRows * kOutputs)),
        indicators_(std::move(indicators)) {}

  double Evaluate(RowValues& rows, ThreadTeam& /*team*/) const override {
    const DenseMatrix p = Softmax(rows.predictor.reshaped(kRows, kOutputs));
    rows.residual = (p - indicators_).reshaped() / kRows;
    rows.curvature = (p.array() * (1 - p.array())).reshaped() / kRows;
    return -p.cwiseProduct(indicators_).rowwise().sum().array().log().mean();
  }

  bool coupled() const override { return true; }
  void ApplyHessian(const RowValues& rows, Vector& v) const override {
    const DenseMatrix p = kRows * rows.residual.reshaped(kRows, kOutputs) + indicators_;
    const DenseMatrix moves = v.reshaped(kRows, kOutputs);
    const Vector means = p.cwiseProduct(moves).rowwise().sum();
    v = p.cwiseProduct(moves.colwise() - means).reshaped() / kRows;
  }

 private:
  DenseMatrix indicators_;
};

class SeveralOutputs : public ::testing::TestWithParam<Method> {
 protected:
  SeveralOutputs() {
    a << RandomMatrix(kRows, kFeatures, 1), Vector::Ones(kRows);
    y = a.leftCols(2) * RandomMatrix(2, kOutputs, 2) + 0.5 * RandomMatrix(kRows, kOutputs, 3);
    y.array() += 1;
    features = ToMatrix(a.leftCols(kFeatures));
  }

  Objective MakeObjective(std::shared_ptr<const DataFit> fit, const PenaltyPtr& shape) {
    std::vector<Design::Feature> columns(kFeatures + 1, Design::kOnes);
    std::vector<Index> groups(kFeatures);
    for (Index j = 0; j < kFeatures; ++j) {
      columns[j] = {j};
      groups[j] = j % kGroups;
    }
    const auto model =
        std::make_shared<LinearModel>(Design(features, columns, team), std::move(fit));
    const Layout layout = model->layout();
    PenaltyTerms terms{0, Vector(layout.size()), Vector::Constant(layout.size(), -kInfinity),
                       Vector::Constant(layout.size(), kInfinity)};
    for (Index j = 0; j < layout.size(); ++j) terms.factors[j] = layout.IsIntercept(j) ? 0 : 1;
    return {model, {GroupPenalty(shape, MakeBlocks(layout, groups)), terms}};
  }

  std::shared_ptr<const DataFit> Squares() const {
    return std::make_shared<RowLosses>(SquaredLoss(), y.reshaped(),
                                       Vector::Constant(y.size(), 1.0 / kRows),
                                       Vector::Zero(y.size()), kOutputs);
  }

  // At a share of lambda_ref. The answer has a column for each output.
  static DenseMatrix Minimize(Objective& objective, double ratio) {
    const Interrupt never;
    const NullModel null = FitNullModel(objective, never);
    objective.set_lambda(ratio * null.lambda_ref);
    ResidualNorm norm(objective);
    const auto method =
        GetParam() == Method::kAuto
            ? MakeAutoMethod(objective, norm, never)
            : MakePaperMethod(GetParam(), objective, ResolveSettings({}, {}, 0), never);
    Point point = objective.At(null.point.x);
    const DescentSummary summary =
        Descend(objective, norm, *method, {.kkt = 1e-11}, never, {}, point);
    EXPECT_EQ(summary.termination, Termination::kConverged) << summary.message;
    if (GetParam() != Method::kPg && GetParam() != Method::kScnPg) {
      EXPECT_LT(summary.iterations, 30);
    }
    return point.x.reshaped(kFeatures + 1, kOutputs);
  }

  static auto GroupOf(DenseMatrix& x, Index group) {
    return x(Eigen::seqN(group, kFeatures / kGroups, kGroups), Eigen::all);
  }

  DenseMatrix GroupLasso(const std::function<DenseMatrix(const DenseMatrix&)>& residual,
                         double lambda) const {
    constexpr double kStep = 0.3;
    DenseMatrix x = DenseMatrix::Zero(kFeatures + 1, kOutputs);
    DenseMatrix ahead = x;
    for (int k = 0; k < 1500; ++k) {
      DenseMatrix next = ahead - kStep * a.transpose() * residual(a * ahead) / kRows;
      for (Index group = 0; group < kGroups; ++group) {
        GroupOf(next, group) *= std::max(1 - kStep * lambda / GroupOf(next, group).norm(), 0.0);
      }
      ahead = next + 0.8 * (next - x);
      x = next;
    }
    return x;
  }

  ThreadTeam team{1};
  DenseMatrix a{kRows, kFeatures + 1};
  DenseMatrix y;
  Matrix features;
};

TEST_P(SeveralOutputs, TheGroupLassoMatchesAnIndependentSolver) {
  Objective objective = MakeObjective(Squares(), L1Penalty());
  DenseMatrix x = Minimize(objective, 0.15);
  const auto residual = [&](const DenseMatrix& u) -> DenseMatrix { return u - y; };
  EXPECT_LT((x - GroupLasso(residual, objective.regularizer().lambda())).norm(), 1e-9);
  EXPECT_GT(GroupOf(x, 1).cwiseAbs().minCoeff(), 0);
  EXPECT_LT(objective.Support(x.reshaped()).size(), kFeatures * kOutputs);
}

TEST_P(SeveralOutputs, LambdaRefIsWhereTheFirstGroupEnters) {
  Objective objective = MakeObjective(Squares(), L1Penalty());
  EXPECT_EQ(objective.Support(Minimize(objective, 1.001).reshaped()).size(), 0);
  EXPECT_EQ(objective.Support(Minimize(objective, 0.999).reshaped()).size(), 2 * kOutputs);
}

// Only differences between the classes' intercepts matter, so probabilities are compared.
TEST_P(SeveralOutputs, ACoupledDataFitMatchesAnIndependentSolver) {
  if (GetParam() == Method::kScnPg) GTEST_SKIP() << "no bound on the Hessian is known";
  const DenseMatrix classes = (y.colwise() - y.rowwise().maxCoeff()).cwiseEqual(0).cast<double>();
  Objective objective = MakeObjective(std::make_shared<Multinomial>(classes), L1Penalty());
  const DenseMatrix x = Minimize(objective, 0.3);
  const auto residual = [&](const DenseMatrix& u) -> DenseMatrix { return Softmax(u) - classes; };
  const DenseMatrix expected = GroupLasso(residual, objective.regularizer().lambda());
  EXPECT_LT((Softmax(a * x) - Softmax(a * expected)).norm(), 1e-8);
}

// Group MCP leaves strong groups unshrunk, so the residuals are orthogonal to their features.
TEST_P(SeveralOutputs, GroupMcpFitsItsGroupsByLeastSquares) {
  if (GetParam() == Method::kScnPg) GTEST_SKIP() << "no bound on the Hessian is known";
  Objective objective = MakeObjective(Squares(), *McpPenalty(1.5));
  DenseMatrix x = Minimize(objective, 0.2);
  DenseMatrix gradient = a.transpose() * (a * x - y) / kRows;
  for (Index group = 0; group < kGroups; ++group) {
    EXPECT_EQ(GroupOf(x, group).norm() > 0, group < 2);
    EXPECT_LT(GroupOf(gradient, group).norm(),
              group < 2 ? 1e-10 : objective.regularizer().lambda());
  }
}

INSTANTIATE_TEST_SUITE_P(Blocks, SeveralOutputs, ::testing::ValuesIn(kAllMethods));

}  // namespace
}  // namespace scnpg::test
