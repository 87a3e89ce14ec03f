// Problems by name or from a file, before a precision and parameters are chosen.
#pragma once

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/method_source.hpp>
#include <rfde/dynamic_problem.hpp>
#include <rfde/quad.hpp>

#include <algorithm>
#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <type_traits>
#include <utility>
#include <vector>

namespace rfde::detail {

/// Names with the text of an expression each, in order.
using Parameters = std::vector<std::pair<std::string, std::string>>;

/// What a user may change about a problem.
struct Settings {
  Parameters parameters{};
  std::optional<std::string> until{};
  /// Of a model file: expressions in place of its own outputs, with the option that gave each.
  Parameters outputs{};
};

/// Further columns, which are computed from a solution.
template <class T>
struct Outputs {
  std::vector<std::string> names;
  /// If so, the solve must keep all of its past.
  bool reads_past = false;
  /// Fills `out` from the state `x` at t.
  using Row = std::function<void(const T& t, const T* x, T* out)>;
  /// For one thread. `solution` gives the history too, and is smooth between the times of `mesh`.
  /// `derivative` is needed only from t0 on.
  std::function<Row(StateFunction<T> solution, StateFunction<T> derivative, Index dimension,
                    std::vector<T> mesh, const Options<T>& options)>
      along;
};

/// A problem ready to solve. Any number of threads may use one at once.
template <class T>
struct Instance {
  DynamicProblem<T> problem;
  /// The solution up to t_end, and the history before t0. Empty if it is not known that far.
  std::function<void(T t, VectorView<T> x)> exact;
  /// False if the problem may have breaking points that follow neither from `delays` and `jumps`
  /// nor are among `breaks`. An adaptive solve locates them.
  bool breaks_known = true;
  /// See check_exact. Empty for a reference problem, whose solution the tests have checked.
  std::function<void()> check;
  Outputs<T> outputs{};
  /// Of `exact`, for a neutral equation.
  StateFunction<T> exact_derivative{};
  /// The times at which `exact` may jump, for a problem with resets.
  std::vector<T> exact_resets{};
};

template <class T>
bool has_resets(const DynamicProblem<T>& problem) {
  return std::any_of(problem.events.begin(), problem.events.end(),
                     [](const Event<T>& event) { return bool(event.set); });
}

struct ProblemSource {
  std::string name;
  std::string description;  ///< One sentence; may be empty.
  std::string equation;     ///< For people to read.
  /// "constant", "time-dependent", "vanishing", "state-dependent", "distributed", "maximum",
  /// "neutral" or "none".
  std::string delay_kind;
  std::string attribution;  ///< May be empty.
  Parameters parameters;    ///< With their defaults.
  /// The decoded model file, with the numbers of its data files; empty for a reference problem.
  std::string text;
  std::vector<std::string> data_files{};
  /// What in the file is legal, but may not be meant.
  std::vector<std::string> warnings{};

  std::function<Instance<double>(const Settings&)> make_double;
  std::function<Instance<Quad>(const Settings&)> make_quad;

  /// Whether --set may name this parameter; "τ" and "tau" are one name.
  [[nodiscard]] bool has_parameter(std::string_view parameter) const;

  /// For double and Quad. Throws InputError for an unknown parameter or a bad value.
  template <class T>
  [[nodiscard]] Instance<T> instantiate(const Settings& settings = {}) const {
    if constexpr (std::is_same_v<T, double>) {
      return make_double(settings);
    } else {
      return make_quad(settings);
    }
  }
};

/// The names of the reference problems.
std::vector<std::string> problem_names();

/// A reference problem, or else the model file at that path, which is relative to `folder`.
ProblemSource load_problem(const std::string& name_or_path,
                           const std::filesystem::path& folder = {});

/// `label` stands for the file in messages; its stem names a model that has no "name". Its data
/// files are sought in `folder`, and are refused if there is none.
ProblemSource parse_model(const std::string& text, const std::string& label,
                          const std::optional<std::filesystem::path>& folder = {});

/// Throws InputError, with the time and the residual, unless `exact` agrees with the equation,
/// the history and the initial value. Does nothing if `exact` is empty.
template <class T>
void check_exact(const Instance<T>& instance) {
  if (instance.check) instance.check();
}

/// The finite value of an expression without variables, such as "2*pi" or "1e-8". `label` names
/// it in messages, e.g. "--until". For double and Quad.
template <class T>
T evaluate_constant(std::string_view expression, const std::string& label = "value");

/// Splits a command line's "1, max(2, 3), pi" at the commas outside brackets, and trims the parts.
std::vector<std::string> split_list(std::string_view list);

}  // namespace rfde::detail
