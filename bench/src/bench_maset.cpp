// Fixed steps: every convergent explicit method of order 4 or more, through the same engine.
#include <rfde/analysis.hpp>
#include <rfde/bench/subjects.hpp>

#include <span>

int main(int argc, char** argv) {
  using namespace rfde;
  std::vector<Method> methods;
  for (const std::string& name : method_names()) {
    const Method method(name);
    if (!method.is_implicit() && analyze(method).convergence_order >= 4) methods.push_back(method);
  }
  for (const bench::Subject& subject : bench::all_subjects()) {
    for (const Method& method : methods) {
      // At the loosest error most solves are a handful of steps, and say little about a method.
      for (const bench::Target& target : std::span(bench::targets).subspan(1)) {
        bench::register_calibrated(subject.name + "/" + method.name(), subject.fixed(method),
                                   bench::step_counts(), target);
      }
    }
  }
  return bench::run(argc, argv);
}
