// The keys of a sweep over a parameter.
#include <rfde/detail/problem_source.hpp>
#include <rfde/detail/unicode.hpp>

#include "readers.hpp"

#include <cmath>

namespace rfde::detail {
namespace {

/// More than any diagram has columns of pixels.
constexpr double most_sweep_values = 10'000;

}  // namespace

void read_sweep(const Arguments& arguments, Request& request) {
  read_solve(arguments, request);
  request.verify = arguments.has("verify");
  ParameterSweep& sweep = request.sweep;
  sweep.text = arguments.text("vary");
  const std::size_t sign = sweep.text.find('=');
  const std::size_t first = sweep.text.find(':');
  const std::size_t second = sweep.text.rfind(':');
  if (sign > first || first == second)
    arguments.fail(
        "vary", "give a parameter, its first and last value and their number, as in tau=2:30:200");
  sweep.parameter = one_line(sweep.text.substr(0, sign));
  const auto number = [&](std::size_t after, std::size_t end) {
    return evaluate_constant<double>(sweep.text.substr(after + 1, end - after - 1), "--vary");
  };
  sweep.from = number(sign, first);
  sweep.to = number(first, second);
  const double count = number(second, sweep.text.size());
  if (count != std::floor(count) || count < (sweep.from == sweep.to ? 1 : 2) ||
      count > most_sweep_values)
    arguments.fail(
        "vary",
        "the last part of FROM:TO:COUNT is the number of values, a whole number from 2 to 10000");
  sweep.count = static_cast<std::size_t>(count);

  const ProblemSource& source = *request.problems.front().source;
  if (!source.has_parameter(sweep.parameter)) {
    std::vector<std::string> known;
    for (const auto& parameter : source.parameters) known.push_back(parameter.first);
    arguments.fail("vary",
                   "unknown parameter " + in_quotes(sweep.parameter) +
                       (known.empty() ? "; there are none" : "; there are " + listing(known)) +
                       suggestion(sweep.parameter, known));
  }
  for (const auto& parameter : request.parameters) {
    if (canonical_name(parameter.first) == canonical_name(sweep.parameter))
      arguments.fail("vary", in_quotes(sweep.parameter) + " cannot be both set and varied");
  }
  sweep.expression = one_line(arguments.text("of"));
  if (arguments.has("transient")) sweep.transient = arguments.number("transient", 0);
  if (sweep.transient.value_or(0) < 0) arguments.fail("transient", "this must be 0 or more");
}

}  // namespace rfde::detail
