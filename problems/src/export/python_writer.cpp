// A model as a Python module that needs only the standard library.
#include "export/code_writer.hpp"

#include <nlohmann/json.hpp>

namespace rfde::detail::inline language {
namespace {

constexpr const char* python_heading = R"("""A delay equation, written by rfde export."""

import math
from collections.abc import Callable, Sequence

)";

constexpr const char* python_integral = R"(

def _integral(g: Callable[[float], float], start: float, end: float) -> float:
    """A plain adaptive rule, for kernels that are not narrow."""

    def gauss(a: float, b: float) -> float:
        m, half = (a + b) / 2, (b - a) / 2
        u, v = 0.5384693101056831 * half, 0.906179845938664 * half
        inner, outer = g(m - u) + g(m + u), g(m - v) + g(m + v)
        return half * (128 / 225 * g(m) + 0.47862867049936647 * inner + 0.23692688505618908 * outer)

    def bisect(a: float, b: float, whole: float, depth: int) -> float:
        m = (a + b) / 2
        left, right = gauss(a, m), gauss(m, b)
        if depth == 0 or not abs(left + right - whole) > allowed:
            return left + right
        return bisect(a, m, left, depth - 1) + bisect(m, b, right, depth - 1)

    first = gauss(start, end)
    allowed = 1e-13 * (abs(first) + abs((end - start) * g(start + 0.382 * (end - start))))
    return bisect(start, end, first, 20)
)";

constexpr const char* python_maximum = R"(

def _maximum(g: Callable[[float], float], a: float, b: float) -> float:
    """The best of 128 samples, refined twelve times around it."""
    low, high = min(a, b), max(a, b)
    best = (g(low), low)
    for parts in [128] + 12 * [8]:
        gap = (high - low) / parts
        times = [min(low + k * gap, high) for k in range(parts + 1)]
        best = max(best, *((g(s), s) for s in times))
        low, high = max(low, best[1] - gap), min(high, best[1] + gap)
    return best[0]
)";

/// With characters beyond ASCII left as they are, a JSON string is one of Python too.
std::string python_string(const std::string& text) { return nlohmann::json(text).dump(); }

template <class Value, class Write>
std::string python_list(const std::vector<Value>& values, const Write& write) {
  std::string text;
  for (const Value& value : values) text += (text.empty() ? "" : ", ") + write(value);
  return "[" + text + "]";
}

class PythonWriter final : public CodeWriter {
 public:
  using CodeWriter::CodeWriter;

  std::string definition(const std::string& head, const std::string& purpose,
                         const std::vector<Formula>& formulas) {
    std::string text =
        "\n\ndef " + head + " -> list[float]:\n    \"\"\"" + purpose + "\"\"\"\n    return [\n";
    for (const Formula& formula : formulas) text += "        " + (*this)(formula) + ",\n";
    return text + "    ]\n";
  }

  /// All that the definitions so far call.
  [[nodiscard]] std::string helpers() const {
    std::string text;
    const auto define = [&](Op op, const char* arguments, const char* value) {
      if (!uses(op)) return;
      text +=
          "\n\ndef " + function(op) + "(" + arguments + ") -> float:\n    return " + value + "\n";
    };
    define(Op::sign, "a: float", "float((a > 0) - (a < 0))");
    define(Op::step, "a: float", "float(a >= 0)");
    define(Op::mod, "a: float, b: float", "a - b * math.floor(a / b)");
    define(Op::cbrt, "a: float", "math.copysign(math.pow(abs(a), 1 / 3), a)");
    if (uses(Op::integral)) text += python_integral;
    if (uses(Op::maximum)) text += python_maximum;
    return text;
  }

 private:
  [[nodiscard]] std::string context() const override { return ""; }

  [[nodiscard]] std::string function(Op op) const override {
    std::string name(function_name(op));
    if (op == Op::abs || op == Op::min || op == Op::max) return name;
    const bool own =
        op == Op::sign || op == Op::step || op == Op::mod || op == Op::cbrt || is_window(op);
    return (own ? "_" : "math.") + name;
  }

  [[nodiscard]] std::string read(const std::string& time, std::size_t component) const override {
    return "past(" + time + ", " + std::to_string(component) + ")";
  }
  [[nodiscard]] std::string truth(const std::string& comparison) const override {
    return "float(" + comparison + ")";
  }
  [[nodiscard]] std::string choice(const std::string& test, const std::string& yes,
                                   const std::string& no) const override {
    return "(" + yes + " if " + test + " else " + no + ")";
  }

  std::string window(Op op, std::size_t depth, const std::string& from, const std::string& to,
                     const std::string& body) override {
    return function(op) + "(lambda s" + std::to_string(depth) + ": " + body + ", " + from + ", " +
           to + ")";
  }
};

}  // namespace

std::string python_text(const Model& model, const DynamicProblem<double>& problem) {
  PythonWriter writer(model);
  std::string functions = writer.definition(
      "f(t: float, x: Sequence[float], past: Callable[[float, int], float])",
      "x'(t). past(s, i) must give component i of the solution at the time s <= t.",
      model.equations);
  functions += writer.definition("history(t: float)", "x(t) before t0.", model.history);
  if (!model.exact.empty())
    functions += writer.definition("exact(t: float)", "x(t) from t0 on.", model.exact);
  functions += "\n\ndef initial() -> list[float]:\n    \"\"\"x(t0).\"\"\"\n    return ";
  functions +=
      problem.initial.empty() ? "history(t0)" : python_list(problem.initial, CodeWriter::literal);

  std::string text = python_heading;
  text += "name = " + python_string(model.name) + "\n";
  text += "dimension = " + std::to_string(problem.dimension) + "\n";
  text += "components = " + python_list(model.components, python_string) + "\n";
  text += "t0 = " + CodeWriter::literal(problem.t0) + "\n";
  text += "t_end = " + CodeWriter::literal(problem.t_end) + "\n";
  text += "delays: list[float] = " + python_list(problem.delays, CodeWriter::literal) + "\n";
  text += "jumps: list[float] = " + python_list(problem.jumps, CodeWriter::literal) + "\n";
  for (const auto& [name, value] : writer.parameters())
    text.append(name).append(" = ").append(value).append("\n");
  return text + writer.helpers() + functions + "\n";
}

}  // namespace rfde::detail::inline language
