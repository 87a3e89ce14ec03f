#include "model/program.hpp"

#include <rfde/detail/integer_power.hpp>

#include "model/endless_window.hpp"
#include "model/evaluation.hpp"

#include <boost/container/static_vector.hpp>

#include <algorithm>

namespace rfde::detail::inline language {

template <class T>
Program<T>::Program(Code code) : code_(std::move(code)) {
  for (const auto& [where, value] : code_.constants)
    constants_.emplace_back(where, static_cast<T>(value));
  for (const WindowCode& window : code_.windows) {
    std::optional<Division<T>>& division = divisions_.emplace_back();
    tails_.push_back(prepare_tail<T>(window.shape));
    if (!window.range) continue;
    division = divide<T>(window.shape, static_cast<T>(window.range->first),
                         static_cast<T>(window.range->second), {});
    // The range may be far longer than the window is at any one time.
    const auto [from, to] = std::pair(window.from, window.to);
    const bool moves = from == 0 || to == 0 || code_.origins[from] != no_instruction ||
                       code_.origins[to] != no_instruction;
    if (!division->complete && moves) division.reset();
  }
}

template <class T>
void Program<T>::operator()(const T& t, const Past<T>* past, T* out) const {
  constexpr std::size_t registers_on_stack = 256;
  if (code_.registers <= registers_on_stack) {
    boost::container::static_vector<T, registers_on_stack> registers(
        code_.registers, boost::container::default_init);
    load(t, registers.data());
    return run(registers.data(), past, out);
  }
  std::vector<T> registers = spare_registers_.take();
  if (registers.empty()) {
    registers.resize(code_.registers);
    load(t, registers.data());
  }
  registers[0] = t;
  run(registers.data(), past, out);
  spare_registers_.give_back(std::move(registers));
}

template <class T>
void Program<T>::run(T* registers, const Past<T>* past, T* out) const {
  Evaluation<T> evaluation(*this, registers, past);
  evaluation.run(0, code_.instructions.size());
  for (std::size_t k = 0; k < code_.results.size(); ++k) {
    using std::isfinite;
    out[k] = registers[code_.results[k]];
    if (!isfinite(out[k]) && past != nullptr && !code_.names.empty()) [[unlikely]]
      evaluation.explain(k);
  }
}

template <class T>
void Evaluation<T>::run(std::size_t first, std::size_t last) {
  using std::sqrt, std::exp, std::sin, std::cos, std::isnan;
  T* const r = r_;
  const Past<T>* const past = past_;
  const Instruction* const instructions = code_.instructions.data();
  for (std::size_t at = first; at < last; ++at) {
    const auto [op, out, a, b] = instructions[at];
    // clang-format off
    switch (op) {
      case Op::add: r[out] = r[a] + r[b]; break;
      case Op::subtract: r[out] = r[a] - r[b]; break;
      case Op::multiply: r[out] = r[a] * r[b]; break;
      case Op::divide: r[out] = r[a] / r[b]; break;
      case Op::negate: r[out] = -r[a]; break;
      case Op::integer_power: r[out] = integer_power(r[a], b); break;
      case Op::sqrt: r[out] = r[a] < 0 ? on_edge(at) : T(sqrt(r[a])); break;
      case Op::exp: r[out] = exp(r[a]); break;
      case Op::sin: r[out] = sin(r[a]); break;
      case Op::cos: r[out] = cos(r[a]); break;
      case Op::now: r[out] = past->now(b); break;
      case Op::delayed: PastAccess<T>(*past).delayed(r[a], b, 1, r + out); break;
      case Op::read: r[out] = (*past)(r[a], b); break;
      case Op::slope: r[out] = past->derivative(r[a], b); break;
      case Op::delayed_state: PastAccess<T>(*past).delayed(r[a], 0, b, r + out); break;
      case Op::copy: r[out] = r[a]; break;
      case Op::jump: at = b - 1; break;
      // clang-format on
      case Op::select:
        if (r[a] == 0) {
          at = b - 1;
        } else if (isnan(r[a])) {
          r[out] = r[a];
          at = b - 2;  // The jump over the second branch comes next.
        }
        break;
      case Op::integral:
      case Op::maximum:
        r[out] = window(at);
        at = b - 1;
        break;
      default:
        r[out] = op == Op::table ? code_.tables[b]->value(r[a]) : apply(op, r[a], r[b]);
        if (isnan(r[out])) [[unlikely]]
          r[out] = on_edge(at);
    }
  }
}

template <class T>
T Evaluation<T>::window(std::size_t at) {
  const auto expression = sampler(at);
  const WindowCode& code = code_.windows[code_.instructions[at].a];
  if (code.kernel_end == no_instruction) return window(at, expression).value;
  const auto kernel_at = [&](const T& point) -> T {
    r_[code.variable] = point;
    run(at + 1, code.kernel_end);
    return r_[code.kernel];
  };
  const Integrand<T> kernel(&kernel_at);
  return window(at, expression, &kernel).value;
}

template class Evaluation<double>;
template class Evaluation<Quad>;
template class Program<double>;
template class Program<Quad>;

}  // namespace rfde::detail::inline language
