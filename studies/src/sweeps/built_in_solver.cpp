// Our own engine as a Solver.
#include <rfde/detail/solver.hpp>

#include "instance.hpp"

namespace rfde::detail {
namespace {

class BuiltInSolver final : public Solver {
 public:
  explicit BuiltInSolver(Method method) : method_(std::move(method)) {}

  Answer<double> solve(const Assignment<double>& assignment) override { return run(assignment); }
  Answer<Quad> solve(const Assignment<Quad>& assignment) override { return run(assignment); }
  [[nodiscard]] bool is_built_in() const override { return true; }

 private:
  template <class T>
  [[nodiscard]] Answer<T> run(const Assignment<T>& assignment) const {
    const Trial& trial = assignment.trial;
    Options<T> options{.method = method_, .steps = trial.steps, .max_steps = trial.max_steps};
    if (trial.steps == 0) options.rtol = options.atol = trial.tolerance;
    if (trial.exact_start) options.start = assignment.instance.exact;
    options.ignore_breaks = trial.ignore_breaks;
    options.verify = trial.verify;
    const auto solution =
        std::make_shared<const Solution<T>>(rfde::solve(assignment.instance.problem, options));
    Answer<T> answer{std::string(to_string(solution->status())),
                     solution->message(),
                     [solution] { return solution->mesh(); },
                     [solution](T t, VectorView<T> x) { x = (*solution)(t); },
                     solution->counters().evaluations,
                     solution->counters().steps};
    answer.newton = {solution->counters().jacobians, solution->counters().factorisations};
    answer.changed_method = !solution->method_changes().empty();
    answer.resets = resets_of(*solution);
    if (answer.ok() && solution->t_end() < assignment.instance.problem.t_end) {
      answer.status = "stopped_early";
      answer.message = "an event stopped the solve at t = " + text(solution->t_end()) +
                       ", before it stops the true solution";
    }
    if (trial.verify) answer.verification = verification_of(*solution);
    return answer;
  }

  Method method_;
};

}  // namespace

Answer<Quad> Solver::solve(const Assignment<Quad>& /*assignment*/) {
  throw std::logic_error("only a built-in solver works in quad precision");
}

std::unique_ptr<Solver> built_in_solver(const Method& method) {
  return std::make_unique<BuiltInSolver>(method);
}

}  // namespace rfde::detail
