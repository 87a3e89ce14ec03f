#include "ratios.hpp"

#include <algorithm>

namespace rfde::bench {

Timings read(const std::vector<Json>& outputs) {
  Timings timings;
  for (const Json& output : outputs) {
    const auto begin = static_cast<long>(timings.size());
    for (const Json& entry : output.at("benchmarks")) {
      if (entry.at("run_type") != "iteration") continue;
      const std::string name = entry.at("run_name");
      const std::size_t one = name.find('/');
      const std::size_t two = name.rfind('/');
      const double seconds =
          entry.value("error_occurred", false) ? NAN : entry.at("real_time").get<double>() * 1e-6;
      const auto same = std::find_if(timings.begin(), timings.end(),
                                     [&](const Timing& t) { return t.raw["run_name"] == name; });
      if (same != timings.end()) {
        same->seconds = std::min(same->seconds, seconds);
        continue;
      }
      timings.push_back({name.substr(0, one), name.substr(one + 1, two - one - 1),
                         name.substr(two + 1), seconds, entry, entry.value("family_index", 0L)});
    }
    std::stable_sort(timings.begin() + begin, timings.end(),
                     [](const Timing& a, const Timing& b) { return a.place < b.place; });
  }
  return timings;
}

Values Ratios::compare(const Choice& above, const Choice& below, const std::string& error) const {
  Values values;
  for (const Timing& timing : timings_) {
    const bool seen = std::any_of(values.begin(), values.end(),
                                  [&](const auto& v) { return v.first == timing.first; });
    if (seen || timing.third != error || !above(timing.second)) continue;
    values.emplace_back(timing.first,
                        best(timing.first, above, error) / best(timing.first, below, error));
  }
  return values;
}

Values Ratios::limits() const {
  Values values;
  for (const Timing& timing : timings_) {
    if (timing.first != "limit-rfde") continue;
    values.emplace_back(timing.second,
                        timing.seconds / best("limit-hand", named(timing.second), timing.third));
  }
  return values;
}

Values Ratios::growth(const std::string& series, const std::string& variant,
                      const char* counter) const {
  const auto measure = [counter](const Timing& timing) {
    return counter != nullptr ? timing.raw.value(counter, double{NAN}) : timing.seconds;
  };
  Values values;
  const Timing* last = nullptr;
  for (const Timing& timing : timings_) {
    if (timing.first != series || timing.second != variant) continue;
    if (last != nullptr)
      values.emplace_back(last->third + " to " + timing.third, measure(timing) / measure(*last));
    last = &timing;
  }
  return values;
}

double Ratios::best(const std::string& first, const Choice& choice,
                    const std::string& third) const {
  double least = NAN;
  for (const Timing& timing : timings_) {
    if (timing.first == first && timing.third == third && choice(timing.second))
      least = std::fmin(least, timing.seconds);
  }
  return least;
}

void Ratios::add(const std::string& name, const std::string& description, const Values& values,
                 std::optional<double> target, bool at_least) {
  Json each = Json::array();
  std::vector<double> sorted;
  double sum = 0;
  for (const auto& [problem, value] : values) {
    each.push_back({{"problem", problem}, {"value", value}});
    if (!std::isfinite(value)) continue;
    sorted.push_back(value);
    sum += std::log(value);
  }
  if (sorted.empty()) return;
  std::sort(sorted.begin(), sorted.end());
  const std::size_t count = sorted.size();
  const double mean = std::exp(sum / static_cast<double>(count));
  json.push_back({{"name", name},
                  {"description", description},
                  {"value", mean},
                  {"median", std::sqrt(sorted[(count - 1) / 2] * sorted[count / 2])},
                  {"least", sorted.front()},
                  {"greatest", sorted.back()},
                  {"target", target ? Json(*target) : Json()},
                  {"at_least", at_least},
                  {"met", target ? Json(at_least ? mean >= *target : mean <= *target) : Json()},
                  {"per_problem", each}});
}

}  // namespace rfde::bench
