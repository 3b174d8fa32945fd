// The `scnpg` command. docs/cli.md describes it.

#include <cstdio>
#include <cstdlib>
#include <iostream>
#include <new>

#include "absl/status/status.h"
#include "client/cli/command_line.h"
#include "client/cli/wording.h"
#include "client/cpp/text.h"

namespace {

int ExitStatus(absl::StatusCode code) {
  switch (code) {
    case absl::StatusCode::kOk:
      return 0;
    case absl::StatusCode::kAborted:
      return 1;
    case absl::StatusCode::kInvalidArgument:
    case absl::StatusCode::kNotFound:
    case absl::StatusCode::kAlreadyExists:
    case absl::StatusCode::kFailedPrecondition:
    case absl::StatusCode::kDataLoss:
    case absl::StatusCode::kOutOfRange:
    case absl::StatusCode::kResourceExhausted:
      return 2;
    default:
      return 3;
  }
}

// Catching std::bad_alloc would not do: a JSON document needs memory in order to be destroyed.
[[noreturn]] void QuitForLackOfMemory() {
  static_cast<void>(std::fputs("scnpg: there is not enough memory for this input\n", stderr));
  std::_Exit(ExitStatus(absl::StatusCode::kResourceExhausted));
}

}  // namespace

int main(int argc, char** argv) {
  std::set_new_handler(QuitForLackOfMemory);
  absl::Status status = scnpg::cli::RunCommandLine(argc, argv);
  if (!std::cout.flush()) status = absl::InvalidArgumentError("cannot write to standard output");
  if (!status.ok()) {
    std::cerr << "scnpg: " << scnpg::client::Printable(scnpg::cli::MessageOf(status)) << "\n";
  }
  return ExitStatus(status.code());
}
