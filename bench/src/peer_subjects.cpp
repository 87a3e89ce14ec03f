#include <rfde/detail/reference.hpp>

#include "subject.hpp"

namespace rfde::bench {

namespace reference = detail::reference;

Subject sine_subject(double t_end) { return subject("sine", reference::Sine<double>(), t_end); }

Subject ring_subject(Index dimension) {
  return subject("ring", reference::Ring<double>(dimension));
}

std::vector<Subject> peer_subjects() {
  return {subject("sine", reference::Sine<double>()),
          subject("mackey-glass", reference::MackeyGlass<double>()),
          subject("vanishing-delay", reference::VanishingDelay<double>()),
          subject("log-state", reference::LogState<double>()),
          subject("stiff-sine", reference::StiffSine<double>()),
          subject("ring", reference::Ring<double>())};
}

}  // namespace rfde::bench
