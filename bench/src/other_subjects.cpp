#include <rfde/detail/reference.hpp>

#include "subject.hpp"

namespace rfde::bench {

namespace reference = detail::reference;

Subject window_subject() { return subject("window-integral", reference::WindowIntegral<double>()); }

std::vector<Subject> all_subjects() {
  std::vector<Subject> subjects = peer_subjects();
  subjects.push_back(subject("neves-log", reference::NevesLog<double>()));
  subjects.push_back(subject("neves-system", reference::NevesSystem<double>()));
  subjects.push_back(window_subject());
  subjects.push_back(subject("running-maximum", reference::RunningMaximum<double>()));
  return subjects;
}

}  // namespace rfde::bench
