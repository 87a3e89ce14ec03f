// The stage-order study. The stiffness is measured from f, so any scalar model will do.
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/support/text.hpp>

#include "instance.hpp"
#include "verdict.hpp"

#include <boost/math/tools/toms748_solve.hpp>

#include <cmath>

namespace rfde::detail {
namespace {

/// x' ≈ a x + b x(t − τ) around the exact solution, in the middle of the interval.
struct Linearised {
  double a, b;
  double tau;  ///< 0 unless there is just one constant delay.
};

Linearised linearise(const NamedProblem& named) {
  const Instance<Quad> instance = instantiate<Quad>(named);
  DynamicProblem<Quad> problem = instance.problem;
  const Quad t = (problem.t0 + problem.t_end) / 2;
  const auto derivative = [&](bool present) {
    const Quad nudge = 1e-11;
    Quad difference = 0;
    for (const int sign : {1, -1}) {
      problem.history = [&](Quad s, VectorView<Quad> x) {
        instance.exact(s, x);
        if ((s == t) == present) x[0] += sign * nudge;
      };
      difference += sign * evaluate_on_history(problem, t)[0];
    }
    return static_cast<double>(difference / (2 * nudge));
  };
  const bool one_delay = named.source->delay_kind == "constant" && problem.delays.size() == 1;
  return {derivative(true), derivative(false),
          one_delay ? static_cast<double>(problem.delays[0]) : 0};
}

/// A problem whose eigenvalue λ = ∂f/∂x can be set through one parameter.
class Dial {
 public:
  Dial(NamedProblem problem, const std::string& chosen) : problem_(std::move(problem)) {
    const Instance<double> instance = instantiate<double>(problem_);
    const Parameters& parameters = problem_.source->parameters;
    if (instance.problem.dimension != 1 || !instance.exact || parameters.empty()) {
      fail(
          "a stiff study needs one equation, its exact solution, and a parameter that sets the "
          "stiffness, as in stiff-sine and stiff-exponential");
    }
    name_ = chosen.empty() ? parameters.front().first : chosen;
    if (!problem_.source->has_parameter(name_)) fail("there is no parameter " + in_quotes(name_));
    for (const auto& parameter : problem_.parameters) {
      if (parameter.first == name_)
        fail("the study itself sets " + in_quotes(name_) + "; choose 'z' instead");
    }
  }

  [[nodiscard]] const std::string& name() const { return name_; }

  [[nodiscard]] NamedProblem at(double value, int digits = 14) const {
    NamedProblem problem = problem_;
    problem.parameters.emplace_back(name_, number_text(value, digits));
    return problem;
  }

  /// The value of the parameter at which the eigenvalue is λ.
  [[nodiscard]] double value_for(double lambda) const {
    const auto excess = [&](double value) {
      try {
        return linearise(at(value, 17)).a - lambda;
      } catch (const std::invalid_argument&) {
        return missing;  // Outside the parameter's range.
      }
    };
    // Outwards from 0 on both sides, so that the smallest solution is found.
    constexpr double smallest = 1.0 / (1 << 20);
    if (excess(0) == 0) return 0;
    for (double size = smallest; size < 1e13; size *= 2) {
      for (const double outer : {size, -size}) {
        const double inner = size == smallest ? -outer : outer / 2;
        const double product = excess(inner) * excess(outer);
        if (!(product <= 0) || !std::isfinite(product)) continue;
        std::uintmax_t iterations = 100;
        const auto [low, high] = boost::math::tools::toms748_solve(
            excess, std::min(inner, outer), std::max(inner, outer),
            boost::math::tools::eps_tolerance<double>(), iterations);
        if (std::abs(excess(low)) <= 1e-9 * std::abs(lambda)) return (low + high) / 2;
      }
    }
    fail("no value of " + in_quotes(name_) + " gives the eigenvalue " + text(lambda) +
         "; name the parameter that sets the stiffness with 'parameter'");
  }

 private:
  [[noreturn]] void fail(const std::string& cause) const {
    throw InputError(in_quotes(problem_.label) + ": " + cause);
  }

  NamedProblem problem_;
  std::string name_;
};

/// The delayed term counts too, as long as the equation is stable whatever its delay.
bool inside_region(const Method& method, const LinearStability& region, const Linearised& equation,
                   double h) {
  const double z = equation.a * h;
  if (region.real_interval() == 0) return false;
  if (equation.tau == 0 || std::abs(equation.b) >= -equation.a) return region.is_stable(z);
  // For such an equation the verdict hardly depends on a large ratio, except through its parity.
  const double ratio = equation.tau / h;
  const double tested = ratio < 400 ? ratio : 400 + std::fmod(ratio, 2);
  return DelayStability(method, tested).is_stable(z * tested, equation.b * h * tested);
}

Run stiff_run(const Case& subject, const Dial& dial, const LinearStability& region, double z,
              std::size_t steps) {
  const double h = subject.testbed.length / static_cast<double>(steps);
  const double value = dial.value_for(z / h);
  const NamedProblem problem = dial.at(value);
  const auto testbed = make_testbed(problem, subject.request, subject.testbed.quad);
  Run run = testbed->error_curve(*subject.solver, subject.trial(steps)).run;
  const bool stable = inside_region(subject.entrant.method.value(), region, linearise(problem), h);
  run.stiffness = {z, z / h, value, stable};
  if (!stable) {
    run.status = "unstable";
    run.message = "outside the stability region";
  }
  return run;
}

}  // namespace

std::vector<Series> stiff_study(const Request& request) {
  // Refuses an unsuitable problem before anything is solved.
  for (const NamedProblem& problem : request.problems)
    static_cast<void>(Dial(problem, request.parameter));
  return Cases(request).series([&](const Case& subject, Series& series) {
    const Dial dial(subject.problem, request.parameter);
    const LinearStability region(subject.entrant.method.value());
    series.parameter = dial.name();
    series.nonstiff_order = subject.entrant.analysis.value().convergence_order;
    series.ode_order = subject.entrant.analysis.value().classical.order;
    series.stage_order = subject.entrant.analysis.value().uniform_stage.order;
    const Runner run = [&](std::size_t steps) {
      return stiff_run(subject, dial, region, request.z, steps);
    };
    sweep_steps(subject, run, series);
    conclude(subject, series);
    series.stiffness_runs.resize(request.z_values.size());
    for_each_index(request.z_values.size(), [&](std::size_t i) {
      series.stiffness_runs[i] =
          stiff_run(subject, dial, region, request.z_values[i], request.fixed_steps);
    });
  });
}

}  // namespace rfde::detail
