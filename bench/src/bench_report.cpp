// bench_report OUT.json INPUT.json…: sums up the benchmarks' JSON output as one report.
#include <rfde/bench/summary.hpp>
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/input_text.hpp>
#include <rfde/detail/provenance.hpp>

#include <boost/algorithm/string/replace.hpp>
#include <nlohmann/json.hpp>

#include <iostream>

int main(int argc, char** argv) {
  using namespace rfde::detail;
  if (argc < 3) {
    std::cerr << "usage: bench_report OUT.json INPUT.json...\n"
                 "OUT.json may be - for standard output.\n"
                 "example: bench_peers --benchmark_out=peers.json && bench_report bench.json "
                 "peers.json\n";
    return 2;
  }
  try {
    std::vector<Json> outputs;
    for (int i = 2; i < argc; ++i) {
      // Google Benchmark writes 0/0 as NaN, which is not JSON.
      outputs.push_back(Json::parse(
          boost::algorithm::replace_all_copy(read_text_file(argv[i]), ": NaN", ": null")));
    }
    const Json summary = rfde::bench::summarise(outputs);
    write_atomically(argv[1],
                     make_report("bench", summary, "double", {{"study", "bench"}}).dump(1) + "\n");
    (argv[1] == standard_output ? std::cerr : std::cout) << rfde::bench::ratios_text(summary);
  } catch (const std::exception& error) {
    std::cerr << "bench_report: " << error.what() << "\n";
    return 2;
  }
  return 0;
}
