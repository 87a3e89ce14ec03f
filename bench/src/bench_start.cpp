// bench_start OUT.json: the time of the first solve in a process, and that of a later one, in the
// format of Google Benchmark.
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/json.hpp>

#include <nlohmann/json.hpp>

#include <chrono>
#include <iostream>

int main(int argc, char** argv) {
  using rfde::detail::Json;
  if (argc != 2) {
    std::cerr << "usage: bench_start OUT.json\n";
    return 2;
  }
  try {
    const rfde::bench::Subject subject = rfde::bench::ordinary_subjects().at(1);
    Json cases = Json::array();
    for (const std::string turn : {"1", "2"}) {
      const auto start = std::chrono::steady_clock::now();
      const auto outcome = subject.solve({}, nullptr);
      const std::chrono::duration<double, std::micro> time =
          std::chrono::steady_clock::now() - start;
      if (!outcome.failure.empty()) throw std::runtime_error(outcome.failure);
      cases.push_back({{"run_name", "solve in a process/" + subject.name + "/" + turn},
                       {"run_type", "iteration"},
                       {"real_time", time.count()},
                       {"time_unit", "us"}});
    }
    rfde::detail::write_atomically(argv[1], rfde::detail::json_text({{"benchmarks", cases}}));
  } catch (const std::exception& error) {
    std::cerr << "bench_start: " << error.what() << "\n";
    return 2;
  }
  return 0;
}
