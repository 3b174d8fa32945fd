#include "solver/method/auto/line_search.h"

#include <algorithm>
#include <cmath>

namespace scnpg {
namespace {

// The constant of Armijo's condition.
constexpr double kSufficientDecrease = 1e-4;
// The constant of Wolfe's curvature condition, at the value that is usual for an accurate search.
constexpr double kFlatEnough = 0.1;
// After this many halvings an interval of [0, 1] is narrower than rounding.
constexpr int kMaxBisections = 60;
// A step that must be cut to under a thousandth has the wrong direction.
constexpr int kMaxRetreats = 10;

// The points between an iterate and a proposal. Their predictors are interpolated, so only the far
// end costs a product with the design.
class Segment {
 public:
  // Leaves `trial` at the far end.
  Segment(const Objective& objective, const Point& from, const Vector& to, Point& trial)
      : objective_(&objective), from_(&from), to_(&to), trial_(&trial) {
    MoveToEnd();
    row_step_ = trial.predictor - from.predictor;
    penalty_step_ = trial.penalty - from.penalty;
  }

  void MoveToEnd() {
    trial_->x = *to_;
    objective_->Evaluate(*trial_);
  }

  void MoveTo(double length) {
    trial_->x = from_->x + length * (*to_ - from_->x);
    trial_->predictor = from_->predictor + length * row_step_;
    objective_->EvaluateRows(*trial_);
  }

  // How much F has risen at the trial point.
  double Rise() const { return trial_->objective() - from_->objective(); }

  // The slope of h plus that of the chord of g, at the start and at the trial point.
  double FirstSlope() const { return from_->residual.dot(row_step_) + penalty_step_; }
  double Slope() const { return trial_->residual.dot(row_step_) + penalty_step_; }

  // With the trial point at the far end: a bound on `Rise` from the derivatives of the convex h.
  double MostRise() const {
    return from_->gradient.dot(*to_ - from_->x) +
           (trial_->residual - from_->residual).dot(row_step_) + penalty_step_;
  }

 private:
  const Objective* objective_;
  const Point* from_;
  const Vector* to_;
  Point* trial_;
  Vector row_step_;
  double penalty_step_ = 0;
};

// Where the whole decrease is lost in rounding, neither values nor slopes tell where the minimum
// lies. They still show a step that has gone well past it, and that is halved until they do not.
double Retreat(Segment& segment, double noise) {
  if (segment.MostRise() <= noise) return 1;
  double length = 1;
  for (int halvings = 0; halvings < kMaxRetreats; ++halvings) {
    if (segment.Rise() <= noise) return length;
    segment.MoveTo(length /= 2);
  }
  segment.MoveToEnd();
  return 0;
}

// Looks for the minimum of h plus the chord of g, from a trial point at the far end. If it finds
// none, it returns 0 and leaves the trial point there.
double Bisect(Segment& segment, double noise) {
  const double flat = -kFlatEnough * segment.FirstSlope();
  if (!(flat > 10 * noise)) return Retreat(segment, noise);
  if (segment.Slope() <= flat && segment.Rise() < 0) return 1;

  double low = 0;
  double high = 1;
  for (int bisections = 0; bisections < kMaxBisections; ++bisections) {
    const double length = (low + high) / 2;
    segment.MoveTo(length);
    const double slope = segment.Slope();
    if (std::abs(slope) <= flat && segment.Rise() < 0) return length;
    (slope < 0 ? low : high) = length;
  }
  segment.MoveToEnd();
  return 0;
}

// Halves the step until Armijo's condition holds, from a trial point at the far end.
double Backtrack(Segment& segment, const Proposal& proposal, double noise) {
  const double predicted = proposal.predicted_decrease;
  if (segment.Rise() + kSufficientDecrease * std::max(predicted, 0.0) <= noise) return 1;
  // Values of h can have lost more digits than `noise` allows for.
  if (segment.MostRise() <= noise) return 1;

  const int max_halvings = proposal.may_jump ? 3 : 100;
  double length = 1;
  for (int halvings = 0; halvings < max_halvings && (length /= 2) * predicted > noise; ++halvings) {
    segment.MoveTo(length);
    if (-segment.Rise() >= std::max(kSufficientDecrease * length * predicted, noise)) return length;
  }
  return 0;
}

}  // namespace

double SearchLine(const Objective& objective, const Point& from, const Proposal& proposal,
                  Point& trial) {
  Segment segment(objective, from, proposal.x, trial);
  const double noise = objective.ObjectiveNoise(from);
  // With straight tails F is nearly piecewise linear. Its minimum on the segment is where a row
  // enters the curved zone, which the next model must know, and halving would step over that zone.
  if (objective.loss().traits().straight_beyond) {
    if (const double length = Bisect(segment, noise); length > 0) return length;
  }
  return Backtrack(segment, proposal, noise);
}

}  // namespace scnpg
