#ifndef SCNPG_SOLVER_METHOD_PROXIMAL_STEP_H_
#define SCNPG_SOLVER_METHOD_PROXIMAL_STEP_H_

#include <optional>

#include "solver/method/objective.h"

namespace scnpg {

// The proximal-gradient step, from y to x = prox(y - alpha grad h(y)).
class ProximalStep {
 public:
  // Without a fixed length, alpha is found by backtracking, and F is sure to fall.
  explicit ProximalStep(std::optional<double> fixed_length = std::nullopt)
      : fixed_(fixed_length.has_value()), length_(fixed_length.value_or(0)) {}

  bool fixed() const { return fixed_; }
  double length() const { return length_; }

  // Needs the point's gradient, and leaves it out of date. Returns the distance moved.
  double Apply(const Objective& objective, Point& point);

 private:
  void Try(const Objective& objective, const Point& from);
  bool ShortEnough(const Objective& objective, const Point& from) const;

  bool fixed_;
  double length_;
  Point trial_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_METHOD_PROXIMAL_STEP_H_
