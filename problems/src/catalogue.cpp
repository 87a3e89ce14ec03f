#include "catalogue.hpp"

#include <rfde/detail/reference.hpp>

#include "interval.hpp"
#include "model/lowering.hpp"

namespace rfde::detail {
namespace {

constexpr int max_ring_dimension = 1'000'000;

/// No reference problem has more than one parameter.
template <class Equation, class T>
Equation construct(const std::vector<Parameter>& parameters, Lowering& lowering) {
  if constexpr (requires(Equation ring) { ring.dimension(); }) {
    const Formula& formula = parameters.at(0).formula;
    const Quad d = lowering.constant(formula);
    if (d != floor(d) || d < 1 || d > max_ring_dimension) {
      formula.place.fail("the dimension must be a whole number from 1 to the limit of " +
                         std::to_string(max_ring_dimension));
    }
    return Equation(static_cast<Index>(d));
  } else if constexpr (requires { Equation::default_parameter; }) {
    const Formula& formula = parameters.at(0).formula;
    return Equation(narrowed<T>(lowering.constant(formula), formula));
  } else {
    return {};
  }
}

std::vector<Parameter> parameters_of(const std::string& name, const Parameters& defaults,
                                     const Settings& settings) {
  std::vector<Parameter> parameters;
  for (const auto& [parameter, value] : defaults) {
    parameters.push_back({parameter, parse_formula(value, parameter)});
  }
  override_parameters(parameters, settings.parameters, name);
  return parameters;
}

/// Names the components, applies --until, and drops what is not known that far.
template <class T>
void finish(Instance<T>& instance, const Settings& settings, Lowering& lowering,
            const T& known_until) {
  DynamicProblem<T>& problem = instance.problem;
  for (Index i = 1; i <= problem.dimension; ++i) {
    instance.problem.components.push_back(
        std::string("x").append(problem.dimension == 1 ? "" : std::to_string(i)));
  }
  if (settings.until) {
    const Formula end = parse_until(*settings.until);
    problem.t_end = narrowed<T>(lowering.constant(end), end);
    require_interval(problem.t0, problem.t_end, end);
  }
  const T slack = 4 * std::numeric_limits<T>::epsilon() * problem.t_end;
  if (problem.t_end - slack > known_until) {
    instance.exact = nullptr;
    instance.breaks_known = problem.breaks.empty();
  }
  std::erase_if(problem.breaks, [&](const auto& point) { return point.t > problem.t_end + slack; });
  if (instance.exact) instance.exact = after_history(problem, instance.exact);
}

template <template <class> class Family, class T>
Instance<T> make(const std::vector<Parameter>& parameters, const Settings& settings) {
  using Equation = Family<T>;
  Lowering lowering(parameters);
  const auto equation = construct<Equation, T>(parameters, lowering);
  Instance<T> instance{};
  DynamicProblem<T>& problem = instance.problem;
  static_cast<ProblemFacts<T>&>(problem) = equation.facts();
  problem.dimension = reference::dimension_of(equation);
  problem.f = [equation](T t, const Past<T>& x, VectorView<T> dx) { equation(t, x, dx); };
  problem.history = [equation](T t, VectorView<T> x) { equation.history(t, x); };
  if constexpr (requires(T t, VectorView<T> x) { equation.exact(t, x); }) {
    instance.exact = [equation](T t, VectorView<T> x) { equation.exact(t, x); };
  }
  T known_until = std::numeric_limits<T>::infinity();
  if constexpr (requires { equation.exact_until(); }) known_until = equation.exact_until();
  finish(instance, settings, lowering, known_until);
  return instance;
}

struct Entry {
  const char* name;
  const char* delay_kind;
  const char* equation;
  const char* description;
  const char* attribution = "";
  const char* parameter = nullptr;
};

template <class T>
using Maker = Instance<T> (*)(const std::vector<Parameter>&, const Settings&);

ProblemSource describe(const Entry& entry, int default_value, Maker<double> in_double,
                       Maker<Quad> in_quad) {
  ProblemSource source;
  source.name = entry.name;
  source.description = entry.description;
  source.equation = entry.equation;
  source.delay_kind = entry.delay_kind;
  source.attribution = entry.attribution;
  if (entry.parameter != nullptr)
    source.parameters = {{entry.parameter, std::to_string(default_value)}};
  const auto bind = [&](auto maker) {
    return [maker, name = source.name, defaults = source.parameters](const Settings& settings) {
      return maker(parameters_of(name, defaults, settings), settings);
    };
  };
  source.make_double = bind(in_double);
  source.make_quad = bind(in_quad);
  return source;
}

template <template <class> class Family>
ProblemSource entry(const Entry& words) {
  int default_value = 0;
  if constexpr (requires { Family<double>::default_parameter; }) {
    default_value = Family<double>::default_parameter;
  }
  return describe(words, default_value, make<Family, double>, make<Family, Quad>);
}

}  // namespace

const std::vector<ProblemSource>& reference_problems() {
  using namespace reference;
  static const std::vector<ProblemSource> all{
      entry<Sine>(
          {"sine", "constant", "x' = -x(t - pi/2)", "The simplest smooth problem; x = sin t."}),
      entry<TouchingDelay>({"touching-delay", "vanishing",
                            "x' = -x x(g) exp(g), g = t - sin(pi t)^2/10",
                            "A short delay that touches zero at every whole t; x = exp(-t)."}),
      entry<VanishingDelay>({"vanishing-delay", "vanishing", "x' = x(t/q)^q, q = (1 + 2t)^2",
                             "The delay is zero at the start; x = exp(t).", "Paul 1.2.6"}),
      entry<NevesLog>({"neves-log", "time-dependent", "x' = 1 - x(exp(1 - 1/t))",
                       "The delay varies with time and vanishes at t = 1; x = ln t.", "DDETST B1"}),
      entry<NevesSystem>(
          {"neves-system", "state-dependent", "x1' = x2, x2' = -x2(g) x2^2 g, g = exp(1 - x2)",
           "The delay depends on the state and has a double zero at t = 1.", "DDETST D1"}),
      entry<Oscillator>(
          {"oscillator", "constant",
           "x1' = x3, x2' = x4, x3' = -4 x2 + 5 x1(t - pi), x4' = -4 x1 + 5 x2(t - pi)",
           "Two coupled oscillators.", "Paul 1.4.9"}),
      entry<Pantograph>({"pantograph", "time-dependent", "x' = -x + x(t/2)/2",
                         "A proportional delay, which starts at zero and grows without bound."}),
      entry<WindowIntegral>({"window-integral", "distributed",
                             "x' = (1 + k) x - k x(t - pi/2) - 2 integral(s, t - pi/2, t, exp(s - "
                             "t) x(s)), k = exp(-pi/2)",
                             "A window that reaches into the current step; x = cos t.",
                             "Lobaskin and Eremin"}),
      entry<StiffSine>({"stiff-sine", "constant",
                        "x' = -L (x - sin t) + (L/2) (x(t - 1) - sin(t - 1)) + cos t",
                        "Mildly stiff, with eigenvalue -L; x = sin t.", "", "L"}),
      entry<StiffExponential>({"stiff-exponential", "constant",
                               "x' = A x + x(t - 3 pi/2) - A sin t, A = p - exp(-3 pi p/2)",
                               "Mildly stiff, with eigenvalue A; x = exp(p t) + sin t.", "", "p"}),
      entry<ForcedFeedback>({"forced-feedback", "constant", "x' = -x(t - 1) + sin(t - 1) + cos t",
                             "A long run on which weak zero-stability shows; x = sin t."}),
      entry<Ring>({"ring", "constant",
                   "x[i]' = -x[i] + (x[i-1](t - 1) + x[i+1](t - 1))/4 + g[i](t), i mod d",
                   "A system of any dimension d, forced so that x[i] = sin(t + 2 pi i/d).", "",
                   "d"}),
      entry<LinearUnit>({"linear-unit", "constant", "x' = x(t - 1)",
                         "A breaking point at every whole t, each smoother than the last.",
                         "Paul 1.1.1"}),
      entry<FourDelays>({"four-delays", "constant", "x' = -x(t - 1) + x(t - 2) - x(t - 3) x(t - 4)",
                         "A jump at the start and a piecewise polynomial solution.", "Paul 1.1.6"}),
      entry<HistoryJumps>({"history-jumps", "constant", "x' = x x(t - pi)",
                           "The history jumps at -pi/2 and at the start.", "Paul 1.1.10"}),
      entry<WilleBaker>(
          {"wille-baker", "constant", "x1' = x1(t - 1), x2' = x1(t - 1) + x2(t - 1/5), x3' = x2",
           "Two delays whose breaking points interleave.", "Willé and Baker 1992, example 3"}),
      entry<Switching>({"switching", "time-dependent", "x' = -x + if(x(t/2) < 0, 1, -1)",
                        "The right-hand side jumps where the delayed value changes its sign.",
                        "DDETST B2"}),
      entry<LogState>({"log-state", "state-dependent", "x' = x x(ln x)/t",
                       "Breaking points that depend on the solution, at e and e^2.", "Paul 1.3.4"}),
      entry<SelfLookup>({"self-lookup", "state-dependent", "x' = x(x(t))",
                         "The state is its own delayed argument, and it jumps at the start.",
                         "Paul 1.3.10"}),
      entry<RunningMaximum>({"running-maximum", "maximum",
                             "x' = -x + maximum(s, t - 1, t, x(s)) + cos t",
                             "The largest value of the last unit of time feeds back."}),
      entry<MackeyGlass>(
          {"mackey-glass", "constant", "x' = 0.2 z/(1 + z^10) - 0.1 x, z = x(t - tau)",
           "A model of blood cell production, without a closed form.", "DDETST A1", "tau"}),
      entry<Terminating>({"terminating", "state-dependent", "x' = 5 - x(t - 2 - x^2)",
                          "No classical solution exists past t = 125/121.",
                          "El'sgol'ts and Norkin"}),
  };
  return all;
}

}  // namespace rfde::detail
