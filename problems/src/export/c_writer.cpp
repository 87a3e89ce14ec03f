// A model as a file of C99 that needs only the mathematical library.
#include "export/code_writer.hpp"

namespace rfde::detail::inline language {
namespace {

constexpr const char* c_heading = R"(/* A delay equation, written by rfde export. Link with -lm. */
#include <math.h>

/* past(context, s, i) must give component i of the solution at the time s <= t. If rfde_is_neutral,
   past(context, s, rfde_dimension + i) must give its derivative. */
typedef double (*rfde_past)(void* context, double s, int i);
)";

constexpr const char* c_frame = R"(
typedef struct {
  double t, v[rfde_locals]; /* The time; indices, arguments and the variables of windows. */
  const double* x;
  rfde_past past;
  void* context;
} rfde_frame;
)";

constexpr const char* c_sum = R"(
static double rfde_sum(double (*g)(rfde_frame, double), rfde_frame c, double a, double b) {
  double total = 0;
  for (long k = lround(a); k <= lround(b); ++k) total += g(c, (double)k);
  return total;
}
)";

constexpr const char* c_table = R"(
/* A row is a time, and the coefficients of a cubic from there on. */
static double rfde_look_up(const double* table, int rows, double t) {
  const double first = table[0], last = table[5 * (rows - 1)];
  const double slack = 1e-14 * fmax(fabs(first), fabs(last));
  int low = 0;
  if (!(first - slack <= t && t <= last + slack)) return NAN;
  for (int high = rows; high - low > 1;) {
    const int middle = (low + high) / 2;
    if (t < table[5 * middle]) high = middle; else low = middle;
  }
  table += 5 * low, t -= table[0];
  return table[1] + t * (table[2] + t * (table[3] + t * table[4]));
}
)";

constexpr const char* c_past_term = R"(
static rfde_frame rfde_at(rfde_frame c, double t) {
  if (t != c.t) c.t = t, c.x = 0;
  return c;
}
)";

constexpr const char* c_state_of_term = R"(
static double rfde_now(rfde_frame c, int i) { return c.x ? c.x[i] : c.past(c.context, c.t, i); }
)";

constexpr const char* c_integral = R"(
static double rfde_gauss(double (*g)(rfde_frame, double), rfde_frame c, double a, double b) {
  const double m = (a + b) / 2, u = 0.5384693101056831 * (b - a) / 2;
  const double v = 0.906179845938664 * (b - a) / 2;
  return (b - a) / 2 * (128.0 / 225 * g(c, m) + 0.47862867049936647 * (g(c, m - u) + g(c, m + u)) +
                        0.23692688505618908 * (g(c, m - v) + g(c, m + v)));
}

static double rfde_bisect(double (*g)(rfde_frame, double), rfde_frame c, double a, double b,
                          double whole, double allowed, int depth) {
  const double m = (a + b) / 2, left = rfde_gauss(g, c, a, m), right = rfde_gauss(g, c, m, b);
  if (depth == 0 || !(fabs(left + right - whole) > allowed)) return left + right;
  return rfde_bisect(g, c, a, m, left, allowed, depth - 1) +
         rfde_bisect(g, c, m, b, right, allowed, depth - 1);
}

/* A plain adaptive rule, for kernels that are not narrow. */
static double rfde_integral(double (*g)(rfde_frame, double), rfde_frame c, double a, double b) {
  if (isinf(a)) return -rfde_integral(g, c, b, a);
  if (isinf(b)) { /* Spans that double, until one adds nothing. */
    double total = 0, part = 1, near = 0, far = copysign(1.0 / 1024, b);
    for (; fabs(far) < 1e30 && fabs(part) >= 1e-15 * fabs(total); near = far, far *= 2)
      total += part = rfde_integral(g, c, a + near, a + far);
    return total;
  }
  const double whole = rfde_gauss(g, c, a, b), size = fabs((b - a) * g(c, a + 0.382 * (b - a)));
  return rfde_bisect(g, c, a, b, whole, 1e-13 * (fabs(whole) + size), 20);
}
)";

constexpr const char* c_maximum = R"(
/* The best of 128 samples, refined twelve times around it. */
static double rfde_maximum(double (*g)(rfde_frame, double), rfde_frame c, double a, double b) {
  double low = fmin(a, b), high = fmax(a, b), at = low, best = g(c, low);
  for (int pass = 0; pass <= 12; ++pass) {
    const int parts = pass == 0 ? 128 : 8;
    const double gap = (high - low) / parts;
    for (int k = 0; k <= parts; ++k) {
      const double s = fmin(low + k * gap, high), value = g(c, s);
      if (value > best) best = value, at = s;
    }
    low = fmax(low, at - gap), high = fmin(high, at + gap);
  }
  return best;
}
)";

/// Any bytes as a literal. Octal escapes cannot run on, and no trigraph can arise.
std::string c_string(const std::string& text) {
  std::string result = "\"";
  for (const unsigned char c : text) {
    if (c >= ' ' && c <= '~' && c != '"' && c != '\\' && c != '?') {
      result += static_cast<char>(c);
    } else {
      result += '\\';
      for (const unsigned shift : {6U, 3U, 0U})
        result += static_cast<char>('0' + (c >> shift & 7U));
    }
  }
  return result + '"';
}

class CWriter final : public CodeWriter {
 public:
  using CodeWriter::CodeWriter;

  /// A function that sets the elements of `out`, in a frame with that past.
  static std::string routine(const std::string& head, const std::string& past, const char* out,
                             const std::vector<Run>& runs) {
    std::string text =
        "\nvoid " + head + " {\n  const rfde_frame c = {t, {0}, " + past + "};\n  (void)c;\n";
    std::size_t first = 0;
    for (const auto& [count, code] : runs) {
      if (count > 1) text += "  for (int k = 0; k < " + std::to_string(count) + "; ++k)";
      text.append(count > 1 ? " " : "  ")
          .append(out)
          .append("[")
          .append(std::to_string(first))
          .append(count > 1 ? " + k] = " : "] = ")
          .append(code)
          .append(";\n");
      first += count;
    }
    return text + "}\n";
  }

  /// All that the routines so far need.
  [[nodiscard]] std::string helpers() {
    std::string declarations;
    std::string definitions;
    for (const auto& [name, arguments, value] : functions()) {
      std::string head = "static double " + name + "(rfde_frame c";
      std::string body = ") {\n";
      for (std::size_t k = 0; k < arguments; ++k) {
        head += ", double v" + std::to_string(k);
        body += "  " + local(k) + " = v" + std::to_string(k) + ";\n";
      }
      declarations += head + ");\n";
      definitions.append("\n")
          .append(head)
          .append(body)
          .append("  (void)c;\n  return ")
          .append(value)
          .append(";\n}\n");
    }
    std::string text = "\nenum { rfde_locals = " + std::to_string(most_locals()) + " };" + c_frame;
    for (const auto& [name, array] : arrays())
      text.append(array.is_whole ? "static const int " : "static const double ")
          .append(name)
          .append("[] = {")
          .append(array.entries)
          .append("};\n");
    if (uses(Need::sum)) text += c_sum;
    if (uses(Need::table)) text += c_table;
    if (uses(Need::past_term)) text += c_past_term;
    if (uses(Need::state_of_term)) text += c_state_of_term;
    if (uses(Op::sign))
      text += "\nstatic double rfde_sign(double a) { return (a > 0) - (a < 0); }\n";
    if (uses(Op::step)) text += "\nstatic double rfde_heaviside(double a) { return a >= 0; }\n";
    if (uses(Op::mod))
      text += "\nstatic double rfde_mod(double a, double b) { return a - b * floor(a / b); }\n";
    if (uses(Op::integral)) text += c_integral;
    if (uses(Op::maximum)) text += c_maximum;
    return text + declarations + windows_ + definitions;
  }

 private:
  [[nodiscard]] std::string context() const override { return "c."; }
  [[nodiscard]] std::string prefix() const override { return "rfde_"; }
  [[nodiscard]] std::string infinity_literal() const override { return "HUGE_VAL"; }
  [[nodiscard]] std::string local(std::size_t place) const override {
    return "c.v[" + std::to_string(place) + "]";
  }
  [[nodiscard]] std::string frame(const std::string& time) const override {
    return time.empty() ? "c" : "rfde_at(c, " + time + ")";
  }
  [[nodiscard]] std::string rounded(const std::string& number) const override {
    return "(int)lround(" + number + ")";
  }

  [[nodiscard]] std::string function(Op op) const override {
    const std::string name(function_name(op));
    if (op == Op::abs || op == Op::min || op == Op::max) return "f" + name;
    if (op == Op::sign || op == Op::step || op == Op::mod) return "rfde_" + name;
    return op == Op::gamma ? "tgamma" : name;
  }

  [[nodiscard]] std::string read(const std::string& time,
                                 const std::string& component) const override {
    return "c.past(c.context, " + time + ", " + component + ")";
  }
  [[nodiscard]] std::string truth(const std::string& comparison) const override {
    return "(" + comparison + " ? 1.0 : 0.0)";
  }
  [[nodiscard]] std::string choice(const std::string& test, const std::string& yes,
                                   const std::string& no) const override {
    return "(" + test + " != 0 ? " + yes + " : " + no + ")";
  }

  std::string over_range(const std::string& helper, std::size_t place, const std::string& from,
                         const std::string& to, const std::string& body) override {
    const std::string name = "rfde_body" + std::to_string(++window_count_);
    windows_ += "\nstatic double " + name + "(rfde_frame c, double s) {\n  " + local(place) +
                " = s;\n  (void)c;\n  return " + body + ";\n}\n";
    return "rfde_" + helper + "(" + name + ", c, " + from + ", " + to + ")";
  }

  std::string windows_;
  int window_count_ = 0;
};

/// C has no empty array, so each ends with a spare zero.
std::string c_array(const std::string& name, const std::vector<double>& values) {
  std::string text = "const int rfde_" + name + "_count = " + std::to_string(values.size()) +
                     ";\nconst double rfde_" + name + "s[] = {";
  for (const double value : values) text += CodeWriter::literal(value) + ", ";
  return text + "0};\n";
}

std::string c_names(const std::string& list, const std::vector<std::string>& names) {
  std::string text = "const char* const rfde_" + list + "[] = {";
  for (const std::string& name : names) text += c_string(name) + ", ";
  return text + "0};\n";
}

constexpr const char* c_event_type = R"(
/* An event fires at the zeros of its function, or else at set times. */
typedef struct {
  const char* name;
  int has_function, direction; /* 1 is up, -1 is down, and 0 is both. */
  int time_count;
  const double* times;
  double every;
  int stops;
} rfde_event;
)";

std::string c_events(const std::vector<CodeWriter::EventText>& events) {
  std::string text = c_event_type;
  std::string list = "const rfde_event rfde_events[] = {\n";
  std::string resets;
  std::vector<CodeWriter::Run> functions;
  for (const auto& [parts, when, set] : events) {
    const std::string number = std::to_string(functions.size());
    text.append("static const double rfde_times").append(number).append("[] = {");
    for (const Quad& time : parts->at)
      text += CodeWriter::literal(static_cast<double>(time)) + ", ";
    text += "0};\n";
    list.append("  {")
        .append(c_string(parts->name))
        .append(parts->when != no_node ? ", 1, " : ", 0, ");
    list.append(std::to_string(sign_of(parts->rule->direction)))
        .append(", ")
        .append(std::to_string(parts->at.size()));
    list.append(", rfde_times")
        .append(number)
        .append(", ")
        .append(CodeWriter::literal(static_cast<double>(parts->every)));
    list.append(parts->rule->stop ? ", 1},\n" : ", 0},\n");
    functions.push_back({1, when});
    for (const auto& [component, value] : set)
      resets.append("  if (event == ")
          .append(number)
          .append(") after[")
          .append(std::to_string(component))
          .append("] = ")
          .append(value)
          .append(";\n");
  }
  return text + list + "};\n" +
         CWriter::routine(
             "rfde_event_functions(double t, const double* x, double* g, rfde_past past, void* "
             "context)",
             "x, past, context", "g", functions) +
         "\n/* x is the state just before the event. */\n"
         "void rfde_reset(int event, double t, const double* x, double* after, rfde_past past, "
         "void* context) {\n"
         "  const rfde_frame c = {t, {0}, x, past, context};\n  (void)c, (void)event;\n"
         "  for (int k = 0; k < rfde_dimension; ++k) after[k] = x[k];\n" +
         resets + "}\n";
}

}  // namespace

std::string c_text(const Model& model, const Instance<double>& instance) {
  const DynamicProblem<double>& problem = instance.problem;
  CWriter writer(model);
  const std::string with_past = "x, past, context";
  const std::string of_time = "0, 0, 0";
  std::string functions = CWriter::routine(
      "rfde_f(double t, const double* x, double* dx, rfde_past past, void* context)", with_past,
      "dx", writer.equations());
  functions += CWriter::routine("rfde_history(double t, double* x)", of_time, "x",
                                writer.section(model.history, initial_state(problem)));
  if (model.exact.is_given)
    functions += CWriter::routine("rfde_exact(double t, double* x)", of_time, "x",
                                  writer.section(model.exact));
  if (!instance.outputs.names.empty()) {
    functions += CWriter::routine(
        "rfde_outputs(double t, const double* x, double* y, rfde_past past, void* context)",
        with_past, "y", writer.outputs());
  }
  const std::vector<CodeWriter::Run> slopes = writer.history_slopes();
  if (!slopes.empty())
    functions +=
        CWriter::routine("rfde_history_derivative(double t, double* x)", of_time, "x", slopes);
  const std::vector<CodeWriter::EventText> events = writer.events();
  if (!events.empty()) functions += c_events(events);
  functions += "\nvoid rfde_initial(double* x) {\n";
  if (problem.initial.empty()) functions += "  rfde_history(rfde_t0, x);\n";
  for (std::size_t k = 0; k < problem.initial.size(); ++k)
    functions +=
        "  x[" + std::to_string(k) + "] = " + CodeWriter::literal(problem.initial[k]) + ";\n";

  std::string text = c_heading;
  text += "\nconst char* const rfde_name = " + c_string(model.name) + ";\n";
  text += "const int rfde_dimension = " + std::to_string(problem.dimension) + ";\n";
  text += "const int rfde_is_neutral = " + std::to_string(slopes.empty() ? 0 : 1) + ";\n";
  text += "const int rfde_event_count = " + std::to_string(events.size()) + ";\n";
  text += c_names("components", problem.components);
  if (!instance.outputs.names.empty()) text += c_names("output_names", instance.outputs.names);
  text += "const double rfde_t0 = " + CodeWriter::literal(problem.t0) + ";\n";
  text += "const double rfde_t_end = " + CodeWriter::literal(problem.t_end) + ";\n";
  text += c_array("delay", problem.delays) + c_array("jump", problem.jumps);
  for (const auto& [name, value] : writer.parameters())
    text.append("#define ").append(name).append(" (").append(value).append(")\n");
  return text + writer.helpers() + functions + "}\n";
}

}  // namespace rfde::detail::inline language
