// Values as the user wrote them, and the keys that each study takes.
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/request.hpp>

#include <algorithm>
#include <cmath>

namespace rfde::detail {

std::vector<Argument> Arguments::all(const std::string& key) const {
  return has(key) ? values_.at(key) : std::vector<Argument>{};
}

void Arguments::fail(const std::string& key, const std::string& cause, std::size_t index) const {
  if (has(key)) {
    if (const auto& place = values_.at(key).at(index).place) place->fail(cause);
  }
  throw InputError("--" + key + ": " + cause);
}

std::string Arguments::text(const std::string& key, const std::string& fallback) const {
  if (!has(key)) return fallback;
  if (values_.at(key).size() > 1) fail(key, "only one value is allowed here", 1);
  return values_.at(key).front().text;
}

std::string Arguments::choice(const std::string& key, const std::vector<std::string>& words) const {
  std::string word = text(key, words.front());
  if (std::find(words.begin(), words.end(), word) == words.end()) {
    fail(key, in_quotes(word) + " is none of " + listing(words) + suggestion(word, words));
  }
  return word;
}

std::vector<double> Arguments::numbers(const std::string& key) const {
  std::vector<double> result;
  for (const Argument& value : all(key)) {
    try {
      result.push_back(evaluate_constant<double>(value.text, value.place ? key : "--" + key));
    } catch (const InputError& error) {
      if (value.place) value.place->fail(error.what());
      throw;
    }
  }
  return result;
}

double Arguments::number(const std::string& key, double fallback) const {
  return text(key).empty() && !has(key) ? fallback : numbers(key).front();
}

std::vector<std::size_t> Arguments::counts(const std::string& key, std::size_t lowest,
                                           std::size_t highest) const {
  std::vector<std::size_t> result;
  for (const double value : numbers(key)) {
    if (value != std::floor(value) || value < static_cast<double>(lowest) ||
        value > static_cast<double>(highest)) {
      fail(key,
           in_quotes(values_.at(key)[result.size()].text) + " must be a whole number from " +
               std::to_string(lowest) + " to " + std::to_string(highest),
           result.size());
    }
    result.push_back(static_cast<std::size_t>(value));
  }
  return result;
}

std::size_t Arguments::count(const std::string& key, std::size_t lowest, std::size_t highest,
                             std::size_t fallback) const {
  return text(key).empty() && !has(key) ? fallback : counts(key, lowest, highest).front();
}

const std::vector<std::string>& study_kinds() {
  static const std::vector<std::string> kinds{"order",   "stiff",   "work",
                                              "longrun", "analyze", "solve"};
  return kinds;
}

std::vector<Key> study_keys(const std::string& kind) {
  constexpr auto toggle = Key::Kind::toggle;
  constexpr auto single = Key::Kind::single;
  constexpr auto list = Key::Kind::list;
  struct Use {
    std::vector<std::string> kinds;
    Key key;
  };
  const std::vector<std::string> sweeps{"order", "stiff", "work", "longrun"};
  const std::vector<std::string> solving{"order", "stiff", "work", "longrun", "solve"};
  // clang-format off
  const std::vector<Use> uses{
      {sweeps, {"method", list, "M,...", "Names, method files, or 'all' (default: the default method)"}},
      {{"analyze"}, {"method", list, "METHOD", "A name, a method file, or 'all'; several with commas"}},
      {{"solve"}, {"problem", single, "PROBLEM", "A name or a model file"}},
      {{"solve"}, {"method", single, "M", "A name or a method file (default: the default method)"}},
      {{"order", "work"}, {"problem", list, "P,...", "Names or model files"}},
      {{"stiff"}, {"problem", list, "P,...", "Scalar problems with an exact solution (default: stiff-sine)"}},
      {{"longrun"}, {"problem", list, "P,...", "Names or model files (default: forced-feedback)"}},
      {{"order", "stiff"}, {"steps", list, "N,...", "Step counts (default: a sweep that suits the case)"}},
      {{"work"}, {"steps", list, "N,...", "Fixed steps instead of tolerances"}},
      {{"longrun"}, {"steps", list, "N,...", "Step counts (default: 10 and 11 steps in the delay)"}},
      {{"solve"}, {"steps", single, "N", "Fixed steps instead of tolerances"}},
      {{"work"}, {"tolerances", list, "TOL,...", "rtol = atol (default: 1e-3 to 1e-13 in quarter decades)"}},
      {{"solve"}, {"rtol", list, "R,...", "Relative tolerance, for all components or for each (default: 1e-6)"}},
      {{"solve"}, {"atol", list, "A,...", "Absolute tolerance, likewise (default: 1e-6, or rtol if that is smaller)"}},
      {{"solve"}, {"no-verify", toggle, "", "Solve once, without estimating the true error"}},
      {{"work"}, {"verify", toggle, "", "Measure verified solves"}},
      {{"solve"}, {"at", list, "T,...", "Output times"}},
      {{"solve"}, {"points", single, "N", "Equally spaced output times (default: 1001, of which the table shows 21)"}},
      {{"solve"}, {"max-step", single, "H", "The longest adaptive step"}},
      {{"solve", "work"}, {"max-steps", single, "N", "The most adaptive steps"}},
      {{"order", "stiff", "longrun"}, {"start", single, "starter|exact", "Where a two-step method's first step comes from"}},
      {{"order"}, {"local", toggle, "", "The errors of one step from exact data (in quad by default)"}},
      {{"order"}, {"ignore-breaks", toggle, "", "Step over the breaking points"}},
      {{"stiff"}, {"z", single, "Z", "The fixed product of step and eigenvalue (default: -0.2)"}},
      {{"stiff"}, {"z-values", list, "Z,...", "That product in the sweep at a fixed step (default: -0.025 to -3.2)"}},
      {{"stiff"}, {"fixed-steps", single, "N", "The step count of that sweep (default: 100)"}},
      {{"stiff"}, {"parameter", single, "NAME", "The parameter that sets the stiffness (default: the first)"}},
      {{"analyze"}, {"ratio", list, "R,...", "Map the region for x' = a x + b x(t - tau) at tau/h = R"}},
      {{"analyze"}, {"point", list, "A,B", "With --ratio: the growth rate at (a tau, b tau)"}},
      {solving, {"set", list, "NAME=VALUE", "A parameter of the problem; may be repeated"}},
      {solving, {"until", single, "T", "The end of the interval"}},
      {solving, {"precision", single, "double|quad", "The arithmetic"}},
  };
  // clang-format on
  std::vector<Key> keys;
  for (const Use& use : uses) {
    if (std::find(use.kinds.begin(), use.kinds.end(), kind) != use.kinds.end())
      keys.push_back(use.key);
  }
  return keys;
}

}  // namespace rfde::detail
