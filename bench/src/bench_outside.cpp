// bench_outside OUT.json NAME SOLVER.json…: the peer cases for an outside solver, in the format of
// Google Benchmark. With several solver files, each case takes the fastest.
#include <rfde/bench/outside.hpp>
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/outside_solver.hpp>

#include <nlohmann/json.hpp>

#include <iostream>

int main(int argc, char** argv) {
  using namespace rfde::detail;
  if (argc < 4) {
    std::cerr << "usage: bench_outside OUT.json NAME SOLVER.json...\n"
                 "example: RFDE=$PWD/build/bin/rfde bench_outside dede.json dede "
                 "examples/solvers/desolve.json\n";
    return 2;
  }
  try {
    std::vector<NamedSolver> solvers;
    for (int i = 3; i < argc; ++i) solvers.push_back(load_solver(argv[i], {}, default_time_limit));
    Json cases = Json::array();
    for (const rfde::bench::Subject& subject : rfde::bench::peer_subjects()) {
      for (const Json& one : rfde::bench::outside_cases(subject.name, argv[2], solvers))
        cases.push_back(one);
    }
    write_atomically(argv[1], json_text({{"benchmarks", cases}}));
  } catch (const std::exception& error) {
    std::cerr << "bench_outside: " << error.what() << "\n";
    return 2;
  }
  return 0;
}
