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
constexpr int kMaxBlindHalvings = 10;

// The points between an iterate and a proposal. Only the far end costs a whole evaluation.
class Segment {
 public:
  // Leaves `trial` at the far end.
  Segment(const Objective& objective, const Point& from, const Vector& to, Point& trial)
      : objective_(&objective), h_(&objective.smooth()), from_(&from), to_(&to), trial_(&trial) {
    MoveToEnd();
    direction_ = h_->Between(from, trial);
    penalty_step_ = trial.penalty - from.penalty;
  }

  void MoveToEnd() {
    trial_->x = *to_;
    objective_->Evaluate(*trial_);
  }
  void MoveTo(double length) { objective_->MoveAlong(*from_, direction_, length, *trial_); }

  // How much F has risen at the trial point.
  double Rise() const { return trial_->objective() - from_->objective(); }

  // The slope of h plus that of the chord of g, at the start and at the trial point.
  double FirstSlope() const { return h_->Slope(*from_, direction_) + penalty_step_; }
  double Slope() const { return h_->Slope(*trial_, direction_) + penalty_step_; }

  // Whether the derivatives of h show that F has not risen at the far end, where the trial point
  // must be. Derivatives keep digits that differences of values lose. They bound the rise of a
  // convex h, and estimate a small rise of any other h.
  bool DerivativesShowNoRise(double noise) const {
    constexpr double kSmallRise = 1e4;
    if (!(Rise() < (h_->convex() ? kInfinity : kSmallRise * noise))) return false;
    const double slope_change = h_->SlopeChange(*from_, *trial_, direction_);
    return from_->gradient.dot(direction_.step) + std::max(slope_change, slope_change / 2) +
               penalty_step_ <=
           noise;
  }

 private:
  const Objective* objective_;
  const SmoothPart* h_;
  const Point* from_;
  const Vector* to_;
  Point* trial_;
  Direction direction_;
  double penalty_step_ = 0;
};

// If the whole decrease is below rounding error, neither values nor slopes locate the minimum. They
// still reveal a step that has gone well past it, and such a step is halved until F no longer
// rises.
double HalveUntilNoRise(Segment& segment, double noise) {
  if (segment.DerivativesShowNoRise(noise)) return 1;
  double length = 1;
  for (int halvings = 0; halvings < kMaxBlindHalvings; ++halvings) {
    if (segment.Rise() <= noise) return length;
    segment.MoveTo(length /= 2);
  }
  segment.MoveToEnd();
  return 0;
}

// Looks for the minimum of h plus the chord of g, from a trial point at the far end. If it finds
// none, it returns 0 and leaves the trial point there.
double Bisect(Segment& segment, bool may_jump, double noise) {
  const double flat = -kFlatEnough * segment.FirstSlope();
  if (!(flat > 10 * noise)) return may_jump ? 0 : HalveUntilNoRise(segment, noise);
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
  if (segment.DerivativesShowNoRise(noise)) return 1;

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
  // Under the Huber loss, the minimum on the segment is where a row enters the quadratic zone. The
  // next model needs that row's curvature, and halving would step over the zone.
  if (objective.smooth().nearly_piecewise_linear()) {
    if (const double length = Bisect(segment, proposal.may_jump, noise); length > 0) return length;
  }
  return Backtrack(segment, proposal, noise);
}

}  // namespace scnpg
