#ifndef SCNPG_CLIENT_CLI_INTERRUPT_H_
#define SCNPG_CLIENT_CLI_INTERRUPT_H_

#include <stop_token>
#include <thread>

namespace scnpg::cli {

// While it lives, Ctrl-C or SIGTERM requests a stop instead of ending the program. Callbacks on the
// token run on a thread of their own, where they may make calls. A second signal does end the
// program. Only one may exist at a time.
class Interrupt {
 public:
  Interrupt();
  Interrupt(const Interrupt&) = delete;
  Interrupt& operator=(const Interrupt&) = delete;
  ~Interrupt();

  std::stop_token token() const { return source_.get_token(); }

  // Ends the program by the signal that was caught, so that a shell's loop or script stops too.
  [[noreturn]] static void Obey();

 private:
  std::stop_source source_;
  std::jthread listener_;
};

}  // namespace scnpg::cli

#endif  // SCNPG_CLIENT_CLI_INTERRUPT_H_
