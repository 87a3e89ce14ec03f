// A problem whose f, history and events are Python functions.
#include "past.hpp"

namespace rfde::python {
namespace {

using detail::InputError;

/// The functions that it makes borrow the objects of `given`, and so must not be called once the
/// solve has returned. In exchange a result holds no Python object.
class FunctionProblem {
 public:
  explicit FunctionProblem(const nb::dict& given) : given_(given) {
    const std::vector<double> interval = numbers("interval");
    if (interval.size() != 2) throw InputError("interval must be two numbers, as in (0, 10)");
    problem_.t0 = interval[0];
    problem_.t_end = interval[1];
    const nb::object history = given["history"];
    const nb::object first = is_callable(history) ? history(problem_.t0) : history;
    problem_.dimension = std::ssize(numbers_in(first, "the history gave"));
    is_scalar_ = !is_many(first);
    problem_.history = of_time(history, "the history gave");
    if (has("history_derivative")) {
      problem_.history_derivative = of_time(given["history_derivative"], "history_derivative gave");
    } else if (!is_callable(history)) {
      problem_.history_derivative = [](double /*t*/, VectorView<double> x) { x.setZero(); };
    }
    problem_.f = of_past(given["f"], "f returned");
    read_facts();
    if (has("events")) {
      for (const nb::handle event : given["events"]) problem_.events.push_back(event_of(event));
    }
  }

  [[nodiscard]] Source source() const {
    detail::ProblemSource source;
    source.make_double = [problem = problem_](const detail::Settings& settings) {
      if (settings.until) throw InputError("until is for models; a function has its interval");
      detail::Instance<double> instance;
      instance.problem = problem;
      instance.breaks_known = !problem.delays.empty() || problem.smooth_start;
      return instance;
    };
    return {std::make_shared<const detail::ProblemSource>(std::move(source)), "f"};
  }

 private:
  using OfPast = std::function<void(double, const Past<double>&, VectorView<double>)>;

  static bool is_callable(nb::handle value) { return PyCallable_Check(value.ptr()) != 0; }

  [[nodiscard]] bool has(const char* key) const { return !nb::object(given_[key]).is_none(); }
  [[nodiscard]] std::vector<double> numbers(const char* key) const {
    return has(key) ? numbers_in(given_[key], (std::string(key) + " holds").c_str())
                    : std::vector<double>();
  }

  void read_facts() {
    problem_.initial = numbers("initial");
    problem_.delays = numbers("delays");
    problem_.jumps = numbers("jumps");
    problem_.neutral_delays = numbers("neutral_delays");
    if (has("max_delay"))
      read_numbers(given_["max_delay"], "max_delay is", &problem_.max_delay.emplace(), 1);
    problem_.smooth_start = bool(nb::bool_(given_["smooth_start"]));
    if (has("sparsity") && !nb::try_cast(given_["sparsity"], problem_.sparsity))
      throw InputError("sparsity must list pairs of whole numbers, (row, column)");
    if (has("components") && !nb::try_cast(given_["components"], problem_.components))
      throw InputError("components must list names");
    for (Index k = 0; !has("components") && k < problem_.dimension; ++k)
      problem_.components.push_back(is_scalar_ ? "x" : "x[" + std::to_string(k) + "]");
  }

  [[nodiscard]] detail::StateFunction<double> of_time(nb::handle value, const char* what) const {
    if (is_callable(value))
      return
          [=](double t, VectorView<double> x) { read_numbers(value(t), what, x.data(), x.size()); };
    std::vector<double> constant(problem_.dimension);
    read_numbers(value, what, constant.data(), problem_.dimension);
    return [constant](double /*t*/, VectorView<double> x) {
      std::copy(constant.begin(), constant.end(), x.data());
    };
  }

  [[nodiscard]] OfPast of_past(nb::handle function, const char* what) const {
    return [=, is_scalar = is_scalar_](double t, const Past<double>& x, VectorView<double> out) {
      read_numbers(call_with_past(function, t, x, is_scalar), what, out.data(), out.size());
    };
  }

  [[nodiscard]] Event<double> event_of(nb::handle given) const {
    Event<double> event;
    event.name = nb::str(given.attr("name")).c_str();
    if (event.name.empty()) event.name = "event " + std::to_string(problem_.events.size() + 1);
    if (const nb::object when = given.attr("when"); !when.is_none()) {
      event.when = [read = of_past(when, "when returned")](double t, const Past<double>& x) {
        double value = 0;
        read(t, x, VectorView<double>(&value, 1));
        return value;
      };
    }
    if (const nb::object set = given.attr("set"); !set.is_none())
      event.set = of_past(set, "set returned");
    const std::string direction = nb::str(given.attr("direction")).c_str();
    if (direction != "both" && direction != "up" && direction != "down")
      throw InputError("the direction " + detail::in_quotes(direction) +
                       " is none of both, up, down");
    event.direction = direction == "up"     ? Direction::up
                      : direction == "down" ? Direction::down
                                            : Direction::both;
    event.at = numbers_in(given.attr("at"), "at holds");
    read_numbers(given.attr("every"), "every is", &event.every, 1);
    event.stop = bool(nb::bool_(given.attr("stop")));
    event.across_resets = bool(nb::bool_(given.attr("across_resets")));
    return event;
  }

  const nb::dict& given_;
  DynamicProblem<double> problem_;
  bool is_scalar_ = false;
};

}  // namespace

void bind_functions(nb::module_& module) {
  using namespace nb::literals;
  bind_past(module);
  module.def(
      "solve_function",
      [](const nb::dict& given, const nb::dict& keywords, std::optional<Numbers<1>> at,
         bool dense) {
        return run_solve(FunctionProblem(given).source(), keywords, {std::move(at), dense}, true);
      },
      "given"_a, "keywords"_a, "at"_a.none(), "dense"_a);
}

}  // namespace rfde::python
