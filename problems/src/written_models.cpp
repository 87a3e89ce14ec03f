#include "written_models.hpp"

namespace rfde::detail {
namespace {

constexpr const char* prothero_robinson = R"json({
"description": "Linear, with the eigenvalue -L and a delayed term q times as large; x = sin t.",
"source": "After Prothero and Robinson 1974",
"parameters": {"L": 1000000, "q": 0.5},
"equations": {"x": "cos(t) - L*(x - sin(t)) + q*L*(x(t - 1) - sin(t - 1))"},
"history": {"x": "sin(t)"}, "exact": {"x": "sin(t)"}, "interval": [0, 10]})json";

constexpr const char* stiff_vanishing = R"json({
"description": "Nonlinear, with a stiff delayed term whose delay vanishes at each multiple of pi; x = exp(sin t).",
"parameters": {"L": 100000, "q": 0.8},
"equations": {"x": "exp(sin(t))*cos(t) + L*(1 - q - (x*exp(-sin(t)))^2 + q*(x(t - sin(t)^2)*exp(-sin(t - sin(t)^2)))^2)"},
"history": {"x": "exp(sin(t))"}, "exact": {"x": "exp(sin(t))"}, "interval": [0, 10]})json";

constexpr const char* robertson = R"json({
"description": "Chemical kinetics without a closed form. The steps come to exceed the delay by far, and from tau = 0.00016 the slow solution turns unstable.",
"source": "Guglielmi and Hairer 2001, with a shorter delay",
"parameters": {"a": 0.04, "b": 10000, "c": 30000000, "tau": 0.0001},
"equations": {"x1": "b*x2(t - tau)*x3 - a*x1", "x2": "a*x1 - b*x2(t - tau)*x3 - c*x2^2", "x3": "c*x2^2"},
"history": {"x1": 1, "x2": 0, "x3": 0}, "interval": [0, 40]})json";

// Between two kicks x - sin t decays like exp(-t), so it falls from 1 to 1/4 in the time ln 4.
constexpr const char* kicked = R"json({
"description": "A kick resets x each time that it comes within 1/4 of sin t, and the jump returns through the delay.",
"parameters": {"p": "log(4)"},
"define": {"gap": "if(t < 0, 1, exp(-mod(t, p)))"},
"equations": {"x": "cos(t) + sin(t) - x + (x(t - 1)^2 - (sin(t - 1) + gap(t - 1))^2)/4"},
"events": [{"name": "kick", "when": "x - sin(t) - exp(-p)", "direction": "down", "set": {"x": "x + 1 - exp(-p)"}}],
"history": {"x": "sin(t) + 1"}, "exact": {"x": "sin(t) + gap"}, "interval": [0, 6]})json";

constexpr const char* neutral_steps = R"json({
"description": "Neutral, with a constant delay: x' jumps at every whole t, and no jump is smoothed.",
"equations": {"x": "x + x(t - 1) - x'(t - 1)/4"},
"history": {"x": "-t"},
"exact": {"x": "if(t < 1, t - 1/4 + exp(t)/4, 1/2 - t + exp(t)/4 + 17*exp(t - 1)/16 + 3*t*exp(t - 1)/16)"},
"interval": [0, 2]})json";

constexpr const char* neutral_vanishing = R"json({
"description": "Neutral, with a delay that vanishes at the start, where the equation for x' has two roots; x = exp(sin 2t).",
"source": "DDETST F1",
"equations": {"x": "2*cos(2*t)*x(t/2)^(2*cos(t)) + log(x'(t/2)) - log(2*cos(t)) - sin(t)"},
"history": {"x": "exp(sin(2*t))"}, "exact": {"x": "exp(sin(2*t))"}, "interval": [0, 1]})json";

constexpr const char* infinite_memory = R"json({
"description": "The whole past feeds back, with a weight that decays; x = cos t.",
"equations": {"x": "x - 2*integral(s, -inf, t, exp(s - t)*x(s))"},
"history": {"x": "cos(t)"}, "exact": {"x": "cos(t)"}, "interval": [0, 5]})json";

/// Central differences are exact for the parabola, so the solution holds on the grid too.
std::string reaction_diffusion() {
  constexpr int cells = 20;
  const std::string squared = std::to_string(cells * cells);
  const auto name = [](int i) { return "x" + std::to_string(i); };
  std::string equations;
  std::string exact;
  for (int i = 1; i < cells; ++i) {
    const std::string x = name(i);
    const std::string height = std::to_string(4 * i * (cells - i)) + "/" + squared;
    const std::string key = (i > 1 ? ", \"" : "\"") + x + "\": \"";
    equations.append(key).append(squared).append("*D*(");
    equations.append(i > 1 ? name(i - 1) + " " : "").append("- 2*").append(x);
    equations.append(i + 1 < cells ? " + " + name(i + 1) : "");
    equations.append(") + r*").append(x).append("*(1 - ").append(x);
    equations.append("(t - 1)) + 4*D*(2 + sin(2*t)) + ").append(height);
    equations.append("*(cos(2*t) - r*(1 + sin(2*t)/2)*(1 - ").append(height);
    equations.append("*(1 + sin(2*t - 2)/2)))\"");
    exact.append(key).append(height).append("*(1 + sin(2*t)/2)\"");
  }
  return R"json({
"description": "Hutchinson's equation with diffusion on 19 inner points of [0, 1], forced so that x = 4z(1 - z)(1 + sin(2t)/2). The eigenvalues reach -1600 D.",
"parameters": {"D": 10, "r": 2}, "equations": {)json" +
         equations + "}, \"history\": {" + exact + "}, \"exact\": {" + exact +
         "}, \"interval\": [0, 10]}";
}

}  // namespace

const std::vector<std::pair<std::string, std::string>>& written_models() {
  static const std::vector<std::pair<std::string, std::string>> all{
      {"prothero-robinson", prothero_robinson},
      {"stiff-vanishing", stiff_vanishing},
      {"reaction-diffusion", reaction_diffusion()},
      {"robertson", robertson},
      {"kicked", kicked},
      {"neutral-steps", neutral_steps},
      {"neutral-vanishing", neutral_vanishing},
      {"infinite-memory", infinite_memory}};
  return all;
}

}  // namespace rfde::detail
