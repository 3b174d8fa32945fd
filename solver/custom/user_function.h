#ifndef SCNPG_SOLVER_CUSTOM_USER_FUNCTION_H_
#define SCNPG_SOLVER_CUSTOM_USER_FUNCTION_H_

#include <stdexcept>
#include <string>

#include "absl/functional/function_ref.h"
#include "absl/status/status.h"
#include "scnpg/solver/custom.h"
#include "solver/base/types.h"

namespace scnpg {

// Carries the failure of a user's function out through the methods, to the library's entry point.
class CallbackError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  absl::Status status() const { return absl::InvalidArgumentError(what()); }
};

// Calls a user's functions, and throws `CallbackError` if one throws or yields what it must not.
class UserFunction {
 public:
  // `owner` is "h" or "the penalty".
  UserFunction(Derivatives functions, std::string owner);

  // Names a function that must be given and is not.
  absl::Status CheckComplete() const;
  bool convex() const { return functions_.convex; }
  bool has_hessian() const { return static_cast<bool>(functions_.hessian_product); }

  double Value(const Vector& x) const;
  Vector Gradient(const Vector& x) const;
  // If the user gave no Hessian product, this is the forward difference from `gradient`, which is
  // the gradient at x, over a step of at most `longest` times v.
  Vector HessianProduct(const Vector& x, const Vector& gradient, const Vector& v,
                        double longest = kInfinity) const;

  // Calls another function of the same owner, with the same checks. `call` fills `output`.
  void Call(const char* name, absl::FunctionRef<void()> call, const Vector& output = {}) const;

 private:
  [[noreturn]] void Fail(const char* name, const std::string& what) const;

  Derivatives functions_;
  std::string owner_;
};

}  // namespace scnpg

#endif  // SCNPG_SOLVER_CUSTOM_USER_FUNCTION_H_
