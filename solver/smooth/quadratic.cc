#include "solver/smooth/quadratic.h"

#include <algorithm>
#include <cmath>
#include <utility>
#include <vector>

#include "absl/strings/str_cat.h"
#include "scnpg/solver/problem.h"
#include "solver/algebra/conjugate_gradient.h"
#include "solver/algebra/spectrum.h"
#include "solver/base/require.h"
#include "solver/base/scan.h"
#include "solver/matrix/symmetric.h"

namespace scnpg {
namespace {

// Up to this size all eigenvalues take a few milliseconds. A larger Q gets as many Lanczos steps as
// fit in about half a second, within limits.
constexpr Index kLargestDecomposed = 300;
constexpr double kSearchCycles = 1e9;
constexpr double kLeastSearchSteps = 20;
constexpr double kMostSearchSteps = 300;
// Rounding gives a singular Q eigenvalues that are negative by far less than this share of its
// norm.
constexpr double kNegativeShare = 1e-11;
// If b lies in the range of a singular Q, rounding still gives it a component in the null space,
// but one far below this share.
constexpr double kSlopeShare = 1e-6;
// At this distance along a ray, only the fastest-growing term of F counts.
constexpr double kFar = 1e15;

// S Q S on a subspace, where S is diagonal.
class Submatrix final : public SymmetricOperator {
 public:
  Submatrix(const Design& columns, Subspace subspace, Vector scales)
      : columns_(columns.Select(subspace)),
        subspace_(std::move(subspace)),
        scales_(std::move(scales)) {}

  Vector Apply(const Vector& v) const override {
    return Gather(columns_.Product(v.cwiseProduct(scales_)), subspace_).cwiseProduct(scales_);
  }

 private:
  Design columns_;
  Subspace subspace_;
  Vector scales_;
};

std::vector<Design::Feature> AllColumns(const Matrix& matrix) {
  std::vector<Design::Feature> features(matrix.columns());
  for (Index j = 0; j < matrix.columns(); ++j) features[j].column = j;
  return features;
}

}  // namespace

absl::StatusOr<SmoothPtr> QuadraticForm(const Matrix& q, const std::vector<double>& b) {
  if (absl::Status status = CheckSymmetric(q); !status.ok()) return status;
  if (std::ssize(b) != q.rows()) {
    return absl::InvalidArgumentError(
        absl::StrCat("b has ", b.size(), " values, but Q has ", q.rows(), " rows"));
  }
  if (const auto bad = std::ranges::find_if_not(b, kModerate.holds); bad != b.end()) {
    return Violation(absl::StrCat("b in row ", bad - b.begin() + 1), *bad, kModerate.words);
  }
  return SmoothPtr(std::make_shared<Quadratic>(q, Eigen::Map<const Vector>(b.data(), q.rows())));
}

Quadratic::Quadratic(Matrix q, Vector b)
    : q_(std::move(q)),
      b_(std::move(b)),
      columns_(q_, AllColumns(q_), team_),
      diagonal_(b_.size()),
      magnitudes_(Vector::Zero(b_.size())) {
  for (Index j = 0; j < b_.size(); ++j) diagonal_[j] = EntryAt(q_, j, j);
  const double typical = diagonal_.isZero(0) ? 1 : diagonal_.cwiseAbs().mean();
  scales_ = (diagonal_.array() != 0).select(diagonal_.cwiseAbs(), typical).cwiseSqrt();
  for (Index j = 0; j < b_.size(); ++j) {
    ForEachEntry(q_.column(j),
                 [&](Index i, double value) { magnitudes_[j] += std::abs(value) / scales_[i]; });
  }
  magnitudes_.array() *= scales_.array();
}

bool Quadratic::convex() const {
  std::call_once(searched_, [this] { convex_ = !HasNegativeEigenvalue(); });
  return convex_;
}

// Scaling rows and columns alike keeps the signs of the eigenvalues, and makes the test independent
// of the coordinates' units.
bool Quadratic::HasNegativeEigenvalue() const {
  if ((diagonal_.array() <= 0 && magnitudes_.array() > 0).any()) return true;
  // By Gershgorin's theorem, a diagonally dominant matrix has no negative eigenvalue.
  if ((magnitudes_.array() <= (2 + kNegativeShare) * diagonal_.array()).all()) return false;

  const Index size = b_.size();
  const Subspace all = AllCoordinates(size);
  const Vector inverses = scales_.cwiseInverse();
  const double steps =
      std::clamp(kSearchCycles / columns_.pass_cycles(), kLeastSearchSteps, kMostSearchSteps);
  const Vector values =
      size <= kLargestDecomposed
          ? Eigenvalues(inverses.asDiagonal() * HessianMatrix({}, all) * inverses.asDiagonal())
          : RitzValues(Submatrix(columns_, all, inverses), size, static_cast<int>(steps));
  return values[0] < -kNegativeShare * values.maxCoeff();
}

void Quadratic::SetImage(Vector image, Point& point) const {
  point.smooth = AccurateSum(point.x.cwiseProduct(image / 2 - b_));
  point.memo = std::move(image);
}

void Quadratic::Evaluate(Point& point) const { SetImage(columns_.Product(point.x), point); }

std::unique_ptr<SymmetricOperator> Quadratic::Hessian(const Point& /*point*/,
                                                      const Subspace& subspace) const {
  return std::make_unique<Submatrix>(columns_, subspace, Vector::Ones(std::ssize(subspace)));
}

DenseMatrix Quadratic::HessianMatrix(const Point& /*point*/, const Subspace& subspace) const {
  DenseMatrix hessian(subspace.size(), subspace.size());
  for (Index j = 0; j < hessian.cols(); ++j) {
    for (Index i = 0; i <= j; ++i)
      hessian(i, j) = hessian(j, i) = EntryAt(q_, subspace[i], subspace[j]);
  }
  return hessian;
}

Direction Quadratic::Along(Vector step) const {
  Vector image = columns_.Product(step);
  return {std::move(step), std::move(image)};
}

Direction Quadratic::Between(const Point& from, const Point& to) const {
  return {to.x - from.x, ImageAt(to) - ImageAt(from)};
}

void Quadratic::EvaluateAlong(const Point& from, const Direction& direction, double length,
                              Point& trial) const {
  SetImage(ImageAt(from) + length * direction.image, trial);
}

double Quadratic::SlopeChange(const Point& from, const Point& to,
                              const Direction& direction) const {
  return (ImageAt(to) - ImageAt(from)).dot(direction.step);
}

Vector Quadratic::CoordinateSizes(const Subspace& subspace) const {
  return Gather(diagonal_, subspace).cwiseAbs().cwiseSqrt();
}

Vector Quadratic::CoordinateCurvatures(const Point& /*point*/) const {
  return (diagonal_.array() != 0).select(diagonal_.cwiseAbs(), kInfinity);
}

double Quadratic::ValueNoise(const Point& point) const {
  return 4 * kEpsilon * (Magnitude(point.x) + b_.cwiseProduct(point.x).lpNorm<1>());
}

double Quadratic::GradientNoise(const Point& point, const Subspace& support,
                                const Vector& scales) const {
  Vector terms = Gather(b_, support).cwiseAbs();
  for (Index k = 0; k < terms.size(); ++k) {
    ForEachEntry(q_.column(support[k]),
                 [&](Index i, double value) { terms[k] += std::abs(value * point.x[i]); });
  }
  return 4 * kEpsilon * SafeNorm(terms.cwiseProduct(scales));
}

double Quadratic::CurvatureNoise(const Point& /*point*/, const Subspace& face) const {
  return 32 * kEpsilon * Gather(diagonal_, face).lpNorm<1>();
}

std::optional<std::string> Quadratic::UnboundedAt(const Point& point, const Regularizer& g) const {
  return UnboundedAlongRay(point.x, &ImageAt(point), g);
}

// A method that zigzags about a ray in the null space never gets close enough to that ray to prove
// unboundedness. So a drift with little curvature is first projected onto the null space of Q.
std::optional<std::string> Quadratic::UnboundedAlong(const Vector& drift,
                                                     const Regularizer& g) const {
  constexpr double kNearlyFlat = 1e-3;
  constexpr int kMostSteps = 300;
  const Vector image = columns_.Product(drift);
  if (auto reason = UnboundedAlongRay(drift, &image, g)) return reason;
  if (!(drift.dot(image) < kNearlyFlat * UsualCurvature(drift))) return std::nullopt;

  const Subspace moved = Nonzeros(drift);
  const Vector inverses = Gather(scales_, moved).cwiseInverse();
  const Vector seen = Gather(image, moved).cwiseProduct(inverses);
  const Interrupt never;
  const KrylovLimits limits{1e-11 * std::sqrt(UsualCurvature(drift)), kMostSteps, &never};
  const Vector change = ConjugateGradient(Submatrix(columns_, moved, inverses), seen, limits).step;
  return UnboundedAlongRay(drift + Embed(change.cwiseProduct(inverses), moved, drift.size()),
                           nullptr, g);
}

// Along a ray d from 0, F(t d) = t^2 d'Qd / 2 - t b'd + g(t d). Coordinates that a bound would stop
// are left out of it. `image` is Q times the ray, if that is known.
std::optional<std::string> Quadratic::UnboundedAlongRay(const Vector& ray, const Vector* image,
                                                        const Regularizer& g) const {
  const auto caps = (ray.array() > 0).select(g.terms().upper, -g.terms().lower).array();
  const Vector free = (caps == kInfinity).select(ray, 0);
  const double size = free.lpNorm<Eigen::Infinity>();
  if (!std::isnormal(size)) return std::nullopt;
  const Vector d = free / size;
  const double computed =
      image != nullptr && free == ray ? d.dot(*image) / size : d.dot(columns_.Product(d));
  const double noise = 16 * kEpsilon * UsualCurvature(d);
  if (computed > noise) return std::nullopt;

  const double curvature = std::min(computed + noise, 0.0);
  const double slope = -b_.dot(d) + kSlopeShare * b_.cwiseProduct(d).lpNorm<1>();
  const double far = kFar * std::max(size, 1.0);
  if (!(far * curvature / 2 + slope + g.Value(far * d) / far < 0)) return std::nullopt;
  if (curvature < 0) {
    return "The objective falls without end along a ray on which Q curves downwards. Bound the "
           "coefficients, or add a ridge that outweighs the negative eigenvalues of Q.";
  }
  return "The objective falls without end along a ray on which Q has no curvature and b outweighs "
         "the penalty. Bound the coefficients, or use a ridge, or l1 with a larger lambda.";
}

bool Quadratic::NearlyInNullSpace(const Vector& x) const {
  return scales_.dot(x.cwiseAbs()) > 1e4 * std::sqrt(std::abs(x.dot(columns_.Product(x))));
}

}  // namespace scnpg
