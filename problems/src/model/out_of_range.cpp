// Operands that are out of range: those that the error of the state excuses, and the others.
#include <rfde/detail/support/text.hpp>

#include "model/evaluation.hpp"

#include <algorithm>
#include <map>
#include <optional>

namespace rfde::detail::inline language {
namespace {

/// The error of any one operation, and of t.
constexpr int roundings_of_a_value = 4;
constexpr int operand_digits = 6;

/// The point of the operation's domain that is nearest to `a`, which lies outside it.
template <class T>
std::optional<T> edge_of_domain(Op op, const T& a) {
  switch (op) {
    case Op::sqrt:
    case Op::power:
    case Op::log:
    case Op::log2:
    case Op::log10:
      return T(0);
    case Op::log1p:
      return T(-1);
    case Op::acosh:
      return T(1);
    case Op::asin:
    case Op::acos:
    case Op::atanh:
      return T(a < 0 ? -1 : 1);
    default:
      return {};
  }
}

/// How far the value of an operation moves if its operands move by their errors.
template <class T>
T propagated(Op op, const T& value, const T& a, const T& a_error, const T& b, const T& b_error) {
  using std::abs, std::isfinite;
  // A jump is no error of the kind that excuses an operand.
  if (op == Op::mod) return a_error;
  if (is_piecewise(op) && op != Op::min && op != Op::max && op != Op::abs) return 0;
  T largest = 0;
  for (const T& first : {T(a - a_error), T(a + a_error)}) {
    for (const T& second : {T(b - b_error), T(b + b_error)}) {
      const T change = abs(apply(op, first, second) - value);
      if (isfinite(change)) largest = std::max(largest, change);
    }
  }
  return largest;
}

/// The solver evaluates f a hair after t = 0, and not on it.
template <class T>
std::string time_text(const T& t) {
  constexpr double hair = 1e-100;
  return t > 0 && t < hair ? "0" : text(t);
}

template <class T>
std::string operation_text(Op op, const T& a, const T& b) {
  const auto operand = [](const T& value) {
    return value < 0 ? "(" + text(value, operand_digits) + ")" : text(value, operand_digits);
  };
  for (const auto& [known, sign] : {std::pair{Op::add, " + "},
                                    {Op::subtract, " - "},
                                    {Op::multiply, "*"},
                                    {Op::divide, "/"},
                                    {Op::power, "^"}}) {
    if (op == known) return operand(a) + sign + operand(b);
  }
  return std::string(function_name(op)) + "(" + text(a, operand_digits) +
         (takes_two(op) ? ", " + text(b, operand_digits) : "") + ")";
}

}  // namespace

template <class T>
std::vector<Register> Evaluation<T>::sources(Register where) const {
  using std::isnan;
  if (code_.origins[where] == no_instruction) return {};
  const auto [op, out, a, b] = code_.instructions[code_.origins[where]];
  if (op == Op::select) {
    if (isnan(r_[a])) return {a};
    // Each branch ends with a copy, and the first one then jumps over the second.
    const Register end = r_[a] != 0 ? b - 1 : code_.instructions[b - 1].b;
    return {code_.instructions[end - 1].a};
  }
  if (is_window(op) && code_.windows[a].shape.is_endless) return {};
  if (is_window(op)) return {code_.windows[a].from, code_.windows[a].to};
  if (op == Op::now) return {};
  return takes_two(op) ? std::vector{a, b} : std::vector{a};
}

template <class T>
T Evaluation<T>::error_of_window(std::size_t at, ErrorBound bound) {
  using std::isfinite;
  const Instruction& head = code_.instructions[at];
  std::map<T, T> errors;
  replay(at, [&](const T& variable) {
    const T error = error_of(code_.windows[head.a].value, bound);
    if (isfinite(error)) errors[variable] = error;
  });
  T total = 0;
  for (auto sample = errors.begin(); sample != errors.end(); ++sample) {
    const auto next = std::next(sample);
    if (head.op == Op::maximum) {
      total = std::max(total, sample->second);
    } else if (next != errors.end()) {
      total += (next->first - sample->first) * std::min(sample->second, next->second);
    }
  }
  return total;
}

/// Without recursion, since a long sum is a deep graph.
template <class T>
T Evaluation<T>::error_of(Register where, ErrorBound bound) {
  using std::abs;
  std::map<Register, T> errors;
  const auto inherited = [&](Register out, const std::vector<Register>& from) -> T {
    const Register at = code_.origins[out];
    if (at == no_instruction) return 0;
    const auto [op, first, a, b] = code_.instructions[at];
    if (op == Op::now) return state_error(*past_, b, r_[0], bound);
    if (op == Op::slope) return 0;
    if (op == Op::read) return state_error(*past_, b, r_[a], bound);
    if (op == Op::delayed || op == Op::delayed_state)
      return state_error<T>(*past_, op == Op::delayed ? b : out - first, r_[0] - r_[a], bound);
    if (is_window(op)) return error_of_window(at, bound);
    if (op == Op::select) return errors.at(from[0]);
    if (op == Op::table)
      return errors.at(a) * std::abs(code_.tables[b]->slope(static_cast<double>(r_[a])));
    if (op == Op::integer_power)
      return propagated(Op::power, r_[out], r_[a], errors.at(a), T(b), T(0));
    return propagated(op, r_[out], r_[a], errors.at(a), r_[from.back()], errors.at(from.back()));
  };
  for (std::vector<Register> pending{where}; !pending.empty();) {
    const Register out = pending.back();
    const std::vector<Register> from = sources(out);
    const std::size_t before = pending.size();
    std::copy_if(from.begin(), from.end(), std::back_inserter(pending),
                 [&](Register source) { return !errors.contains(source); });
    if (pending.size() > before) continue;
    pending.pop_back();
    if (errors.contains(out)) continue;
    const T error = inherited(out, from) + roundings_of_a_value * epsilon<T>() * abs(r_[out]);
    errors.emplace(out, error);
  }
  return errors.at(where);
}

template <class T>
T Evaluation<T>::on_edge(std::size_t at) {
  using std::abs, std::isfinite;
  const auto [op, out, a, b] = code_.instructions[at];
  const std::optional<T> edge =
      op == Op::table ? code_.tables[b]->nearest_time(r_[a]) : edge_of_domain(op, r_[a]);
  if (!edge || !isfinite(r_[a])) return not_a_number<T>();
  const T excess = abs(r_[a] - *edge);
  if (!(excess <= error_of(a, ErrorBound::likely))) {
    if (past_ == nullptr || !(excess <= error_of(a, ErrorBound::possible)))
      return not_a_number<T>();
    PastAccess<T>(*past_).reader().cast_doubt(
        "the argument of a root, a power or the like is out of range, and was taken to be on its "
        "edge; only errors from when the state was far larger could explain that");
  }
  return op == Op::table ? code_.tables[b]->value(*edge) : apply(op, *edge, r_[b]);
}

template <class T>
std::string Evaluation<T>::cause_of(Register where) {
  using std::isfinite, std::isnan;
  while (true) {
    const std::vector<Register> from = sources(where);
    const auto bad = std::find_if(from.begin(), from.end(),
                                  [&](Register source) { return !isfinite(r_[source]); });
    if (bad == from.end()) break;
    where = *bad;
  }
  const Register at = code_.origins[where];
  if (at == no_instruction) return "has a constant that is not finite";
  const auto [op, out, a, b] = code_.instructions[at];
  if (op == Op::now) return "";
  const char* fault = isnan(r_[where]) ? "not a number" : "infinite";
  if (op == Op::read || op == Op::slope || op == Op::delayed || op == Op::delayed_state) {
    const T time = op == Op::read || op == Op::slope ? r_[a] : T(r_[0] - r_[a]);
    const Reader<T>& reader = PastAccess<T>(*past_).reader();
    if (reader.reads().fault || time >= reader.past().t0()) return "";
    return (op == Op::slope ? "reads the derivative of the history of " : "reads the history of ") +
           in_quotes(code_.names[op == Op::delayed_state ? where - out : b]) + " at " + text(time) +
           ", where it is " + fault +
           (code_.history_has_table ? "; its table may not reach that far" : "");
  }
  if (op == Op::table) return "reads " + code_.tables[b]->outside(r_[a]);
  if (!is_window(op)) {
    const std::string operation = op == Op::integer_power ? operation_text(Op::power, r_[a], T(b))
                                                          : operation_text(op, r_[a], r_[b]);
    return "computes " + operation + ", which is " + fault;
  }
  const Register value = code_.windows[a].value;
  std::optional<T> last_bad;
  const WindowValue<T> result = replay(at, [&](const T& variable) {
    if (!isfinite(r_[value])) last_bad = variable;
  });
  if (result.failure != nullptr) return std::string("fails because ") + result.failure;
  if (!last_bad) return "has an integral that overflows";
  std::size_t& lane = PastAccess<T>(*past_).lane();
  const std::size_t next = lane;
  sampler(at)(*last_bad);
  std::string cause = cause_of(value);
  lane = next;
  return cause;
}

template <class T>
void Evaluation<T>::explain(std::size_t result) {
  Reader<T>& reader = PastAccess<T>(*past_).reader();
  // No shorter step would be cheaper.
  if (is_out_of_samples() && ledger() != nullptr)
    ledger()->futile_bisections = most_futile_bisections + 1;
  if (reader.reads().is_explained) return;
  const std::string cause = is_out_of_samples() ? "has nested windows that need too many samples"
                                                : cause_of(code_.results[result]);
  if (cause.empty()) return;
  reader.explain("at t = " + time_text(r_[0]) + " the equation of " +
                 in_quotes(code_.names[result]) + " " + cause);
}

template double Evaluation<double>::on_edge(std::size_t);
template Quad Evaluation<Quad>::on_edge(std::size_t);
template void Evaluation<double>::explain(std::size_t);
template void Evaluation<Quad>::explain(std::size_t);

}  // namespace rfde::detail::inline language
