// One run of a program.
#pragma once

#include "model/past_access.hpp"
#include "model/program.hpp"
#include "model/state_error.hpp"
#include "model/window_value.hpp"

#include <boost/container/small_vector.hpp>

#include <string>
#include <vector>

namespace rfde::detail::inline language {

template <class T>
class Differentiation;

/// Each register is written by one instruction, so after the fact the registers show how any value
/// came about. What deals with values that are out of range uses that, and costs nothing before.
template <class T>
class Evaluation {
 public:
  Evaluation(const Program<T>& program, T* registers, const Past<T>* past)
      : program_(program), code_(program.code()), r_(registers), past_(past) {}

  void run(std::size_t first, std::size_t last);

  /// Tells the reader why a result is not finite, if the fault lies in the equation.
  void explain(std::size_t result);

 private:
  friend class Differentiation<T>;

  /// How often one run may sample its windows, which takes seconds. Outside a solve it is often in
  /// Quad, and only decides a detail such as a smooth start.
  static constexpr std::size_t most_samples_in_solve = 300'000'000;
  static constexpr std::size_t most_samples_outside = 3'000'000;

  [[nodiscard]] SolveLedger<T>* ledger() const {
    return past_ != nullptr ? PastAccess<T>(*past_).reader().rules().ledger.get() : nullptr;
  }
  [[nodiscard]] bool is_out_of_samples() const {
    return samples_ > most_samples_outside &&
           (ledger() == nullptr || samples_ > most_samples_in_solve);
  }

  /// The expression of the window at that instruction, as a function of its variable.
  auto sampler(std::size_t at) {
    const Instruction& head = code_.instructions[at];
    const WindowCode& code = code_.windows[head.a];
    return [this, first = at + 1, last = head.b, variable = r_ + code.variable,
            value = r_ + code.value](const T& point) -> T {
      ++samples_;
      if (is_out_of_samples()) [[unlikely]]
        return not_a_number<T>();
      *variable = point;
      run(first, last);
      return *value;
    };
  }

  /// Returns use(call) for the window at that instruction.
  template <class Use>
  auto with_call(std::size_t at, const Use& use) {
    const std::size_t index = code_.instructions[at].a;
    const WindowCode& code = code_.windows[index];
    constexpr std::size_t usual_inputs = 8;
    boost::container::small_vector<T, usual_inputs> inputs;
    for (const Register input : code.inputs) inputs.push_back(r_[input]);
    return use(WindowCall<T>{code.shape,
                             program_.division(index),
                             r_[code.from],
                             r_[code.to],
                             {inputs.data(), inputs.size()},
                             past_,
                             program_.tail(index)});
  }

  /// Without a `kernel`, the whole expression is sampled throughout the window.
  template <class Expression>
  WindowValue<T> window(std::size_t at, const Expression& expression,
                        const Integrand<T>* kernel = nullptr) {
    const WindowCode& code = code_.windows[code_.instructions[at].a];
    const std::size_t lane = past_ != nullptr ? PastAccess<T>(*past_).lane() : 0;
    r_[code.first_lane] = static_cast<double>(lane);
    return with_call(at, [&](WindowCall<T> call) {
      call.kernel = kernel;
      call.signal = r_ + code.signal;
      call.lane = lane;
      return window_value<T>(call, expression);
    });
  }
  T window(std::size_t at);
  /// Computes a window once more, and calls observe(variable) after each sample.
  template <class Observe>
  WindowValue<T> replay(std::size_t at, const Observe& observe);

  /// For an instruction that gave NaN: its value on the edge of its domain, if the error of the
  /// operand reaches that far.
  T on_edge(std::size_t at);
  T error_of(Register where, ErrorBound bound);
  T error_of_window(std::size_t at, ErrorBound bound);
  /// The registers from which that one got its value.
  [[nodiscard]] std::vector<Register> sources(Register where) const;
  /// What follows "the equation of x", or nothing.
  std::string cause_of(Register where);

  const Program<T>& program_;
  const Code& code_;
  T* r_;
  const Past<T>* past_;
  std::size_t samples_ = 0;
};

template <class T>
template <class Observe>
WindowValue<T> Evaluation<T>::replay(std::size_t at, const Observe& observe) {
  const auto expression = [&](const T& variable) {
    T value = sampler(at)(variable);
    observe(variable);
    return value;
  };
  if (past_ == nullptr) return window(at, expression);
  std::size_t& lane = PastAccess<T>(*past_).lane();
  const Register first_lane = code_.windows[code_.instructions[at].a].first_lane;
  const std::size_t next = std::exchange(lane, static_cast<std::size_t>(r_[first_lane]));
  WindowValue<T> result = window(at, expression);
  lane = next;
  return result;
}

}  // namespace rfde::detail::inline language
