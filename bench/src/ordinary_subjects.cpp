#include "ordinary_equations.hpp"
#include "subject.hpp"

namespace rfde::bench {

std::vector<Subject> ordinary_subjects() {
  std::vector<Subject> subjects;
  ordinary::for_each([&](const std::string& name, const auto& equation) {
    subjects.push_back(subject(name, equation));
  });
  return subjects;
}

}  // namespace rfde::bench
