#include <rfde/analysis.hpp>
#include <rfde/bench/case.hpp>
#include <rfde/bench/stiff.hpp>
#include <rfde/bench/summary.hpp>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>

namespace rfde::bench {
namespace {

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

bool has_target(const Timing& timing) { return timing.third.starts_with("1e-"); }

bool is_method(const std::string& solver) {
  const std::vector<std::string> names = method_names();
  return std::find(names.begin(), names.end(), solver) != names.end();
}

Json case_json(const Timing& timing) {
  const auto counter = [&](const char* key) {
    return std::isnan(timing.seconds) ? Json() : timing.raw.value(key, Json());
  };
  const bool is_stiff = timing.third == stiff_target.label;
  Json entry{{"suite", is_method(timing.second) ? "maset"
                       : is_stiff               ? "stiff"
                                                : "peers"},
             {"problem", timing.first},
             {"solver", timing.second},
             {"target_error", std::stod(timing.third)},
             {"status", std::isnan(timing.seconds) ? "failed" : "success"},
             {"seconds", timing.seconds},
             {"evaluations", counter("evaluations")},
             {"error", counter("error")},
             {"setting", counter("setting")}};
  if (std::isnan(timing.seconds)) entry["message"] = timing.raw.value("error_message", "");
  return entry;
}

Json scaling_json(const Timings& timings) {
  Json all = Json::array();
  for (const Timing& timing : timings) {
    if (has_target(timing) || timing.first.starts_with("limit")) continue;
    const std::string name = timing.first + ", " + timing.second;
    auto series =
        std::find_if(all.begin(), all.end(), [&](const Json& s) { return s["name"] == name; });
    if (series == all.end())
      series = all.insert(all.end(), Json{{"name", name}, {"variable", timing.first}});
    (*series)["points"].push_back({{"size", std::stod(timing.third)}, {"seconds", timing.seconds}});
  }
  return all;
}

class Ratios {
 public:
  using Choice = std::function<bool(const std::string& solver)>;

  explicit Ratios(const Timings& timings) : timings_(timings) {}

  /// For each problem, the best time of the first choice of solvers over that of the second.
  [[nodiscard]] Values compare(const Choice& above, const Choice& below,
                               const std::string& error) const {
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

  [[nodiscard]] Values limits() const {
    Values values;
    for (const Timing& timing : timings_) {
      if (timing.first != "limit-rfde") continue;
      values.emplace_back(timing.second,
                          timing.seconds / best("limit-hand", named(timing.second), timing.third));
    }
    return values;
  }

  /// The factors between successive points of a series: of the time, or of a counter.
  [[nodiscard]] Values growth(const std::string& series, const std::string& variant,
                              const char* counter = nullptr) const {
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

  /// A problem that either side fails on is listed, but has no part in the mean.
  void add(const std::string& name, const std::string& description, const Values& values,
           std::optional<double> target = {}, bool at_least = true) {
    Json each = Json::array();
    double sum = 0;
    int count = 0;
    for (const auto& [problem, value] : values) {
      each.push_back({{"problem", problem}, {"value", value}});
      sum += std::isfinite(value) ? std::log(value) : 0;
      count += std::isfinite(value) ? 1 : 0;
    }
    if (count == 0) return;
    const double mean = std::exp(sum / count);
    json.push_back({{"name", name},
                    {"description", description},
                    {"value", mean},
                    {"target", target ? Json(*target) : Json()},
                    {"at_least", at_least},
                    {"met", target ? Json(at_least ? mean >= *target : mean <= *target) : Json()},
                    {"per_problem", each}});
  }

  static Choice named(const std::string& name) {
    return [name](const std::string& solver) { return solver == name; };
  }

  Json json = Json::array();

 private:
  [[nodiscard]] double best(const std::string& first, const Choice& choice,
                            const std::string& third) const {
    double least = NAN;
    for (const Timing& timing : timings_) {
      if (timing.first == first && timing.third == third && choice(timing.second))
        least = std::fmin(least, timing.seconds);
    }
    return least;
  }

  const Timings& timings_;
};

void add_method_ratios(Ratios& ratios) {
  const auto kind = [](bool two_step) -> Ratios::Choice {
    return [=](const std::string& solver) {
      return is_method(solver) && Method(solver).is_two_step() == two_step;
    };
  };
  for (const Target& target : targets) {
    ratios.add(
        fmt::format("Maset / two-step, {}", target.label),
        fmt::format(
            "Time of the best Maset method over that of the best two-step method, at the error {}",
            target.label),
        ratios.compare(kind(false), kind(true), target.label),
        target.error < 1e-8 ? std::optional(3.0) : std::nullopt);
  }
  const auto order = [](const std::string& name) {
    return analyze(Method(name)).convergence_order;
  };
  for (const std::string& name : method_names()) {
    // The paper's methods are those with two stages.
    const Method method(name);
    if (method.stages() != 2 || !method.is_two_step() || method.is_implicit()) continue;
    std::vector<std::string> rivals = method_names();
    std::erase_if(rivals, [&](const std::string& rival) {
      return Method(rival).is_two_step() || Method(rival).is_implicit() ||
             order(rival) != order(name);
    });
    const auto is_rival = [&](const std::string& solver) {
      return std::count(rivals.begin(), rivals.end(), solver) > 0;
    };
    for (const Target& target : targets) {
      ratios.add(
          fmt::format("Maset / {}, {}", name, target.label),
          fmt::format(
              "Time of the best Maset method of the same order over that of {}, at the error {}",
              name, target.label),
          ratios.compare(is_rival, Ratios::named(name), target.label));
    }
  }
}

void add_peer_ratios(Ratios& ratios) {
  const auto add = [&](const std::string& peer, const std::string& error,
                       std::optional<double> target) {
    ratios.add(peer + " / rfde, " + error,
               "Time of " + peer + " over that of adaptive rfde, at the error " + error,
               ratios.compare(Ratios::named(peer), Ratios::named("rfde"), error), target);
  };
  add("odeint", "1e-6", 1.5);
  add("odeint", "1e-10", 3);
  add("dede", "1e-6", std::nullopt);
  add("dede", "1e-10", 10);
  add("jitcdde", "1e-6", std::nullopt);
  add("jitcdde", "1e-10", std::nullopt);
  for (const Target& target : targets) {
    ratios.add(fmt::format("rfde / explicit, {}", target.label),
               fmt::format("Time of rfde with no method named over that with its explicit method "
                           "named, at the error {}",
                           target.label),
               ratios.compare(Ratios::named("rfde"), Ratios::named("explicit"), target.label), 1.05,
               false);
  }
}

void add_stiff_ratios(Ratios& ratios) {
  const std::string error = stiff_target.label;
  ratios.add("stiff dede / rfde, " + error,
             "Time of dede's best stiff setting, less its call overhead, over that of rfde, at the "
             "error " +
                 error,
             ratios.compare(Ratios::named("dede"), Ratios::named("rfde"), error), 5);
  // The limit holds for each decade, so each is a ratio of its own.
  for (const auto& [measure, counter] :
       {std::pair<const char*, const char*>{"Time", nullptr}, {"Memory", "bytes"}}) {
    for (const auto& decade : ratios.growth("points", "reaction-diffusion", counter)) {
      ratios.add(
          fmt::format("{}, {} points", measure, decade.first),
          fmt::format("{} of stiff reaction and diffusion, from {} points", measure, decade.first),
          {decade}, 15, false);
    }
  }
}

void add_scaling_ratios(Ratios& ratios) {
  ratios.add("rfde / hand-written loop",
             "Time of rfde over that of a loop written for one method and problem", ratios.limits(),
             1.5, false);
  for (const std::string series : {"steps", "dimension"}) {
    for (const std::string variant : {"past dropped", "all kept", "hand-written loop"}) {
      ratios.add(fmt::format("10 × {}, {}", series, variant),
                 fmt::format("Time for ten times the {} ({})", series, variant),
                 ratios.growth(series, variant),
                 variant == "hand-written loop" ? std::nullopt : std::optional(12.0), false);
    }
  }
  ratios.add("two threads / one", "Time of an order study on two threads over that on one",
             ratios.growth("threads", "order study"), {}, false);
}

}  // namespace

Json summarise(const std::vector<Json>& outputs) {
  const Timings timings = read(outputs);
  Ratios ratios(timings);
  add_method_ratios(ratios);
  add_peer_ratios(ratios);
  add_stiff_ratios(ratios);
  add_scaling_ratios(ratios);
  Json cases = Json::array();
  for (const Timing& timing : timings) {
    if (has_target(timing)) cases.push_back(case_json(timing));
  }
  return {{"ratios", ratios.json}, {"cases", cases}, {"scaling", scaling_json(timings)}};
}

std::string ratios_text(const Json& summary) {
  std::string text = "Ratios of times, as geometric means. A failed case counts in no mean.\n";
  for (const Json& ratio : summary.at("ratios")) {
    text += fmt::format("\n{:<38}{:>8.2f}", ratio["name"].get<std::string>(),
                        ratio["value"].get<double>());
    if (!ratio["target"].is_null()) {
      text +=
          fmt::format("   target {} {:g}: {}", ratio["at_least"].get<bool>() ? "≥" : "≤",
                      ratio["target"].get<double>(), ratio["met"].get<bool>() ? "met" : "MISSED");
    }
    std::string line = "\n   ";
    for (const Json& entry : ratio["per_problem"]) {
      const double value = entry["value"].is_null() ? NAN : entry["value"].get<double>();
      const std::string cell =
          fmt::format(" {} {};", entry["problem"].get<std::string>(),
                      std::isfinite(value) ? fmt::format("{:.2f}", value) : "failed");
      if (line.size() + cell.size() > 100) text += std::exchange(line, "\n   ");
      line += cell;
    }
    text += line.substr(0, line.size() - 1);
  }
  return text + "\n";
}

}  // namespace rfde::bench
