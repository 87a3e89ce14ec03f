// Values as the user wrote them.
#include <rfde/detail/export.hpp>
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

ExportForm read_export_form(const Arguments& given) {
  // In the order of ExportForm.
  const std::vector<std::string> forms{"model", "c", "python", "latex"};
  const auto place = std::find(forms.begin(), forms.end(), given.choice("as", forms));
  return static_cast<ExportForm>(place - forms.begin());
}

}  // namespace rfde::detail
