#include "solver/smooth/normal_equations.h"

#include <cmath>
#include <utility>
#include <vector>

#include "solver/algebra/columns.h"
#include "solver/base/scan.h"

namespace scnpg {

class NormalEquations::FaceHessian final : public SymmetricOperator {
 public:
  FaceHessian(const NormalEquations& h, Subspace face) : h_(&h), face_(std::move(face)) {}

  Vector Apply(const Vector& v) const override {
    return Gather(h_->FromCentred(h_->Image(Embed(v, face_, h_->centres_.size()))), face_);
  }

 private:
  const NormalEquations* h_;
  Subspace face_;
};

Design NormalEquations::CentredFeatures(const LinearModel& model) {
  Design features = model.design().Select(AllCoordinates(model.layout().features));
  if (!model.layout().intercepts || model.design().standardized()) return features;
  return features.Centred(model.fit().weights());
}

NormalEquations::NormalEquations(std::shared_ptr<const LinearModel> model, const Design& features,
                                 GramMatrix gram, const Point& origin)
    : model_(std::move(model)),
      centres_(Vector::Zero(origin.x.size())),
      origin_(origin.x),
      origin_value_(origin.smooth),
      origin_gradient_(origin.gradient) {
  const Index size = origin.x.size();
  if (layout().intercepts) {
    gram.entries.conservativeResizeLike(DenseMatrix::Zero(size, size));
    gram.ridges.conservativeResizeLike(Vector::Zero(size));
    gram.entries(last(), last()) = model_->fit().weights().sum();
    for (Index j = 0; j < features.size(); ++j) {
      const Design::Feature& own = model_->design().feature(j);
      centres_[j] = own.scale * (features.feature(j).centre - own.centre);
      origin_gradient_[j] = features.feature(j).scale == 0
                                ? 0
                                : origin.gradient[j] - centres_[j] * origin.gradient[last()];
    }
  }
  norms_ = gram.entries.diagonal().cwiseSqrt();
  sizes_ = (norms_.array() > 0).select(norms_, norms_[last()] * centres_.cwiseAbs());
  gram_ = std::make_shared<GramMatrix>(std::move(gram));
}

std::shared_ptr<const NormalEquations> NormalEquations::Centred() const {
  auto centred = std::make_shared<NormalEquations>(*this);
  centred->origin_ = ToCentred(origin_);
  centred->centres_.setZero();
  return centred;
}

void NormalEquations::Centre(Point& point) const {
  point.x = ToCentred(std::move(point.x));
  point.gradient = origin_gradient_ + ImageAt(point);
}

void NormalEquations::Uncentre(Point& point) const {
  point.x[last()] -= centres_.dot(point.x);
  point.gradient = FromCentred(point.gradient);
}

Vector NormalEquations::ToCentred(Vector x) const {
  x[last()] += centres_.dot(x);
  return x;
}

Vector NormalEquations::FromCentred(const Vector& gradient) const {
  return gradient + gradient[last()] * centres_;
}

Vector NormalEquations::Image(const Vector& step) const {
  const Vector centred = ToCentred(step);
  Vector image = Vector::Zero(step.size());
  const Subspace moved = Nonzeros(centred);
  AddColumns(gram_->entries, moved, Gather(centred, moved), image);
  return image;
}

void NormalEquations::SetImage(Vector image, Point& point) const {
  point.smooth = origin_value_ + ToCentred(point.x - origin_).dot(origin_gradient_ + image / 2);
  point.memo = std::move(image);
}

void NormalEquations::Evaluate(Point& point) const { SetImage(Image(point.x - origin_), point); }

Vector NormalEquations::Gradient(const Point& point) const {
  return FromCentred(origin_gradient_ + ImageAt(point));
}

std::unique_ptr<SymmetricOperator> NormalEquations::Hessian(const Point& /*point*/,
                                                            const Subspace& subspace) const {
  return std::make_unique<FaceHessian>(*this, subspace);
}

DenseMatrix NormalEquations::HessianMatrix(const Point& /*point*/, const Subspace& subspace) const {
  DenseMatrix hessian = gram_->entries(subspace, subspace);
  if (!layout().intercepts) return hessian;
  // `moves` is how far each coordinate moves the centred intercept. The intercept's own curvature
  // is cleared below, so that it is not counted twice.
  Vector moves = Gather(centres_, subspace);
  const bool has_intercept = !subspace.empty() && subspace.back() == last();
  if (has_intercept) {
    moves.tail<1>()[0] = 1;
    hessian.bottomRightCorner<1, 1>().setZero();
  }
  return hessian + gram_->entries(last(), last()) * moves * moves.transpose();
}

Direction NormalEquations::Along(Vector step) const {
  Vector image = Image(step);
  return {std::move(step), std::move(image)};
}

Direction NormalEquations::Between(const Point& from, const Point& to) const {
  return {to.x - from.x, ImageAt(to) - ImageAt(from)};
}

void NormalEquations::EvaluateAlong(const Point& from, const Direction& direction, double length,
                                    Point& trial) const {
  SetImage(ImageAt(from) + length * direction.image, trial);
}

// An entry of H has an error of a few ulps of its two columns' norms. These errors are independent,
// so in a product with x they add up as squares. Collinear features with large coefficients that
// cancel make this far greater than the predictor itself.
double NormalEquations::Magnitude(const Point& point) const {
  return SafeNorm(norms_.cwiseProduct(ToCentred(point.x - origin_))) + std::sqrt(2 * origin_value_);
}

double NormalEquations::ValueNoise(const Point& point) const {
  return 8 * kEpsilon * std::pow(Magnitude(point), 2);
}

// The intercept is rounded too, and its derivative enters that of each feature through the
// feature's centre.
double NormalEquations::GradientNoise(const Point& point, const Subspace& support,
                                      const Vector& scales) const {
  const double columns = SafeNorm(Gather(norms_, support).cwiseProduct(scales));
  double noise = 8 * kEpsilon * columns * Magnitude(point);
  if (layout().intercepts) {
    const double intercept =
        std::abs(point.x[last()]) + centres_.cwiseAbs().dot(point.x.cwiseAbs());
    const double parts = 1 + SafeNorm(Gather(centres_, support).cwiseProduct(scales));
    noise += 2 * kEpsilon * gram_->entries(last(), last()) * intercept * parts;
  }
  return noise;
}

double NormalEquations::CurvatureNoise(const Point& /*point*/, const Subspace& face) const {
  const double centres = norms_[last()] * Gather(centres_, face).norm();
  return 32 * kEpsilon * (Gather(norms_, face).squaredNorm() + centres * centres);
}

const LinearModel* UnderlyingModel(const SmoothPart& smooth) {
  const auto* const equations = dynamic_cast<const NormalEquations*>(&smooth);
  return equations != nullptr ? equations->model().get() : AsLinearModel(smooth);
}

}  // namespace scnpg
