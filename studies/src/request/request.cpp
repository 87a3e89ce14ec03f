// Validates a request, fills in its defaults, and loads what it names.
#include <rfde/detail/control/norm.hpp>
#include <rfde/detail/drive/validate.hpp>
#include <rfde/detail/outside_solver.hpp>
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/registry.hpp>
#include <rfde/detail/support/text.hpp>

#include "readers.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace rfde::detail {
namespace {

namespace fs = std::filesystem;

constexpr std::size_t most_adaptive_steps = 1'000'000'000'000;
constexpr std::size_t most_solve_steps = 100'000'000;
constexpr std::size_t most_points = 10'000'000;

/// Adds the place in a study file to the loader's complaint.
template <class Load>
auto load_at(const Argument& argument, const Load& load) {
  try {
    return load();
  } catch (const std::invalid_argument& error) {
    if (argument.place) argument.place->fail(error.what());
    throw;
  }
}

/// Two files may hold the same name, and a table must still tell them apart.
template <class Named>
void make_labels_distinct(std::vector<Named>& list, std::set<std::string> taken = {}) {
  for (Named& item : list) {
    const std::string name = item.label;
    for (int n = 2; !taken.insert(item.label).second; ++n) {
      item.label = name + " (" + std::to_string(n) + ")";
    }
  }
}

std::vector<NamedMethod> load_methods(const Arguments& arguments, const fs::path& folder) {
  std::vector<NamedMethod> methods;
  const auto add = [&](const Method& method, const std::string& file, const std::string& contents) {
    methods.push_back({method, contents.empty() ? "" : file, contents, method.name()});
  };
  for (const Argument& argument : arguments.all("method")) {
    if (argument.text == "all" && !argument.contents) {
      for (const std::string& name : method_names()) add(Method(name), "", "");
      continue;
    }
    if (argument.text == automatic_method && !argument.contents) {
      add(Method(), "", "");
      // Beside others it must not pass for the method with which it starts.
      if (arguments.all("method").size() > 1) methods.back().label = automatic_method;
      continue;
    }
    const MethodSource source = load_at(argument, [&] {
      return argument.contents ? parse_method(*argument.contents, argument.text)
                               : load_method(argument.text, folder);
    });
    add(source.method, argument.text, source.text);
  }
  if (methods.empty() && !arguments.has("solver")) add(Method(), "", "");
  make_labels_distinct(methods);
  return methods;
}

std::set<std::string> labels_of(const Request& request) {
  std::set<std::string> labels;
  for (const NamedMethod& method : request.methods) labels.insert(method.label);
  for (const NamedSolver& solver : request.solvers) labels.insert(solver.label);
  return labels;
}

/// A solver that comes with its text runs where its file was, if that folder is still there.
NamedSolver load_one_solver(const Argument& argument, const fs::path& folder, double time_limit) {
  if (!argument.contents) return load_solver(argument.text, folder, time_limit);
  if (argument.function) return name_function(*argument.contents, argument.text, argument.function);
  std::error_code error;
  const bool still_there = argument.folder && fs::is_directory(*argument.folder, error);
  return parse_solver(
      *argument.contents, argument.text,
      still_there ? fs::path(*argument.folder) : (folder / argument.text).parent_path(),
      time_limit);
}

void load_solvers(const Arguments& arguments, const fs::path& folder, Request& request) {
  if (!arguments.has("solver")) {
    if (arguments.has("time-limit")) arguments.fail("time-limit", "this needs 'solver'");
    return;
  }
  request.time_limit = arguments.number("time-limit", default_time_limit);
  if (request.time_limit <= 0) arguments.fail("time-limit", "this must be above 0");
  if (arguments.text("precision") == "quad")
    arguments.fail("precision", "an outside solver is studied in double precision");
  if (arguments.text("start") == "exact")
    arguments.fail("start", "an outside solver takes its own first step");
  const std::set<std::string> taken = labels_of(request);
  for (const Argument& argument : arguments.all("solver")) {
    request.solvers.push_back(
        load_at(argument, [&] { return load_one_solver(argument, folder, request.time_limit); }));
  }
  make_labels_distinct(request.solvers, taken);
}

/// A member is named by its label, or by the file that it was given as.
void read_groups(const Arguments& arguments, Request& request) {
  const std::set<std::string> labels = labels_of(request);
  const std::vector<std::string> known(labels.begin(), labels.end());
  const auto label_of = [&](const std::string& name) {
    if (labels.contains(name)) return name;
    for (const NamedMethod& method : request.methods) {
      if (!name.empty() && method.file == name) return method.label;
    }
    for (const NamedSolver& solver : request.solvers) {
      if (solver.file == name) return solver.label;
    }
    arguments.fail("group",
                   in_quotes(name) + " is not among the methods of this study: " + listing(known) +
                       suggestion(name, known),
                   request.groups.size());
  };
  for (const Argument& argument : arguments.all("group")) {
    std::vector<std::string> group =
        argument.members.empty() ? split_list(argument.text) : argument.members;
    std::transform(group.begin(), group.end(), group.begin(), label_of);
    request.groups.push_back(std::move(group));
  }
}

std::vector<NamedProblem> load_problems(const Study& study, const Arguments& arguments,
                                        const fs::path& folder) {
  std::vector<Argument> given = arguments.all("problem");
  if (given.empty() && !study.default_problem.empty()) given = {{study.default_problem}};
  if (given.empty()) arguments.fail("problem", "a problem is needed; `rfde problems` lists them");
  std::vector<NamedProblem> problems;
  for (const Argument& argument : given) {
    const auto source = argument.source
                            ? argument.source
                            : std::make_shared<const ProblemSource>(load_at(argument, [&] {
                                return argument.contents
                                           ? parse_model(*argument.contents, argument.text)
                                           : load_problem(argument.text, folder);
                              }));
    problems.push_back({source, source->text.empty() ? "" : argument.text, source->name});
  }
  make_labels_distinct(problems);
  return problems;
}

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == std::string::npos ? ""
                                    : text.substr(first, text.find_last_not_of(' ') - first + 1);
}

/// Hands each parameter to the problems that have it.
void read_parameters(const Arguments& arguments, Request& request) {
  for (const Argument& argument : arguments.all("set")) {
    const auto fail = [&](const std::string& cause) {
      arguments.fail("set", cause, request.parameters.size());
    };
    const std::size_t mark = argument.text.find('=');
    if (mark == std::string::npos) {
      fail(in_quotes(argument.text) + " is not of the form NAME=VALUE" +
           (request.parameters.empty() ? "" : "; decimals need a point, not a comma"));
    }
    const std::string name = trimmed(argument.text.substr(0, mark));
    const std::string value = argument.text.substr(mark + 1);
    for (const auto& earlier : request.parameters) {
      if (earlier.first == name) fail(in_quotes(name) + " is set twice");
    }
    std::vector<std::string> known;
    bool used = false;
    for (NamedProblem& problem : request.problems) {
      for (const auto& parameter : problem.source->parameters) known.push_back(parameter.first);
      if (!problem.source->has_parameter(name)) continue;
      problem.parameters.emplace_back(name, value);
      used = true;
    }
    if (!used) {
      fail("unknown parameter " + in_quotes(name) +
           (known.empty() ? "; there are none" : "; there are " + listing(known)) +
           suggestion(name, known));
    }
    request.parameters.emplace_back(name, value);
  }
}

template <class Rule>
std::vector<double> numbers_where(const Arguments& arguments, const std::string& key,
                                  const std::string& words, const Rule& rule) {
  std::vector<double> values = arguments.numbers(key);
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (!rule(values[i])) arguments.fail(key, text(values[i]) + " must be " + words, i);
  }
  return values;
}

void forbid_together(const Arguments& arguments, const std::string& key,
                     const std::vector<std::string>& others) {
  for (const std::string& other : others) {
    if (arguments.has(key) && arguments.has(other)) {
      arguments.fail(other, "this cannot be combined with '" + key + "'");
    }
  }
}

}  // namespace

void read_steps(const Arguments& arguments, Request& request) {
  request.steps = arguments.counts("steps", 1, most_study_steps);
}

void read_order(const Arguments& arguments, Request& request) {
  read_steps(arguments, request);
  request.local = arguments.has("local");
  request.ignore_breaks = arguments.has("ignore-breaks");
  if (request.local && !arguments.has("precision")) request.quad = true;
  request.quad_if_needed =
      !request.quad && (arguments.has("quad-if-needed") || !arguments.has("precision"));
}

void read_stiff(const Arguments& arguments, Request& request) {
  read_order(arguments, request);
  const auto negative = [](double z) { return z < 0; };
  request.z = arguments.number("z", -0.2);
  numbers_where(arguments, "z", "negative", negative);
  request.z_values = numbers_where(arguments, "z-values", "negative", negative);
  if (request.z_values.empty()) {
    request.z_values = {-0.025, -0.05, -0.1, -0.2, -0.4, -0.8, -1.6, -3.2};
    const auto implicit = [](const NamedMethod& named) { return named.method.is_implicit(); };
    if (std::any_of(request.methods.begin(), request.methods.end(), implicit))
      request.z_values.insert(request.z_values.end(), {-10, -100, -1e3, -1e4, -1e5, -1e6});
  }
  request.fixed_steps = arguments.count("fixed-steps", 1, most_study_steps, 100);
  request.parameter = arguments.text("parameter");
}

void read_work(const Arguments& arguments, Request& request) {
  read_steps(arguments, request);
  request.verify = arguments.has("verify");
  request.tolerances = numbers_where(arguments, "tolerances", "above 0 and below 1",
                                     [](double value) { return value > 0 && value < 1; });
  if (!request.tolerances.empty() || !request.steps.empty()) return;
  for (int quarter = 12; quarter <= 52; ++quarter) {
    request.tolerances.push_back(std::pow(10.0, -quarter / 4.0));
  }
}

void read_solve(const Arguments& arguments, Request& request) {
  if (request.methods.size() > 1) arguments.fail("method", "a solve takes one method");
  request.steps = arguments.counts("steps", 1, most_solve_steps);
  const auto at_least_zero = [](double value) { return value >= 0; };
  if (request.steps.empty()) {
    request.rtol = numbers_where(arguments, "rtol", "0 or more", at_least_zero);
    request.atol = numbers_where(arguments, "atol", "0 or more", at_least_zero);
    request.verify = !arguments.has("no-verify");
    if (request.rtol.empty()) request.rtol = {1e-6};
    if (request.atol.empty()) {
      for (const double rtol : request.rtol) request.atol.push_back(default_atol(rtol));
    }
  }
  request.max_step = arguments.number("max-step", 0);
  numbers_where(arguments, "max-step", "above 0", [](double value) { return value > 0; });
  static_cast<void>(arguments.numbers("at"));
  for (const Argument& time : arguments.all("at")) request.at.push_back(time.text);
  if (request.at.empty())
    request.points = arguments.count("points", 2, most_points, default_points);
}

void read_analyze(const Arguments& arguments, Request& request) {
  constexpr double highest = 250;
  request.ratios = numbers_where(arguments, "ratio", "above 0 and at most " + text(highest),
                                 [](double value) { return value > 0 && value <= highest; });
  request.point = arguments.numbers("point");
  if (!request.point.empty() && (request.point.size() != 2 || request.ratios.empty())) {
    arguments.fail("point", "this takes two numbers, a and b, and needs 'ratio'");
  }
}

Request make_request(const std::string& kind, const Arguments& arguments, const fs::path& folder) {
  const Study& study = study_named(kind);
  for (const Key& key : study.keys) {
    if (key.kind == Key::Kind::single) static_cast<void>(arguments.text(key.name));
    if (key.name != "at" && key.name != "rtol" && key.name != "atol" &&
        arguments.all(key.name).size() > most_runs) {
      arguments.fail(key.name, "at most " + std::to_string(most_runs) + " values are allowed");
    }
  }
  forbid_together(arguments, "steps",
                  {"tolerances", "rtol", "atol", "max-step", "max-steps", "verify"});
  forbid_together(arguments, "local", {"ignore-breaks"});
  forbid_together(arguments, "at", {"points"});
  forbid_together(arguments, "solver", {"local", "verify"});

  Request request;
  request.study = kind;
  request.methods = load_methods(arguments, folder);
  load_solvers(arguments, folder, request);
  read_groups(arguments, request);
  if (study.takes("problem")) request.problems = load_problems(study, arguments, folder);
  read_parameters(arguments, request);
  if (arguments.has("until")) request.until = arguments.text("until");
  for (NamedProblem& problem : request.problems) problem.until = request.until;

  request.quad = arguments.choice("precision", {"double", "quad"}) == "quad";
  request.exact_start = arguments.choice("start", {"starter", "exact"}) == "exact";
  request.max_steps = arguments.count("max-steps", 1, most_adaptive_steps, 0);
  study.read(arguments, request);
  return request;
}

}  // namespace rfde::detail
