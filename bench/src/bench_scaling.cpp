// How time grows with the size of a problem, and how far it is from a hand-written loop.
// A case is named SERIES/VARIANT/SIZE.
#include <rfde/bench/subjects.hpp>
#include <rfde/detail/json_reader.hpp>
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/reference.hpp>
#include <rfde/detail/sweeps.hpp>

#include "hand_loop.hpp"
#include "subject.hpp"

#include <fmt/format.h>

namespace rfde::bench {
namespace {

namespace reference = detail::reference;

constexpr double accurate = 1e-6;

template <class Equation>
Truth truth_at_end(const Equation& equation, double t_end) {
  return {{[equation](double t, VectorView<double> x) { equation.exact(t, x); },
           reference::dimension_of(equation),
           {t_end}}};
}

/// With the default method. If `trimmed`, it asks for the end only, so that the past is dropped.
Runner at_fixed_steps(const Subject& subject, const Truth& truth, bool trimmed) {
  const std::vector<double> times = trimmed ? truth.times : std::vector<double>();
  return [=](double steps, bool measure) {
    return subject.solve({.steps = static_cast<std::size_t>(steps), .output_times = times},
                         measure ? &truth : nullptr);
  };
}

template <int Stages, int Degree, class Equation>
void register_limit(const Subject& subject, const Equation& equation, const Method& method,
                    int steps) {
  const auto truth = [name = subject.name]() -> const Truth& { return truth_of(name); };
  const auto name = [&](const char* side) {
    return fmt::format("limit-{}/{} {}/{}", side, subject.name, method.name(), steps);
  };
  register_case(name("rfde"), subject.fixed(method), steps, accurate);
  register_case(name("hand"), hand_solver<Stages, Degree>(equation, method, truth), steps,
                accurate);
}

void register_limits() {
  const Subject sine = sine_subject(20);
  const Subject ring = ring_subject(reference::Ring<double>::default_parameter);
  register_limit<2, 5>(sine, reference::Sine<double>(), Method("tsglm5"), 1000);
  register_limit<6, 8>(sine, reference::Sine<double>(), Method("tsglm8-opt"), 1000);
  register_limit<2, 5>(ring, reference::Ring<double>(), Method("tsglm5"), 1000);
  register_limit<6, 8>(ring, reference::Ring<double>(), Method("tsglm8-opt"), 1000);
}

void register_steps() {
  for (int steps = 1000; steps <= 10'000'000; steps *= 10) {
    const double t_end = steps / 100.0;
    const Truth truth = truth_at_end(reference::Sine<double>(), t_end);
    for (const bool trimmed : {true, false}) {
      register_case(fmt::format("steps/{}/{}", trimmed ? "past dropped" : "all kept", steps),
                    at_fixed_steps(sine_subject(t_end), truth, trimmed), steps, accurate);
    }
  }
}

/// The hand-written loop has the same memory traffic, and so shows what the caches cost.
void register_dimensions() {
  constexpr int steps = 64;
  for (int d = 1; d <= 100'000; d *= 10) {
    const reference::Ring<double> ring(d);
    const Truth truth = truth_at_end(ring, 20);
    for (const bool trimmed : {true, false}) {
      register_case(fmt::format("dimension/{}/{}", trimmed ? "past dropped" : "all kept", d),
                    at_fixed_steps(ring_subject(d), truth, trimmed), steps, accurate);
    }
    register_case(fmt::format("dimension/hand-written loop/{}", d),
                  hand_solver<6, 8>(ring, Method(), [truth]() -> const Truth& { return truth; }),
                  steps, accurate);
  }
}

/// x' = cos t - mean of (x(t - τ) - sin(t - τ)) over delays spread through (1/2, 3/2).
struct ManyDelays {
  static constexpr int size = 1;

  explicit ManyDelays(int count) {
    for (int k = 0; k < count; ++k) {
      delays.push_back(0.5 + (k + 0.5) / count);
      sine += std::cos(delays.back()) / count;
      cosine -= std::sin(delays.back()) / count;
    }
  }

  template <class X, class D>
  void operator()(double t, const X& x, D&& dx) const {
    double sum = 0;
    for (const double delay : delays) sum += x(t - delay, 0);
    dx[0] = cosine * std::cos(t) + sine * std::sin(t) - sum / static_cast<double>(delays.size());
  }
  static void history(double t, VectorView<double> out) { exact(t, out); }
  static void exact(double t, VectorView<double> out) { out[0] = std::sin(t); }
  [[nodiscard]] ProblemFacts<double> facts() const {
    return {.t_end = 100, .delays = delays, .smooth_start = true};
  }

  std::vector<double> delays;
  double sine = 0;
  double cosine = 1;
};

void register_delays_and_windows() {
  for (const int count : {1, 3, 10, 30, 100}) {
    const ManyDelays equation(count);
    register_case(fmt::format("delays/1000 steps/{}", count),
                  at_fixed_steps(subject("delays", equation), truth_at_end(equation, 100), false),
                  1000, accurate);
  }
  // In C++ the time grows with the square: more steps, and more pieces in each window.
  for (const int per_window : {4, 12, 40, 120}) {
    register_case(fmt::format("steps per window/integral/{}", per_window),
                  window_subject().fixed(Method()), std::round(per_window * 20 / M_PI), 1e-4);
  }
}

/// Both models have the solution sin t.
void register_model_windows() {
  const auto solver = [](const std::string& model, double t_end, double max_step) -> Runner {
    const Subject subject = model_subject(model, model, {{"T", fmt::format("{}", t_end)}});
    const Truth truth = truth_at_end(reference::Sine<double>(), t_end);
    return [=](double tolerance, bool measure) {
      return subject.solve({.rtol = tolerance, .atol = tolerance, .max_step = max_step},
                           measure ? &truth : nullptr);
    };
  };
  constexpr double tolerance = 1e-8;
  for (const int count : {10, 100, 1000}) {
    register_case(fmt::format("steps per window/model/{}", count),
                  solver("smooth-window", 8, 2.0 / count), tolerance, accurate);
    register_case(fmt::format("interval/decaying kernel/{}", 2 * count),
                  solver("decaying-kernel", 2 * count, 0), tolerance, accurate);
  }
}

void register_threads() {
  const Runner study = [](double threads, bool /*measure*/) {
    detail::limit_threads(static_cast<std::size_t>(threads));
    const char* entry = R"({"study": "order", "method": ["tsglm5", "maset4"], "precision": "quad",
                            "problem": ["sine", "neves-system"], "steps": [100, 141, 200, 283, 400]})";
    Outcome outcome;
    for (const detail::Series& series :
         detail::order_study(detail::read_request(detail::parse_json(entry, "study")))) {
      for (const auto& run : series.runs) outcome.evaluations += run.evaluations.value_or(0);
    }
    return outcome;
  };
  const Runner large = [subject = model_subject("large", "large-ring")](double threads,
                                                                        bool /*measure*/) {
    detail::share_large_loops();
    detail::limit_threads(static_cast<std::size_t>(threads));
    return subject.solve({.output_times = {2}}, nullptr);
  };
  for (const int threads : {1, 2}) {
    register_case(fmt::format("threads/order study/{}", threads), study, threads, accurate);
    register_case(fmt::format("threads/large model/{}", threads), large, threads, accurate);
  }
}

}  // namespace
}  // namespace rfde::bench

int main(int argc, char** argv) {
  using namespace rfde::bench;
  register_limits();
  register_steps();
  register_dimensions();
  register_delays_and_windows();
  register_model_windows();
  register_threads();
  return run(argc, argv);
}
