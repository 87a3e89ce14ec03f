// bench_outside [--stiff|--ordinary] OUT.json NAME SOLVER.json…: the reference problems, the stiff
// ones or the ordinary models for an outside solver, in the format of Google Benchmark. With
// several solver files, each case takes the fastest.
#include <rfde/bench/outside.hpp>
#include <rfde/bench/stiff.hpp>
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/outside_solver.hpp>

#include <nlohmann/json.hpp>

#include <iostream>

int main(int argc, char** argv) {
  using namespace rfde::detail;
  using namespace rfde::bench;
  std::vector<std::string> arguments(argv + 1, argv + argc);
  const bool is_stiff = std::erase(arguments, "--stiff") > 0;
  const bool ordinary = std::erase(arguments, "--ordinary") > 0;
  if (arguments.size() < 3) {
    std::cerr << "usage: bench_outside [--stiff|--ordinary] OUT.json NAME SOLVER.json...\n"
                 "example: RFDE=$PWD/build/bin/rfde bench_outside dede.json dede "
                 "examples/solvers/desolve.json\n";
    return 2;
  }
  try {
    std::vector<NamedSolver> solvers;
    for (std::size_t i = 2; i < arguments.size(); ++i)
      solvers.push_back(load_solver(arguments[i], {}, default_time_limit));
    std::vector<std::string> problems;
    std::span<const Target> errors = targets;
    if (is_stiff) {
      problems = stiff_problems();
      errors = {&stiff_target, 1};
    } else if (ordinary) {
      problems.assign(ordinary_problems.begin(), ordinary_problems.end());
      errors = errors.subspan(1, 1);
    } else {
      for (const Subject& subject : peer_subjects()) problems.push_back(subject.name);
    }
    Json cases = Json::array();
    for (const std::string& problem : problems) {
      for (const Json& one : outside_cases(problem, arguments[1], solvers, errors))
        cases.push_back(one);
    }
    write_atomically(arguments[0], json_text({{"benchmarks", cases}}));
  } catch (const std::exception& error) {
    std::cerr << "bench_outside: " << error.what() << "\n";
    return 2;
  }
  return 0;
}
