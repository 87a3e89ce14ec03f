// A model as a Python module that needs only the standard library.
#include "export/code_writer.hpp"

#include <nlohmann/json.hpp>

namespace rfde::detail::inline language {
namespace {

constexpr const char* python_heading = R"("""A delay equation, written by rfde export."""

import math
from collections.abc import Callable, Sequence

)";

constexpr const char* python_frame =
    "t: float, x: Sequence[float], past: Callable[[float, int], float]";

constexpr const char* python_sum = R"(

def _sum(g: Callable[[float], float], a: float, b: float) -> float:
    return sum((g(float(k)) for k in range(round(a), round(b) + 1)), 0.0)
)";

constexpr const char* python_table = R"(

def _look_up(table: Sequence[float], rows: int, t: float) -> float:
    """A row is a time, and the coefficients of a cubic from there on."""
    slack = 1e-14 * max(abs(table[0]), abs(table[-5]))
    if not table[0] - slack <= t <= table[-5] + slack:
        return math.nan
    low, high = 0, rows
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (low, middle) if t < table[5 * middle] else (middle, high)
    start, c0, c1, c2, c3 = table[5 * low : 5 * low + 5]
    u = t - start
    return c0 + u * (c1 + u * (c2 + u * c3))
)";

constexpr const char* python_integral = R"(

def _integral(g: Callable[[float], float], start: float, end: float) -> float:
    """A plain adaptive rule, for kernels that are not narrow."""
    if math.isinf(start):
        return -_integral(g, end, start)
    if math.isinf(end):  # Spans that double, until one adds nothing.
        total, part, near, far = 0.0, 1.0, 0.0, math.copysign(1 / 1024, end)
        while abs(far) < 1e30 and abs(part) >= 1e-15 * abs(total):
            part = _integral(g, start + near, start + far)
            total, near, far = total + part, far, 2 * far
        return total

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

  /// Without a past, the functions of the model get one that they do not read.
  [[nodiscard]] std::string routine(const std::string& name, bool with_past,
                                    const std::string& purpose,
                                    const std::vector<Run>& runs) const {
    std::string text = "\n\ndef " + name + "(" + (with_past ? python_frame : "t: float") +
                       ") -> list[float]:\n    \"\"\"" + purpose + "\"\"\"\n";
    if (!with_past && has_functions()) text += "    x, past = (), lambda s, i: math.nan\n";
    text += "    return [\n";
    for (const auto& [count, code] : runs) {
      text += count == 1
                  ? "        " + code + ",\n"
                  : "        *(" + code + " for k in range(" + std::to_string(count) + ")),\n";
    }
    return text + "    ]\n";
  }

  /// All that the routines so far need.
  [[nodiscard]] std::string helpers() {
    std::string definitions;
    for (const auto& [name, arguments, value] : functions()) {
      definitions.append("\n\ndef ").append(name).append("(").append(python_frame);
      for (std::size_t k = 0; k < arguments; ++k) definitions += ", " + local(k) + ": float";
      definitions.append(") -> float:\n    return ").append(value).append("\n");
    }
    std::string text;
    for (const auto& [name, array] : arrays())
      text.append(name).append(" = [").append(array.entries).append("]\n");
    if (uses(Need::sum)) text += python_sum;
    if (uses(Need::table)) text += python_table;
    if (uses(Need::state_of_term))
      text.append("\n\ndef _now(")
          .append(python_frame)
          .append(", i: int) -> float:\n    return x[i] if len(x) > 0 else past(t, i)\n");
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
    return text + definitions;
  }

 private:
  [[nodiscard]] std::string context() const override { return ""; }
  [[nodiscard]] std::string prefix() const override { return "_"; }
  [[nodiscard]] std::string infinity_literal() const override { return "math.inf"; }
  [[nodiscard]] std::string local(std::size_t place) const override {
    return "v" + std::to_string(place);
  }
  [[nodiscard]] std::string frame(const std::string& time) const override {
    return time.empty() ? "t, x, past" : time + ", (), past";
  }
  [[nodiscard]] std::string rounded(const std::string& number) const override {
    return "round(" + number + ")";
  }

  [[nodiscard]] std::string function(Op op) const override {
    std::string name(function_name(op));
    if (op == Op::abs || op == Op::min || op == Op::max) return name;
    const bool own = op == Op::sign || op == Op::step || op == Op::mod || op == Op::cbrt;
    return (own ? "_" : "math.") + name;
  }

  [[nodiscard]] std::string read(const std::string& time,
                                 const std::string& component) const override {
    return "past(" + time + ", " + component + ")";
  }
  [[nodiscard]] std::string truth(const std::string& comparison) const override {
    return "float(" + comparison + ")";
  }
  [[nodiscard]] std::string choice(const std::string& test, const std::string& yes,
                                   const std::string& no) const override {
    return "(" + yes + " if " + test + " else " + no + ")";
  }

  std::string over_range(const std::string& helper, std::size_t place, const std::string& from,
                         const std::string& to, const std::string& body) override {
    return "_" + helper + "(lambda " + local(place) + ": " + body + ", " + from + ", " + to + ")";
  }
};

std::string python_events(const PythonWriter& writer,
                          const std::vector<CodeWriter::EventText>& events) {
  const auto rounded = [](const Quad& value) {
    return CodeWriter::literal(static_cast<double>(value));
  };
  std::string list =
      "\n\n# A direction of 1 is up, -1 is down, and 0 is both.\nevents: list[dict[str, object]] = "
      "[\n";
  std::string resets;
  std::vector<CodeWriter::Run> functions;
  for (const auto& [parts, when, set] : events) {
    list.append("    {\"name\": ").append(python_string(parts->name));
    list.append(", \"has_function\": ").append(parts->when != no_node ? "True" : "False");
    list.append(", \"direction\": ").append(std::to_string(sign_of(parts->rule->direction)));
    list.append(", \"at\": ").append(python_list(parts->at, rounded));
    list.append(", \"every\": ").append(rounded(parts->every));
    list.append(", \"stop\": ").append(parts->rule->stop ? "True" : "False").append("},\n");
    if (!set.empty())
      resets.append("    if event == ").append(std::to_string(functions.size())).append(":\n");
    for (const auto& [component, value] : set)
      resets.append("        after[")
          .append(std::to_string(component))
          .append("] = ")
          .append(value)
          .append("\n");
    functions.push_back({1, when});
  }
  return list + "]\n" +
         writer.routine("event_functions", true, "An event that has a function fires at its zeros.",
                        functions) +
         "\n\ndef reset(event: int, " + python_frame +
         ") -> list[float]:\n"
         "    \"\"\"The state after that event. x is the state just before it.\"\"\"\n"
         "    after = list(x)\n" +
         resets + "    return after\n";
}

}  // namespace

std::string python_text(const Model& model, const Instance<double>& instance) {
  const DynamicProblem<double>& problem = instance.problem;
  PythonWriter writer(model);
  std::string functions = writer.routine(
      "f", true, "x'(t). past(s, i) must give component i of the solution at the time s <= t.",
      writer.equations());
  functions += writer.routine("history", false, "x(t) before t0.",
                              writer.section(model.history, initial_state(problem)));
  if (model.exact.is_given)
    functions += writer.routine("exact", false, "x(t) from t0 on.", writer.section(model.exact));
  if (!instance.outputs.names.empty())
    functions += writer.routine("outputs", true, "The further columns at t.", writer.outputs());
  const std::vector<CodeWriter::Run> slopes = writer.history_slopes();
  if (!slopes.empty())
    functions += writer.routine(
        "history_derivative", false,
        "x'(t) before t0. past(s, dimension + i) must give component i of x'.", slopes);
  const std::vector<CodeWriter::EventText> events = writer.events();
  if (!events.empty()) functions += python_events(writer, events);
  functions += "\n\ndef initial() -> list[float]:\n    \"\"\"x(t0).\"\"\"\n    return ";
  functions +=
      problem.initial.empty() ? "history(t0)" : python_list(problem.initial, CodeWriter::literal);

  std::string text = python_heading;
  text += "name = " + python_string(model.name) + "\n";
  text += "dimension = " + std::to_string(problem.dimension) + "\n";
  text += std::string("is_neutral = ") + (slopes.empty() ? "False\n" : "True\n");
  text += "event_count = " + std::to_string(events.size()) + "\n";
  text += "components = " + python_list(problem.components, python_string) + "\n";
  if (!instance.outputs.names.empty())
    text += "output_names = " + python_list(instance.outputs.names, python_string) + "\n";
  text += "t0 = " + CodeWriter::literal(problem.t0) + "\n";
  text += "t_end = " + CodeWriter::literal(problem.t_end) + "\n";
  text += "delays: list[float] = " + python_list(problem.delays, CodeWriter::literal) + "\n";
  text += "jumps: list[float] = " + python_list(problem.jumps, CodeWriter::literal) + "\n";
  for (const auto& [name, value] : writer.parameters())
    text.append(name).append(" = ").append(value).append("\n");
  return text + writer.helpers() + functions + "\n";
}

}  // namespace rfde::detail::inline language
