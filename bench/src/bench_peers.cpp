// Adaptive solving, beside Boost.Odeint by the method of steps.
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/reference.hpp>

#include "odeint_baseline.hpp"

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

  for (const Subject& subject : peer_subjects()) {
    register_cases(subject.name, "rfde", subject.adaptive(), tolerances());
    // Named, the default method never looks for stiffness that would be worth a change.
    register_cases(subject.name, "explicit", subject.adaptive(rfde::Method(rfde::Method().name())),
                   tolerances());
    register_cases(subject.name, "odeint", baselines.at(subject.name), tolerances());
  }
  return run(argc, argv);
}
