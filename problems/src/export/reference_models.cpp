#include "export/reference_models.hpp"

#include <rfde/detail/reference.hpp>

#include "model/model_file.hpp"
#include "written_models.hpp"

#include <nlohmann/json.hpp>

#include <cmath>

namespace rfde::detail {
namespace {

using Document = nlohmann::ordered_json;

/// The problems that are the same for any end. One without a history has its solution as that.
constexpr const char* fixed_models = R"json({
"sine": {"equations": {"x": "-x(t - pi/2)"}, "exact": {"x": "sin(t)"}, "interval": [0, 20]},
"touching-delay": {"equations": {"x": "-x*x(t - sin(pi*t)^2/10)*exp(t - sin(pi*t)^2/10)"},
  "exact": {"x": "exp(-t)"}, "interval": [0, 2]},
"vanishing-delay": {"equations": {"x": "x(t/(1 + 2*t)^2)^((1 + 2*t)^2)"},
  "exact": {"x": "exp(t)"}, "interval": [0, 1]},
"neves-log": {"equations": {"x": "1 - x(exp(1 - 1/t))"}, "exact": {"x": "log(t)"},
  "interval": [0.1, 10]},
"neves-system": {"equations": {"x1": "x2", "x2": "-x2(exp(1 - x2) + 0*t)*x2^2*exp(1 - x2)"},
  "exact": {"x1": "log(t)", "x2": "1/t"}, "interval": [0.1, 5]},
"oscillator": {
  "equations": {"x1": "x3", "x2": "x4", "x3": "5*x1(t - pi) - 4*x2", "x4": "5*x2(t - pi) - 4*x1"},
  "exact": {"x1": "sin(t)*cos(2*t)", "x2": "cos(t)*sin(2*t)",
            "x3": "cos(t)*cos(2*t) - 2*sin(t)*sin(2*t)", "x4": "2*cos(t)*cos(2*t) - sin(t)*sin(2*t)"},
  "interval": [0, 5]},
"pantograph": {"equations": {"x": "x(t/2)/2 - x"}, "interval": [0, 10]},
"window-integral": {
  "equations": {"x": "(1 + exp(-pi/2))*x - exp(-pi/2)*x(t - pi/2) - 2*integral(s, t - pi/2, t, exp(s - t)*x(s))"},
  "exact": {"x": "cos(t)"}, "interval": [0, 10]},
"stiff-sine": {"equations": {"x": "-L*(x - sin(t)) + L/2*(x(t - 1) - sin(t - 1)) + cos(t)"},
  "exact": {"x": "sin(t)"}, "interval": [0, 10]},
"stiff-exponential": {"equations": {"x": "(p - exp(-3*pi*p/2))*(x - sin(t)) + x(t - 3*pi/2)"},
  "exact": {"x": "exp(p*t) + sin(t)"}, "interval": [0, 13]},
"forced-feedback": {"equations": {"x": "-x(t - 1) + sin(t - 1) + cos(t)"},
  "exact": {"x": "sin(t)"}, "interval": [0, 200]},
"ring": {"interval": [0, 20]},
"linear-unit": {"equations": {"x": "x(t - 1)"}, "history": {"x": 1}, "interval": [0, 10]},
"four-delays": {"equations": {"x": "-x(t - 1) + x(t - 2) - x(t - 3)*x(t - 4)"},
  "history": {"x": 1}, "initial": {"x": 0},
  "exact": {"x": "if(t < 1, -t, if(t < 2, (t - 1)^2/2 - 1, if(t < 3, -1/2 - (t - 2)^2/2 - (t - 2)^3/6, if(t < 4, -7/6 - (t - 3)/2 + (t - 3)^2/2 + (t - 3)^3/3 + (t - 3)^4/24, -19/24 + 2*(t - 4)/3 - (t - 4)^2/4 - (t - 4)^3/3 - (t - 4)^5/120))))"},
  "interval": [0, 5]},
"history-jumps": {"equations": {"x": "x*x(t - pi)"},
  "history": {"x": "if(t < -pi/2, 0, -2)"}, "initial": {"x": -1},
  "exact": {"x": "-exp(if(t < pi/2, 0, if(t < pi, pi - 2*t, if(t < 3*pi/2, -t, (exp(3*pi - 2*t) - 1)/2 - 3*pi/2))))"},
  "interval": [0, 6]},
"wille-baker": {"equations": {"x1": "x1(t - 1)", "x2": "x1(t - 1) + x2(t - 1/5)", "x3": "x2"},
  "history": {"x1": 1, "x2": 1, "x3": 1}, "interval": [0, 5]},
"switching": {"equations": {"x": "-x + if(x(t/2) < 0, 1, -1)"}, "history": {"x": 1},
  "interval": [0, "2*log(66)"]},
"log-state": {"equations": {"x": "x*x(log(x) + 0*t)/t"}, "history": {"x": 1},
  "exact": {"x": "if(t < e, t, if(t < e^2, exp(t/e), (e/(3 - log(t)))^e))"}, "interval": [1, 10]},
"self-lookup": {"equations": {"x": "x(x + 0*t)"}, "history": {"x": 0.5}, "initial": {"x": 1},
  "exact": {"x": "if(t < 4, t/2, if(t < 4 + 2*log(2), 2*exp(t/2 - 2), 4 - 2*log(5 + 2*log(2) - t)))"},
  "interval": [2, 5.5]},
"running-maximum": {"equations": {"x": "-x + maximum(s, t - 1, t, x(s)) + cos(t)"},
  "history": {"x": "sin(t)"}, "jumps": ["pi/2", "pi/2 + 1"],
  "exact": {"x": "if(t < pi/2, sin(t), 1 + (sin(t) + cos(t) + if(t < pi/2 + 1, -exp(pi/2 - t), sin(t - 1) - (t - pi/2 + exp(-1))*exp(pi/2 + 1 - t)))/2)"},
  "interval": [0, "pi/2 + 2"]},
"mackey-glass": {"equations": {"x": "0.2*x(t - tau)/(1 + x(t - tau)^10) - 0.1*x"},
  "history": {"x": 0.5}, "interval": [0, 500]},
"terminating": {"equations": {"x": "5 - x(t - 2 - x^2)"}, "history": {"x": "if(t < -1, 4.5, -0.5)"},
  "exact": {"x": "if(t < 1, 1, 11)*(t - 1)/2"}, "interval": [0, 2]}
})json";

std::string digits(const Quad& value) { return value.str(std::numeric_limits<Quad>::max_digits10); }

/// As reference::truncated_powers, of t - shift with the spacing 1/parts, as far as `end`.
std::string truncated_powers(int shift, int parts, int power, double end) {
  std::string sum;
  for (int m = 0; shift * parts + m < end * parts; ++m) {
    const std::string start =
        std::to_string(shift * parts + m) + (parts == 1 ? "" : "/" + std::to_string(parts));
    sum += " + max(0, t - " + start + ")^" + std::to_string(m + power) + "/gamma(" +
           std::to_string(m + power + 1) + ")";
  }
  return sum;
}

void complete_linear_unit(Document& model, const DynamicProblem<double>& problem) {
  model["exact"]["x"] = "1" + truncated_powers(0, 1, 1, problem.t_end);
}

void complete_wille_baker(Document& model, const DynamicProblem<double>& problem) {
  constexpr int fifths = 5;
  // The first sum counts twice.
  std::string second = "1" + truncated_powers(0, fifths, 1, problem.t_end);
  std::string third = "1 + t" + truncated_powers(0, fifths, 2, problem.t_end);
  for (int n = 0; n < problem.t_end; ++n) {
    second += truncated_powers(n, fifths, n + 1, problem.t_end);
    third += truncated_powers(n, fifths, n + 2, problem.t_end);
  }
  model["exact"] = {
      {"x1", "1" + truncated_powers(0, 1, 1, problem.t_end)}, {"x2", second}, {"x3", third}};
}

void complete_pantograph(Document& model, const DynamicProblem<double>& /*problem*/) {
  std::string series;
  int n = 0;
  for (const Quad& coefficient : reference::Pantograph<Quad>::coefficients()) {
    series += (n == 0            ? ""
               : coefficient < 0 ? " - "
                                 : " + ") +
              digits(abs(coefficient)) + "*exp(-t/2^" + std::to_string(n) + ")";
    ++n;
  }
  model["exact"]["x"] = series;
}

void complete_switching(Document& model, const DynamicProblem<double>& problem) {
  std::string pieces;
  std::string brackets;
  Quad zero = log(Quad(2));
  for (bool rises = false;; rises = !rises) {
    const std::string decay = "exp(" + digits(zero) + " - t)";
    const std::string piece = rises ? "1 - " + decay : decay + " - 1";
    if (2 * zero * (1 + grid_roundings * epsilon<double>()) >= problem.t_end) {
      model["exact"]["x"] = pieces.append(piece).append(brackets);
      return;
    }
    pieces += "if(t < " + digits(2 * zero) + ", " + piece + ", ";
    brackets += ")";
    zero = reference::Switching<Quad>::next_zero(zero);
  }
}

/// The dimension decides the equations, so it is no parameter of the model.
void complete_ring(Document& model, const DynamicProblem<double>& problem) {
  const Index d = problem.dimension;
  if (static_cast<std::size_t>(d) > max_equations) {
    throw InputError("a model file holds at most " + std::to_string(max_equations) + " equations");
  }
  model.erase("parameters");
  // Appending spares the search that an insertion into an ordered object makes.
  Document::object_t equations;
  Document::object_t exact;
  const std::string count = std::to_string(d);
  for (Index i = 0; i < d; ++i) {
    const auto name = [&](Index offset) { return problem.components[(i + offset + d) % d]; };
    const std::string phase = "t + 2*pi*" + std::to_string(i) + "/" + count;
    std::string f = "-" + name(0) + " + (" + name(-1) + "(t - 1) + " + name(1) + "(t - 1))/4";
    f.append(" + cos(").append(phase).append(") + sin(").append(phase);
    f.append(") - cos(2*pi/").append(count).append(")/2*sin(").append(phase).append(" - 1)");
    equations.emplace_back(name(0), f);
    exact.emplace_back(name(0), "sin(" + phase + ")");
  }
  model["equations"] = std::move(equations);
  model["exact"] = std::move(exact);
}

/// The problems whose text depends on the end or on the dimension.
struct Completion {
  const char* name;
  void (*complete)(Document&, const DynamicProblem<double>&);
  bool of_exact_only;
};

constexpr Completion completions[] = {{"linear-unit", complete_linear_unit, true},
                                      {"wille-baker", complete_wille_baker, true},
                                      {"switching", complete_switching, true},
                                      {"pantograph", complete_pantograph, false},
                                      {"ring", complete_ring, false}};

}  // namespace

std::string reference_model(const ProblemSource& source, const Instance<double>& instance) {
  for (const auto& [name, text] : written_models()) {
    if (name == source.name) return text;
  }
  static const Document all = Document::parse(fixed_models);
  Document model{{"name", source.name}, {"description", source.description}};
  if (!source.attribution.empty()) model["source"] = source.attribution;
  for (const auto& [name, value] : source.parameters) model["parameters"][name] = value;
  model["equations"] = nullptr;
  model["history"] = nullptr;
  model.update(all.at(source.name));
  for (const Completion& completion : completions) {
    if (source.name == completion.name && (instance.exact || !completion.of_exact_only))
      completion.complete(model, instance.problem);
  }
  if (model["history"].is_null()) model["history"] = Document(model["exact"]);
  if (!instance.exact) model.erase("exact");
  return model.dump();
}

}  // namespace rfde::detail
