#include <rfde/detail/interrupt.hpp>

#include <atomic>
#include <csignal>

namespace rfde::detail {
namespace {

std::atomic<bool> heard = false;

void hear(int signal) {
  heard = true;
  std::signal(signal, SIG_DFL);
}

}  // namespace

Interrupt::Interrupt(bool enabled) : enabled_(enabled) {
  if (!enabled_) return;
  heard = false;
  earlier_ = std::signal(SIGINT, hear);
}

Interrupt::~Interrupt() {
  if (enabled_) std::signal(SIGINT, earlier_);
}

bool Interrupt::requested() { return heard; }

}  // namespace rfde::detail
