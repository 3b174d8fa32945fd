// Shows Abseil's locks to ThreadSanitizer. The packaged library is not instrumented, so whatever an
// absl::Mutex guards would look like a race. These definitions take the place of the library's,
// call them, and announce the order that each lock imposes.

#ifdef __SANITIZE_THREAD__

#include <dlfcn.h>
#include <sanitizer/tsan_interface.h>

#include <string>
#include <string_view>

#include "absl/strings/str_cat.h"
#include "absl/synchronization/mutex.h"

namespace {

#define SCNPG_QUOTED(name) #name
#define SCNPG_EXPANDED_AND_QUOTED(name) SCNPG_QUOTED(name)
constexpr std::string_view kInlineNamespace =
    SCNPG_EXPANDED_AND_QUOTED(ABSL_OPTION_INLINE_NAMESPACE_NAME);

// Finds the library's own function, by the part of its mangled name that follows the namespaces.
template <typename... Arguments>
auto Original(std::string_view member) {
  const std::string name =
      absl::StrCat("_ZN4absl", kInlineNamespace.size(), kInlineNamespace.data(), member.data());
  return reinterpret_cast<void (*)(Arguments...)>(dlsym(RTLD_NEXT, name.c_str()));
}

// Abseil's search for deadlocks has a spin lock of its own, which is just as invisible.
[[gnu::constructor]] void IgnoreDeadlockCycles() {
  absl::SetMutexDeadlockDetectionMode(absl::OnDeadlockCycle::kIgnore);
}

}  // namespace

void absl::Mutex::Lock() {
  static const auto original = Original<Mutex*>("5Mutex4LockEv");
  original(this);
  __tsan_acquire(this);
}

void absl::Mutex::Unlock() {
  static const auto original = Original<Mutex*>("5Mutex6UnlockEv");
  __tsan_release(this);
  original(this);
}

void absl::CondVar::Wait(Mutex* mutex) {
  static const auto original = Original<CondVar*, Mutex*>("7CondVar4WaitEPNS0_5MutexE");
  __tsan_release(mutex);
  original(this, mutex);
  __tsan_acquire(mutex);
}

#endif  // __SANITIZE_THREAD__
