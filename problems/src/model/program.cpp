#include "model/program.hpp"

#include <rfde/detail/integer_power.hpp>
#include <rfde/detail/past/peak_search.hpp>
#include <rfde/detail/past/quadrature.hpp>

#include <boost/container/small_vector.hpp>

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// For a window that no mesh divides. NaN if `panels` bisections do not settle it.
template <class T>
T plain_integral(const Integrand<T>& g, const T& from, const T& to, int panels) {
  T allowed = 0;
  const T value = checked_integral<31>(g, from, to, integral_rounding<T>(), allowed, panels);
  return panels >= 0 ? value : not_a_number<T>();
}

template <class T>
T plain_maximum(const Integrand<T>& g, const T& from, const T& to, int samples) {
  PeakSearch<T> search(g, from);
  for (int i = 1; i <= samples; ++i) search.sample(from + (to - from) * i / samples);
  return search.finish();
}

}  // namespace

template <class T>
Program<T>::Program(Code code) : code_(std::move(code)) {
  for (const auto& [where, value] : code_.constants)
    constants_.emplace_back(where, static_cast<T>(value));
}

template <class T>
void Program<T>::operator()(const T& t, const Past<T>* past, T* out) const {
  boost::container::small_vector<T, 256> registers(code_.registers, boost::container::default_init);
  registers[0] = t;
  for (const auto& [where, value] : constants_) registers[where] = value;
  run(0, code_.instructions.size(), registers.data(), past);
  for (const Register result : code_.results) *out++ = registers[result];
}

template <class T>
void Program<T>::run(std::size_t first, std::size_t last, T* r, const Past<T>* past) const {
  using std::sqrt, std::exp, std::sin, std::cos, std::isnan;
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
      case Op::sqrt: r[out] = sqrt(r[a]); break;
      case Op::exp: r[out] = exp(r[a]); break;
      case Op::sin: r[out] = sin(r[a]); break;
      case Op::cos: r[out] = cos(r[a]); break;
      case Op::now: r[out] = past->now(b); break;
      case Op::delayed: r[out] = (*past)(r[0] - r[a], b); break;
      case Op::read: r[out] = (*past)(r[a], b); break;
      case Op::delayed_state: std::copy_n((*past)(r[0] - r[a]).data(), b, r + out); break;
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
        r[out] = window(at, r, past);
        at = b - 1;
        break;
      default:
        r[out] = apply(op, r[a], r[b]);
    }
  }
}

template <class T>
T Program<T>::window(std::size_t at, T* r, const Past<T>* past) const {
  using std::isfinite;
  const Instruction& head = code_.instructions[at];
  const WindowCode& code = code_.windows[head.a];
  const T from = r[code.from];
  const T to = r[code.to];
  if (!isfinite(from) || !isfinite(to)) return not_a_number<T>();
  boost::container::small_vector<T, 8> ends{std::min(from, to), std::max(from, to)};
  for (const Register split : code.splits) {
    if (ends[0] < r[split] && r[split] < ends[1]) ends.push_back(r[split]);
  }
  std::sort(ends.begin(), ends.end());

  const auto g = [&](T s) {
    r[code.variable] = s;
    run(at + 1, head.b, r, past);
    return r[code.value];
  };
  const bool is_integral = head.op == Op::integral;
  const auto piece = [&](const T& low, const T& high) -> T {
    if (code.follows_mesh) {
      return is_integral ? past->integral(low, high, g) : past->maximum(low, high, g);
    }
    return is_integral ? plain_integral(Integrand<T>(&g), low, high, code.effort)
                       : plain_maximum(Integrand<T>(&g), low, high, code.effort);
  };
  T result = piece(ends[0], ends[1]);
  for (std::size_t i = 2; i < ends.size(); ++i) {
    result = apply(is_integral ? Op::add : Op::max, result, piece(ends[i - 1], ends[i]));
  }
  return is_integral && to < from ? T(-result) : result;
}

template class Program<double>;
template class Program<Quad>;

}  // namespace rfde::detail::inline language
