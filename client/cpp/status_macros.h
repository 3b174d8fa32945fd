// Early returns for functions that yield an absl::Status or an absl::StatusOr.

#ifndef SCNPG_CLIENT_CPP_STATUS_MACROS_H_
#define SCNPG_CLIENT_CPP_STATUS_MACROS_H_

#include <utility>

#include "absl/status/status.h"

#define RETURN_IF_ERROR(expression)                                         \
  do {                                                                      \
    if (absl::Status failure = (expression); !failure.ok()) return failure; \
  } while (false)

// `target` is a declaration or a variable. This expands to several statements.
#define ASSIGN_OR_RETURN(target, expression) \
  ASSIGN_OR_RETURN_THROUGH(STATUS_MACROS_NAME(__LINE__), target, expression)

// NOLINTBEGIN(bugprone-macro-parentheses): declarations cannot stand in parentheses.
#define ASSIGN_OR_RETURN_THROUGH(holder, target, expression) \
  auto holder = (expression);                                \
  if (!holder.ok()) return holder.status();                  \
  target = *std::move(holder)
// NOLINTEND(bugprone-macro-parentheses)

#define STATUS_MACROS_NAME(line) STATUS_MACROS_JOIN(status_or_, line)
#define STATUS_MACROS_JOIN(prefix, line) prefix##line

#endif  // SCNPG_CLIENT_CPP_STATUS_MACROS_H_
