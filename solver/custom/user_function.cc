#include "solver/custom/user_function.h"

#include <algorithm>
#include <cmath>
#include <exception>
#include <utility>

#include "absl/strings/str_cat.h"

namespace scnpg {

UserFunction::UserFunction(Derivatives functions, std::string owner)
    : functions_(std::move(functions)), owner_(std::move(owner)) {}

absl::Status UserFunction::CheckComplete() const {
  if (functions_.value && functions_.gradient) return absl::OkStatus();
  return absl::InvalidArgumentError(
      absl::StrCat(owner_, " needs the function `", functions_.value ? "gradient" : "value", "`"));
}

void UserFunction::Fail(const char* name, const std::string& what) const {
  throw CallbackError(absl::StrCat("the function `", name, "` of ", owner_, " ", what));
}

void UserFunction::Call(const char* name, absl::FunctionRef<void()> call,
                        const Vector& output) const {
  try {
    call();
  } catch (const std::exception& error) {
    Fail(name, absl::StrCat("threw an exception: ", error.what()));
  } catch (...) {
    Fail(name, "threw an exception");
  }
  for (Index j = 0; j < output.size(); ++j) {
    if (std::isfinite(output[j])) continue;
    Fail(name,
         absl::StrCat("gave ", std::isnan(output[j]) ? "NaN, or nothing," : "infinity",
                      " at index ", j,
                      std::isnan(output[j])
                          ? ""
                          : ". Where a derivative is not finite, the value must be infinity"));
  }
}

double UserFunction::Value(const Vector& x) const {
  // A point that has overflowed comes from the solver's own step, and is not passed to the user.
  if (!x.allFinite()) return kInfinity;
  double value = 0;
  Call("value", [&] { value = functions_.value(AsSpan(x)); });
  if (std::isnan(value)) Fail("value", "returned NaN. Outside its domain it must return infinity");
  return value;
}

Vector UserFunction::Gradient(const Vector& x) const {
  Vector gradient = Vector::Constant(x.size(), kNan);
  Call("gradient", [&] { functions_.gradient(AsSpan(x), AsMutableSpan(gradient)); }, gradient);
  return gradient;
}

Vector UserFunction::HessianProduct(const Vector& x, const Vector& gradient, const Vector& v,
                                    double longest) const {
  const double norm = SafeNorm(v);
  if (!std::isnormal(norm)) return 0 * v;
  if (has_hessian()) {
    Vector product = Vector::Constant(x.size(), kNan);
    const auto call = [&] {
      functions_.hessian_product(AsSpan(x), AsSpan(v), AsMutableSpan(product));
    };
    Call("hessian_product", call, product);
    return product;
  }
  // This length balances the error of a forward difference with that of rounding.
  const double scale = x.isZero(0) ? 1 : SafeNorm(x);
  const double length = std::min(std::sqrt(kEpsilon) * scale / norm, longest);
  return (Gradient(x + length * v) - gradient) / length;
}

}  // namespace scnpg
