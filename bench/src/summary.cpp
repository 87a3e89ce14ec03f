#include <rfde/analysis.hpp>
#include <rfde/bench/case.hpp>
#include <rfde/bench/stiff.hpp>
#include <rfde/bench/summary.hpp>

#include "best_known.hpp"
#include "ratios.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace rfde::bench {
namespace {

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
    if (has_target(timing) || timing.first.starts_with("limit") ||
        timing.first == "solve in a process")
      continue;
    const std::string name = timing.first + ", " + timing.second;
    auto series =
        std::find_if(all.begin(), all.end(), [&](const Json& s) { return s["name"] == name; });
    if (series == all.end())
      series = all.insert(all.end(), Json{{"name", name}, {"variable", timing.first}});
    (*series)["points"].push_back({{"size", std::stod(timing.third)}, {"seconds", timing.seconds}});
  }
  return all;
}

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

Values among(Values values, bool ordinary) {
  std::erase_if(values, [&](const auto& value) { return is_ordinary(value.first) != ordinary; });
  return values;
}

Values against_rfde(const Ratios& ratios, const std::string& solver, const std::string& error) {
  return ratios.compare(Ratios::named(solver), Ratios::named("rfde"), error);
}

void add_odeint_ratios(Ratios& ratios) {
  constexpr std::array on_reference_problems{1.0, 1.5, 3.5};
  constexpr std::array on_ordinary_models{1.0, 1.5, 3.0};
  Values worst;
  for (const bool ordinary : {false, true}) {
    for (std::size_t k = 0; k < targets.size(); ++k) {
      const std::string error = targets[k].label;
      const Values values = among(against_rfde(ratios, "odeint", error), ordinary);
      ratios.add(fmt::format("odeint / rfde, {}{}", ordinary ? "ordinary, " : "", error),
                 fmt::format("Time of odeint over that of adaptive rfde on the {}, at the error {}",
                             ordinary ? "ordinary models" : "reference problems", error),
                 values, ordinary ? on_ordinary_models[k] : on_reference_problems[k]);
      for (const auto& [problem, value] : values) {
        if (std::isfinite(value) && (worst.empty() || value < worst[0].second))
          worst = {{fmt::format("{} at {}", problem, error), value}};
      }
    }
  }
  ratios.add("odeint / rfde, worst case",
             "Time of odeint over that of adaptive rfde, where that is least", worst, 0.6);
}

void add_peer_ratios(Ratios& ratios) {
  for (const std::string peer : {"dede", "jitcdde"}) {
    for (const Target& target : targets) {
      ratios.add(fmt::format("{} / rfde, {}", peer, target.label),
                 fmt::format("Time of {}{} over that of adaptive rfde, at the error {}", peer,
                             peer == "dede" ? ", less its call overhead," : "", target.label),
                 among(against_rfde(ratios, peer, target.label), false));
    }
  }
  for (const Target& target : targets) {
    ratios.add(fmt::format("verified / rfde, {}", target.label),
               fmt::format("Time of a verified solve at the tolerance {} over that of a single "
                           "solve that just reaches this error",
                           target.label),
               against_rfde(ratios, "verified", target.label));
  }
  for (const Target& target : targets) {
    ratios.add(fmt::format("rfde / explicit, {}", target.label),
               fmt::format("Time of rfde with no method named over that with its method of order 8 "
                           "named, at the error {}",
                           target.label),
               ratios.compare(Ratios::named("rfde"), Ratios::named("explicit"), target.label), 1.05,
               false);
  }
}

void add_evaluation_ratios(const Timings& timings, Ratios& ratios) {
  for (std::size_t k = 0; k < targets.size(); ++k) {
    const std::string error = targets[k].label;
    Values values;
    for (const BestKnown& known : best_known) {
      for (const Timing& timing : timings) {
        if (timing.first == known.problem && timing.second == "rfde" && timing.third == error &&
            known.evaluations[k] > 0)
          values.emplace_back(known.problem,
                              timing.raw.value("evaluations", double{NAN}) / known.evaluations[k]);
      }
    }
    ratios.add(
        "evaluations / best known, " + error,
        "Evaluations of rfde over the fewest that another code is known to need, at the error " +
            error,
        values);
  }
}

void add_model_ratios(Ratios& ratios) {
  const Values models = against_rfde(ratios, "model", targets[1].label);
  ratios.add("model / compiled",
             "Time of an ordinary model from a file over that with its f compiled",
             among(models, true), 1.5, false);
  ratios.add("indexed ring / compiled",
             "Time of the indexed ring from a file over that with its f compiled",
             among(models, false), 2, false);
  const auto turn = [&](const char* number) {
    return ratios.best(
        "solve in a process", [](const std::string&) { return true; }, number);
  };
  constexpr double millisecond = 1e-3;
  ratios.add("first solve, extra ms",
             "Time that the first solve in a process takes more than the second, over 1 ms",
             {{"milliseconds", (turn("1") - turn("2")) / millisecond}}, 1, false);
  ratios.add("10 × steps in a window", "Time for ten times the steps in a model's window",
             ratios.growth("steps per window", "model"), 20, false);
  ratios.add("10 × interval, decaying kernel",
             "Time for ten times the interval with an infinite window",
             ratios.growth("interval", "decaying kernel"), 15, false);
}

void add_python_ratios(Ratios& ratios) {
  const std::string error = targets[1].label;
  const auto compare = [&](const char* above, const char* below) {
    return among(ratios.compare(Ratios::named(above), Ratios::named(below), error), true);
  };
  ratios.add(
      "jitcdde / python",
      "Time of JiTCDDE, its compilation left out, over that of an rfde.Model, at the error " +
          error,
      compare("jitcdde", "python"), 5);
  ratios.add("jitcdde / python, first result", "The same from the equations to the first result",
             compare("jitcdde-first", "python-first"), 50);
  // The noise of a longer solve would drown the difference.
  Values extra;
  double quickest = INFINITY;
  for (const auto& [problem, ratio] : compare("python", "model")) {
    const double seconds = ratios.best(problem, Ratios::named("model"), error);
    constexpr double microsecond = 1e-6;
    if (seconds < quickest) extra = {{problem, (ratio - 1) * seconds / microsecond}};
    quickest = std::fmin(quickest, seconds);
  }
  ratios.add("python, extra µs",
             "Time that the quickest model takes more from Python than from C++, over 1 µs", extra,
             30, false);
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
  ratios.add("two threads / one, large model",
             "Time of one solve of a large model on two threads over that on one",
             ratios.growth("threads", "large model"), {}, false);
}

}  // namespace

Json summarise(const std::vector<Json>& outputs) {
  const Timings timings = read(outputs);
  Ratios ratios(timings);
  add_method_ratios(ratios);
  add_odeint_ratios(ratios);
  add_peer_ratios(ratios);
  add_evaluation_ratios(timings, ratios);
  add_model_ratios(ratios);
  add_python_ratios(ratios);
  add_stiff_ratios(ratios);
  add_scaling_ratios(ratios);
  Json cases = Json::array();
  for (const Timing& timing : timings) {
    if (has_target(timing)) cases.push_back(case_json(timing));
  }
  return {{"ratios", ratios.json}, {"cases", cases}, {"scaling", scaling_json(timings)}};
}

std::string ratios_text(const Json& summary) {
  std::string text = "Ratios, as geometric means. A failed case counts in no mean.\n";
  for (const Json& ratio : summary.at("ratios")) {
    text += fmt::format("\n{:<38}{:>8.2f}", ratio["name"].get<std::string>(),
                        ratio["value"].get<double>());
    if (ratio["per_problem"].size() > 2)
      text += fmt::format("   median {:.2f}", ratio["median"].get<double>());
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
