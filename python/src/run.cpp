// One solve, and what it leaves for Python to look at.
#include <rfde/detail/solve_job.hpp>

#include "binding.hpp"

#include <chrono>

namespace rfde::detail {

struct SolutionAccess {
  static const Record<double>& record(const Solution<double>& solution) { return solution.record_; }
};

}  // namespace rfde::detail

namespace rfde::python {
namespace {

/// Runs Python's handlers of signals now and then, and throws what they raise.
class SignalWatch {
 public:
  bool operator()(double /*t*/) {
    // To take the lock may cost milliseconds if other threads want it.
    constexpr std::chrono::milliseconds period(100);
    const Clock::time_point now = Clock::now();
    if (now - last_ < period) return true;
    last_ = now;
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    return true;
  }

 private:
  using Clock = std::chrono::steady_clock;
  Clock::time_point last_ = Clock::now();
};

/// It makes no Python object until it is asked.
class Run {
 public:
  Run(const detail::Request& request, bool dense)
      : job_(detail::solve_job<double>(request)), has_own_grid_(request.times.empty()) {
    Options<double>& options = job_.options;
    if (dense && has_own_grid_) grid_.swap(options.output_times);
    if (dense && !has_own_grid_) job_.instance.problem.max_delay.reset();
    options.progress = SignalWatch();
    solution_ = std::make_shared<const Solution<double>>(solve(job_.instance.problem, options));
  }

  [[nodiscard]] const std::vector<std::string>& warnings() const { return solution_->warnings(); }
  [[nodiscard]] Dense dense() const {
    return {{solution_, &detail::SolutionAccess::record(*solution_)}};
  }

  [[nodiscard]] nb::dict facts() const {
    const Solution<double>& solution = *solution_;
    const Counters& counters = solution.counters();
    nb::dict facts;
    facts["status"] = std::string(to_string(solution.status()));
    facts["message"] = solution.message();
    facts["warnings"] = solution.warnings();
    facts["verified"] = solution.verified();
    facts["error_estimate"] = solution.error_estimate();
    facts["reliable_until"] = solution.reliable_until();
    facts["t0"] = job_.instance.problem.t0;
    facts["t_end"] = solution.t_end();
    facts["components"] = job_.instance.problem.components;
    facts["evaluations"] = counters.evaluations;
    facts["steps"] = counters.steps;
    facts["rejected"] = counters.rejected;
    facts["jacobians"] = counters.jacobians;
    facts["factorisations"] = counters.factorisations;
    nb::list changes;
    for (const auto& [t, method] : solution.method_changes())
      changes.append(nb::make_tuple(t, method));
    facts["method_changes"] = changes;
    nb::list points;
    for (const auto& [t, order] : solution.breaking_points())
      points.append(nb::make_tuple(t, order));
    facts["breaking_points"] = points;
    facts["events"] = events();
    return facts;
  }

  [[nodiscard]] nb::object times() const {
    const std::vector<double> all = reached_times();
    return array_of(all.data(), all.size());
  }

  /// None if the dense solution gives them.
  [[nodiscard]] nb::object states() const {
    if (!grid_.empty()) return nb::none();
    const std::vector<double> all = reached_times();
    return array_of(states_at(all), {all.size(), static_cast<std::size_t>(solution_->dimension())});
  }

  [[nodiscard]] nb::dict outputs() const {
    const std::vector<std::string>& names = job_.instance.outputs.names;
    nb::dict columns;
    if (names.empty()) return columns;
    const std::vector<double> all = reached_times();
    const std::vector<double> rows = output_rows(job_, *solution_, all, states_at(all).data());
    for (std::size_t k = 0; k < names.size(); ++k) {
      std::vector<double> column(all.size());
      for (std::size_t row = 0; row < all.size(); ++row) column[row] = rows[row * names.size() + k];
      columns[names[k].c_str()] = array_of(std::move(column), {all.size()});
    }
    return columns;
  }

 private:
  /// A grid of our own choosing ends where the solution does.
  [[nodiscard]] std::vector<double> reached_times() const {
    const double end = solution_->t_end();
    std::vector<double> all = grid_.empty() ? solution_->output_times() : grid_;
    if (!has_own_grid_) return all;
    std::erase_if(all, [&](double t) { return t >= end; });
    all.push_back(end);
    return all;
  }

  [[nodiscard]] std::vector<double> states_at(const std::vector<double>& all) const {
    const std::size_t stored = std::min(solution_->output_times().size(), all.size());
    const double* first = solution_->outputs().data();
    std::vector<double> rows(first, first + stored * solution_->dimension());
    const std::vector<double> rest = dense().values(all.data() + stored, all.size() - stored);
    rows.insert(rows.end(), rest.begin(), rest.end());
    return rows;
  }

  [[nodiscard]] nb::list events() const {
    nb::list all;
    for (const Occurrence<double>& event : solution_->events()) {
      const nb::object after =
          event.x_after.empty() ? nb::none() : array_of(event.x_after.data(), event.x_after.size());
      all.append(
          nb::make_tuple(event.name, event.t, array_of(event.x.data(), event.x.size()), after));
    }
    return all;
  }

  detail::SolveJob<double> job_;
  bool has_own_grid_;
  std::vector<double> grid_;  ///< Output times of which the solve was not told.
  std::shared_ptr<const Solution<double>> solution_;
};

}  // namespace

nb::object run_solve(const Source& source, const nb::dict& keywords, const Sampling& sampling,
                     bool calls_python) {
  detail::Arguments arguments = arguments_of("solve", keywords);
  arguments.add("problem", {.text = source.label, .source = source.problem});
  std::vector<double> times;
  if (sampling.at) {
    times.assign(sampling.at->data(), sampling.at->data() + sampling.at->size());
    if (times.empty()) throw detail::InputError("--at: the list is empty");
    // It stands for the times, which need not go through text.
    arguments.add("at", {"0"});
  }
  std::optional<nb::gil_scoped_release> unlocked;
  if (!calls_python) unlocked.emplace();
  detail::Request request = make_request("solve", arguments);
  request.at.clear();
  request.times = std::move(times);
  Run run(request, sampling.dense);
  unlocked.reset();
  return nb::cast(std::move(run));
}

void bind_run(nb::module_& module) {
  nb::class_<Run>(module, "Run")
      .def("warnings", &Run::warnings)
      .def("dense", &Run::dense)
      .def("facts", &Run::facts)
      .def("times", &Run::times)
      .def("states", &Run::states)
      .def("outputs", &Run::outputs);
}

}  // namespace rfde::python
