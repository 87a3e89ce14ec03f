// Adaptive solving, beside Boost.Odeint by the method of steps.
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/reference.hpp>

#include "odeint_baseline.hpp"
#include "ordinary_equations.hpp"

#include <cmath>
#include <map>

int main(int argc, char** argv) {
  using namespace rfde::bench;
  using namespace rfde::detail::reference;
  std::map<std::string, Runner> baselines;
  const auto add = [&](const std::string& name, const auto& equation, double shortest_delay) {
    baselines[name] = odeint_solver(name, equation, shortest_delay);
  };
  add("sine", Sine<double>(), pi<double>() / 2);
  add("mackey-glass", MackeyGlass<double>(), 14);
  add("vanishing-delay", VanishingDelay<double>(), 1e-3);
  add("log-state", LogState<double>(), 1);
  add("stiff-sine", StiffSine<double>(), 1);
  add("ring", Ring<double>(), 1);
  ordinary::for_each([&](const std::string& name, const auto& equation) {
    add(name, equation, equation.facts().delays.front());
  });

  std::vector<Subject> subjects = peer_subjects();
  for (const Subject& subject : ordinary_subjects()) subjects.push_back(subject);
  for (const Subject& subject : subjects) {
    register_cases(subject.name, "rfde", subject.adaptive(), tolerances());
    // Named, the method of order 8 never changes its order, nor looks for stiffness.
    register_cases(subject.name, "explicit", subject.adaptive(rfde::Method(rfde::Method().name())),
                   tolerances());
    register_cases(subject.name, "odeint", baselines.at(subject.name), tolerances());
    // A verified solve needs no search for its tolerance.
    for (const Target& target : targets) {
      register_case(subject.name + "/verified/" + target.label, subject.verified(), target.error,
                    INFINITY);
    }
    if (is_ordinary(subject.name) || subject.name == "ring") {
      const Subject model =
          model_subject(subject.name, subject.name == "ring" ? "indexed-ring" : subject.name);
      register_calibrated(subject.name + "/model", model.adaptive(), tolerances(), targets[1]);
    }
  }
  return run(argc, argv);
}
