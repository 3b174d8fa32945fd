#ifndef SCNPG_CLIENT_CPP_DESCRIPTOR_H_
#define SCNPG_CLIENT_CPP_DESCRIPTOR_H_

#include <unistd.h>

#include <utility>

namespace scnpg::client {

// Owns a file descriptor, or none if given a negative number.
class Descriptor {
 public:
  explicit Descriptor(int number = -1) : number_(number) {}
  Descriptor(Descriptor&& other) noexcept : number_(std::exchange(other.number_, -1)) {}
  Descriptor& operator=(Descriptor&& other) noexcept {
    std::swap(number_, other.number_);
    return *this;
  }
  ~Descriptor() { Close(); }

  bool is_open() const { return number_ >= 0; }
  int get() const { return number_; }

  void Close() {
    if (is_open()) close(std::exchange(number_, -1));
  }

 private:
  int number_;
};

}  // namespace scnpg::client

#endif  // SCNPG_CLIENT_CPP_DESCRIPTOR_H_
