// What a study is asked to do. The command line, study files and stored reports all say it with
// the same keys, and are read by the same code.
#pragma once

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/json.hpp>
#include <rfde/method.hpp>

#include <filesystem>
#include <functional>
#include <limits>
#include <map>
#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace rfde::detail {

struct ProblemSource;
enum class ExportForm;
class JsonValue;
class Solver;

/// Answers the JSON text of a request to an outside solver with that of a reply.
using SolverFunction = std::function<std::string(const std::string& request)>;

/// One value as the user wrote it.
struct Argument {
  std::string text;
  std::optional<Place> place{};           ///< Empty on the command line.
  std::optional<std::string> contents{};  ///< Of the file that `text` names, if they come with it.
  std::optional<std::string> folder{};    ///< Where that file was, if it is a solver file.
  std::vector<std::string> members{};     ///< Of a group in a study file.
  std::shared_ptr<const ProblemSource> source{};  ///< A problem that is loaded already.
  SolverFunction function{};  ///< A solver in this process, which `contents` describes.
};

/// The values of each key that was given. A switch that is on has the one value "true".
class Arguments {
 public:
  void add(const std::string& key, Argument value) { values_[key].push_back(std::move(value)); }
  [[nodiscard]] bool has(const std::string& key) const { return values_.contains(key); }
  [[nodiscard]] std::vector<Argument> all(const std::string& key) const;

  /// The accessors throw InputError, with the place or the flag, for a value that breaks the rule.
  [[nodiscard]] std::string text(const std::string& key, const std::string& fallback = "") const;
  /// One of the words; the first if the key is absent.
  [[nodiscard]] std::string choice(const std::string& key,
                                   const std::vector<std::string>& words) const;
  /// Numbers may be constant expressions, such as 2*pi.
  [[nodiscard]] std::vector<double> numbers(const std::string& key) const;
  [[nodiscard]] double number(const std::string& key, double fallback) const;
  [[nodiscard]] std::vector<std::size_t> counts(const std::string& key, std::size_t lowest,
                                                std::size_t highest) const;
  [[nodiscard]] std::size_t count(const std::string& key, std::size_t lowest, std::size_t highest,
                                  std::size_t fallback) const;
  [[noreturn]] void fail(const std::string& key, const std::string& cause,
                         std::size_t index = 0) const;

 private:
  std::map<std::string, std::vector<Argument>> values_;
};

/// The value of the key "as".
ExportForm read_export_form(const Arguments& given);

/// A flag of a command, and the key of the same name in a study file.
struct Key {
  /// A flag of the kind `groups` gives one list each time, and its key in a file is "groups".
  enum class Kind { toggle, single, list, groups };
  std::string name;
  Kind kind;
  std::string value;  ///< What stands for the value in the help.
  std::string help;
};

/// Stands for `Method()`, with which the solver chooses, in a list of methods.
inline constexpr const char* automatic_method = "auto";

struct NamedMethod {
  Method method;
  std::string file, contents;  ///< Empty for a method of the catalogue.
  std::string label;           ///< Its name, made distinct within the request.
};

/// A solver that is not ours.
struct NamedSolver {
  std::string label;
  std::string file, contents;  ///< Of its solver file.
  std::filesystem::path folder;
  std::vector<std::string> command{};
  std::optional<int> order{};  ///< As claimed.
  /// Makes one for each problem.
  std::function<std::unique_ptr<Solver>()> make{};
};

struct NamedProblem {
  std::shared_ptr<const ProblemSource> source;
  std::string file;  ///< Empty for a reference problem.
  std::string label;
  /// Those of the request's parameters that this problem has.
  std::vector<std::pair<std::string, std::string>> parameters{};
  std::optional<std::string> until{};
};

/// The output times of a solve that names none.
inline constexpr std::size_t default_points = 1001;

/// A study keeps each whole solution, which limits its steps.
inline constexpr std::size_t most_study_steps = 10'000'000;
/// The entries of a list.
inline constexpr std::size_t most_runs = 1000;

/// What a stored series chose for itself.
struct Rerun {
  std::vector<std::size_t> steps;
  bool quad = false;
};

struct ParameterSweep {
  std::string text;  ///< As in tau=2:30:200.
  std::string parameter;
  double from = 0;
  double to = 0;
  std::size_t count = 0;
  std::string expression;           ///< Empty for the first component.
  std::optional<double> transient;  ///< By default half of the interval.
};

/// Expressions for the axes of a solution's plot. An empty `x` is the time.
struct PlotChoice {
  std::string x;
  std::vector<std::string> y;
  double from = -std::numeric_limits<double>::infinity();

  [[nodiscard]] bool is_given() const { return !x.empty() || !y.empty(); }
};

/// Each study reads the fields that its keys set. Defaults are filled in.
struct Request {
  std::string study;
  std::vector<NamedMethod> methods;
  std::vector<NamedSolver> solvers;
  double time_limit = 0;  ///< Of the solvers.
  std::vector<NamedProblem> problems;
  std::vector<std::pair<std::string, std::string>> parameters;
  std::optional<std::string> until;
  bool quad = false;
  bool quad_if_needed = false;
  std::vector<std::vector<std::string>> groups;  ///< The labels that share a figure.

  /// Not keys. Rounding steers a sweep, so the check of another build's report takes the stored
  /// choices of each series, and the repeated meshes that version 1.0.0 kept.
  std::vector<Rerun> reruns;
  bool keeps_repeats = false;

  std::vector<std::size_t> steps;  ///< Empty lets the study choose.
  bool exact_start = false;
  bool local = false;
  bool ignore_breaks = false;

  double z = 0;
  std::vector<double> z_values;
  std::size_t fixed_steps = 0;
  std::string parameter;

  std::vector<double> tolerances, rtol, atol;
  bool verify = false;
  std::size_t max_steps = 0;
  double max_step = 0;
  std::vector<std::string> at;
  std::size_t points = 0;
  std::vector<double> times;  ///< Not a key: output times that come as numbers.
  /// Not a key: Ctrl-C ends the solve with the part computed, and not the process.
  bool interruptible = false;
  PlotChoice plot;  ///< No key either.
  ParameterSweep sweep;

  std::vector<double> ratios, point;
};

/// Loads the methods and problems, whose paths are relative to `folder`. Throws InputError.
Request make_request(const std::string& kind, const Arguments& arguments,
                     const std::filesystem::path& folder = {});

/// From an entry of a study file, or from the request in a report.
Request read_request(const JsonValue& entry, const std::filesystem::path& folder = {});

/// An entry of a study file that needs no other file.
Json request_json(const Request& request);

}  // namespace rfde::detail
