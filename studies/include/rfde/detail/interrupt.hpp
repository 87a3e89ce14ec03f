// Lets a solve hear Ctrl-C, and hand over what it has computed.
#pragma once

namespace rfde::detail {

/// While an enabled one exists, a first SIGINT is noted and a second ends the process.
class Interrupt {
 public:
  explicit Interrupt(bool enabled);
  ~Interrupt();
  Interrupt(const Interrupt&) = delete;
  Interrupt& operator=(const Interrupt&) = delete;

  static bool requested();

 private:
  bool enabled_;
  void (*earlier_)(int) = nullptr;
};

}  // namespace rfde::detail
