#ifndef SCNPG_SERVER_STOP_REQUEST_H_
#define SCNPG_SERVER_STOP_REQUEST_H_

namespace scnpg::server {

// Tells when the process is to end. Create it before any thread: it blocks the signals that it
// waits for, and threads inherit that.
class StopRequest {
 public:
  // A private server shares its client's terminal. It ignores the keyboard's signals, so that it
  // can still return the best point of the job that the client then cancels, and ends with its
  // standard input instead. The client holds the other end, and the kernel closes that however the
  // client ends.
  explicit StopRequest(bool is_private);
  StopRequest(const StopRequest&) = delete;
  StopRequest& operator=(const StopRequest&) = delete;
  ~StopRequest();

  // Blocks until SIGTERM comes, or else SIGINT or, for a private server, the end of its input.
  void Wait() const;

 private:
  bool is_private_;
  int signals_;
};

}  // namespace scnpg::server

#endif  // SCNPG_SERVER_STOP_REQUEST_H_
