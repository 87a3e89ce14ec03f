// A model as a file of C99 that needs only the mathematical library.
#include "export/code_writer.hpp"

namespace rfde::detail::inline language {
namespace {

constexpr const char* c_heading = R"(/* A delay equation, written by rfde export. Link with -lm. */
#include <math.h>

/* past(context, s, i) must give component i of the solution at the time s <= t. */
typedef double (*rfde_past)(void* context, double s, int i);

typedef struct {
  double t, s0, s1, s2; /* The time, and the variables of windows. */
  const double* x;
  rfde_past past;
  void* context;
} rfde_frame;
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

  /// A function of `arguments` that sets the elements of `out`, in a frame of these values.
  std::string definition(const std::string& head, const std::string& frame, const char* out,
                         const std::vector<Formula>& formulas) {
    std::string text =
        "\nvoid " + head + " {\n  const rfde_frame c = {" + frame + "};\n  (void)c;\n";
    for (std::size_t k = 0; k < formulas.size(); ++k)
      text.append("  ").append(out).append("[" + std::to_string(k) + "] = " + (*this)(formulas[k]) +
                                           ";\n");
    return text + "}\n";
  }

  /// All that the definitions so far call.
  [[nodiscard]] std::string helpers() const {
    std::string text;
    if (uses(Op::sign))
      text += "\nstatic double rfde_sign(double a) { return (a > 0) - (a < 0); }\n";
    if (uses(Op::step)) text += "\nstatic double rfde_heaviside(double a) { return a >= 0; }\n";
    if (uses(Op::mod))
      text += "\nstatic double rfde_mod(double a, double b) { return a - b * floor(a / b); }\n";
    if (uses(Op::integral)) text += c_integral;
    if (uses(Op::maximum)) text += c_maximum;
    return text + windows_;
  }

 private:
  [[nodiscard]] std::string context() const override { return "c."; }

  [[nodiscard]] std::string function(Op op) const override {
    const std::string name(function_name(op));
    if (op == Op::abs || op == Op::min || op == Op::max) return "f" + name;
    if (op == Op::sign || op == Op::step || op == Op::mod) return "rfde_" + name;
    return op == Op::gamma ? "tgamma" : name;
  }

  [[nodiscard]] std::string read(const std::string& time, std::size_t component) const override {
    return "c.past(c.context, " + time + ", " + std::to_string(component) + ")";
  }
  [[nodiscard]] std::string truth(const std::string& comparison) const override {
    return "(" + comparison + " ? 1.0 : 0.0)";
  }
  [[nodiscard]] std::string choice(const std::string& test, const std::string& yes,
                                   const std::string& no) const override {
    return "(" + test + " != 0 ? " + yes + " : " + no + ")";
  }

  std::string window(Op op, std::size_t depth, const std::string& from, const std::string& to,
                     const std::string& body) override {
    const std::string name = "rfde_window" + std::to_string(++window_count_);
    windows_ += "\nstatic double " + name + "(rfde_frame c, double s) {\n  c.s" +
                std::to_string(depth) + " = s;\n  (void)c;\n  return " + body + ";\n}\n";
    return "rfde_" + std::string(function_name(op)) + "(" + name + ", c, " + from + ", " + to + ")";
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

}  // namespace

std::string c_text(const Model& model, const DynamicProblem<double>& problem) {
  CWriter writer(model);
  const std::string of_time = "t, 0, 0, 0, 0, 0, 0";
  std::string functions = writer.definition(
      "rfde_f(double t, const double* x, double* dx, rfde_past past, void* context)",
      "t, 0, 0, 0, x, past, context", "dx", model.equations);
  functions += writer.definition("rfde_history(double t, double* x)", of_time, "x", model.history);
  if (!model.exact.empty())
    functions += writer.definition("rfde_exact(double t, double* x)", of_time, "x", model.exact);
  functions += "\nvoid rfde_initial(double* x) {\n";
  if (problem.initial.empty()) functions += "  rfde_history(rfde_t0, x);\n";
  for (std::size_t k = 0; k < problem.initial.size(); ++k)
    functions +=
        "  x[" + std::to_string(k) + "] = " + CodeWriter::literal(problem.initial[k]) + ";\n";

  std::string text = c_heading;
  text += "\nconst char* const rfde_name = " + c_string(model.name) + ";\n";
  text += "const int rfde_dimension = " + std::to_string(problem.dimension) + ";\n";
  text += "const char* const rfde_components[] = {";
  for (const std::string& name : model.components) text += c_string(name) + ", ";
  text += "0};\nconst double rfde_t0 = " + CodeWriter::literal(problem.t0) + ";\n";
  text += "const double rfde_t_end = " + CodeWriter::literal(problem.t_end) + ";\n";
  text += c_array("delay", problem.delays) + c_array("jump", problem.jumps);
  for (const auto& [name, value] : writer.parameters())
    text.append("#define ").append(name).append(" (").append(value).append(")\n");
  return text + writer.helpers() + functions + "}\n";
}

}  // namespace rfde::detail::inline language
