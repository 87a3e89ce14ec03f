// The timings of a run, and ratios between them.
#pragma once

#include <rfde/detail/json.hpp>

#include <nlohmann/json.hpp>

#include <cmath>
#include <functional>
#include <optional>
#include <string>
#include <vector>

namespace rfde::bench {

using detail::Json;

/// A case, by the three parts of its name.
struct Timing {
  std::string first, second, third;
  double seconds = NAN;  ///< NaN if it failed.
  Json raw;
  long place = 0;  ///< In the order of registration.
};

using Timings = std::vector<Timing>;
using Values = std::vector<std::pair<std::string, double>>;

/// From Google Benchmark's outputs. Each case gets the least time of its repetitions.
Timings read(const std::vector<Json>& outputs);

class Ratios {
 public:
  using Choice = std::function<bool(const std::string& name)>;

  explicit Ratios(const Timings& timings) : timings_(timings) {}

  /// For each problem, the best time of the first choice of solvers over that of the second.
  [[nodiscard]] Values compare(const Choice& above, const Choice& below,
                               const std::string& error) const;
  [[nodiscard]] Values limits() const;
  /// The factors between successive points of a series: of the time, or of a counter.
  [[nodiscard]] Values growth(const std::string& series, const std::string& variant,
                              const char* counter = nullptr) const;
  /// NaN if there is no such case that has succeeded.
  [[nodiscard]] double best(const std::string& first, const Choice& choice,
                            const std::string& third) const;

  /// A problem that either side fails on is listed, but has no part in the mean.
  void add(const std::string& name, const std::string& description, const Values& values,
           std::optional<double> target = {}, bool at_least = true);

  static Choice named(const std::string& name) {
    return [name](const std::string& other) { return other == name; };
  }

  Json json = Json::array();

 private:
  const Timings& timings_;
};

}  // namespace rfde::bench
