// What a C++ user would write without a delay solver: Boost.Odeint's dense-output Dormand-Prince
// method, by the method of steps.
//
// It is done with care. f is inlined, a cursor for each read finds the past step, the breaking
// points of constant delays are given, and each step's interpolant is stored as five coefficients,
// made from the stages that Odeint has just computed, without a copy or a further evaluation.
#pragma once

#include <rfde/bench/case.hpp>
#include <rfde/detail/reference/common.hpp>
#include <rfde/detail/support/buffer.hpp>
#include <rfde/detail/support/pack.hpp>

#include <boost/numeric/odeint/stepper/generation.hpp>
#include <boost/numeric/odeint/stepper/runge_kutta_dopri5.hpp>

#include <algorithm>
#include <array>
#include <type_traits>
#include <vector>

namespace rfde::bench {

template <class Equation>
class OdeintBaseline {
  static constexpr bool scalar = Equation::size == 1;
  static constexpr bool fixed = Equation::size != Eigen::Dynamic;
  using System = std::conditional_t<fixed, std::array<double, std::max(Equation::size, 1)>,
                                    std::vector<double>>;
  using State = std::conditional_t<scalar, double, System>;
  /// f may read the past so often.
  static constexpr int most_reads = 4;

 public:
  explicit OdeintBaseline(const Equation& equation)
      : equation_(equation),
        facts_(equation.facts()),
        dimension_(detail::reference::dimension_of(equation)) {
    if constexpr (!scalar) delayed_.resize(dimension_);
    starts_.reserve(256);
    rows_ = detail::Buffer<double>(256 * piece_size());
  }

  /// No step may be longer than the shortest delay. Returns false if f reads inside a step.
  [[gnu::flatten]] bool solve(double rtol, double atol, double shortest_delay) {
    namespace odeint = boost::numeric::odeint;
    auto stepper =
        odeint::make_dense_output(atol, rtol, shortest_delay, odeint::runge_kutta_dopri5<State>());
    const auto system = [this](const State& x, State& dx, double t) { evaluate(x, dx, t); };
    State start{};
    if constexpr (!fixed) start.resize(dimension_);
    equation_.history(facts_.t0, VectorView<double>(data(start), size()));
    front_ = facts_.t0;
    stepper.initialize(start, front_, shortest_delay / 16);
    for (const double stop : stops()) {
      while (stop - front_ > 1e-13 * stop) {
        if (front_ + stepper.current_time_step() > stop) {
          start = stepper.current_state();
          stepper.initialize(start, front_, stop - front_);
          first_ = nullptr;
        }
        stepper.do_step(system);
        if (overlaps_) return false;
        store(data(stepper.previous_state()), data(stepper.current_state()),
              stepper.current_time());
      }
    }
    return true;
  }

  [[nodiscard]] std::size_t evaluations() const { return evaluations_; }

  void value(double t, double* out) { read(t, 0, size(), cursors_[0], out); }

 private:
  struct Start {
    double t;
    double scale;
  };

  /// What the reference equations need of a past.
  struct Past {
    OdeintBaseline& solver;
    const double* present;
    mutable int reads = 0;

    [[nodiscard]] double now(Index i) const { return present[i]; }
    [[nodiscard]] ConstVectorView<double> now() const { return {present, solver.size()}; }
    RFDE_FLAT double operator()(double s, Index component) const {
      double result = 0;
      solver.read(s, component, 1, solver.cursors_[reads++], &result);
      return result;
    }
    ConstVectorView<double> operator()(double s) const {
      solver.read(s, 0, solver.size(), solver.cursors_[reads++], solver.delayed_.data());
      return {solver.delayed_.data(), solver.size()};
    }
  };

  RFDE_FLAT void read(double t, Index first, Index count, std::size_t& cursor, double* out) {
    if (t <= facts_.t0) {
      if (count == size()) return equation_.history(t, VectorView<double>(out, size()));
      equation_.history(t, VectorView<double>(delayed_.data(), size()));
      std::copy_n(delayed_.data() + first, count, out);
      return;
    }
    if (t > front_ + 1e-13 * front_ || starts_.empty()) {
      overlaps_ = true;
      std::fill_n(out, count, 0.0);
      return;
    }
    while (cursor + 1 < starts_.size() && t > starts_[cursor + 1].t) ++cursor;
    while (t < starts_[cursor].t) --cursor;
    const double a = (t - starts_[cursor].t) * starts_[cursor].scale;
    const double b = 1 - a;
    const Index d = size();
    const double* r = rows_.data() + cursor * piece_size() + first;
    for (Index k = 0; k < count; ++k) {
      out[k] = r[k] + a * (r[d + k] + b * (r[2 * d + k] + a * (r[3 * d + k] + b * r[4 * d + k])));
    }
  }

  template <class S>
  static auto* data(S& state) {
    if constexpr (scalar) {
      return &state;
    } else {
      return state.data();
    }
  }
  [[nodiscard]] Index size() const { return fixed ? Equation::size : dimension_; }
  [[nodiscard]] Index piece_size() const { return 5 * size(); }

  /// A breaking point matters up to the method's order.
  [[nodiscard]] std::vector<double> stops() const {
    constexpr int order = 5;
    std::vector<double> times;
    if (!facts_.smooth_start) add_sums(facts_.t0, 0, order, times);
    std::sort(times.begin(), times.end());
    times.push_back(facts_.t_end);
    return times;
  }

  /// Each sum of up to `terms` delays, from the `first` on, once.
  void add_sums(double from, std::size_t first, int terms, std::vector<double>& times) const {
    for (std::size_t k = first; terms > 0 && k < facts_.delays.size(); ++k) {
      if (from + facts_.delays[k] >= facts_.t_end) continue;
      times.push_back(from + facts_.delays[k]);
      add_sums(times.back(), k, terms - 1, times);
    }
  }

  RFDE_FLAT void evaluate(const State& x, State& dx, double t) {
    equation_(t, Past{*this, data(x)}, VectorView<double>(data(dx), size()));
    if (first_ == nullptr) first_ = data(dx);
    stages_[evaluations_++ % stages_.size()] = data(dx);
  }

  /// The last six evaluations were the accepted step's stages 2 to 7.
  void store(const double* from, const double* to, double end) {
    const auto stage = [&](int i) { return stages_[(evaluations_ + i - 8) % stages_.size()]; };
    const double *k1 = first_, *k3 = stage(3), *k4 = stage(4), *k5 = stage(5), *k6 = stage(6),
                 *k7 = stage(7);
    const double h = end - front_;
    const Index d = size();
    if ((starts_.size() + 1) * piece_size() > rows_.size()) rows_.resize(2 * rows_.size());
    double* r = rows_.data() + starts_.size() * piece_size();
    RFDE_INDEPENDENT
    for (Index k = 0; k < d; ++k) {
      const double change = to[k] - from[k];
      const double bend = h * k1[k] - change;
      r[k] = from[k];
      r[d + k] = change;
      r[2 * d + k] = bend;
      r[3 * d + k] = change - h * k7[k] - bend;
      r[4 * d + k] =
          h * (-12715105075.0 / 11282082432 * k1[k] + 87487479700.0 / 32700410799 * k3[k] -
               10690763975.0 / 1880347072 * k4[k] + 701980252875.0 / 199316789632 * k5[k] -
               1453857185.0 / 822651844 * k6[k] + 69997945.0 / 29380423 * k7[k]);
    }
    starts_.push_back({front_, 1 / h});
    front_ = end;
    first_ = k7;
  }

  const Equation& equation_;
  ProblemFacts<double> facts_;
  Index dimension_;
  std::vector<Start> starts_;
  detail::Buffer<double> rows_;
  std::vector<double> delayed_;
  std::array<std::size_t, most_reads> cursors_{};
  double front_ = 0;
  bool overlaps_ = false;
  std::size_t evaluations_ = 0;
  const double* first_ = nullptr;
  std::array<const double*, 8> stages_{};
};

template <class Equation>
Runner odeint_solver(const std::string& problem, const Equation& equation, double shortest_delay) {
  return [=, share = absolute_share(problem)](double tolerance, bool measure) {
    OdeintBaseline<Equation> baseline(equation);
    if (!baseline.solve(tolerance, share * tolerance, shortest_delay)) {
      return Outcome{
          "cannot solve: the delay vanishes, and the method of steps needs a step below it"};
    }
    Outcome outcome{"", baseline.evaluations()};
    if (measure)
      outcome.error = truth_of(problem).error(
          [&](double t, VectorView<double> out) { baseline.value(t, out.data()); });
    return outcome;
  };
}

}  // namespace rfde::bench
