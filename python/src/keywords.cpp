// Keyword arguments as the flags of a command, so that both obey the same rules.
#include <rfde/detail/registry.hpp>

#include "binding.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rfde::python {
namespace {

using detail::Argument;
using detail::InputError;
using detail::Key;

std::string text_of(const std::string& key, nb::handle value) {
  if (nb::isinstance<nb::str>(value)) return nb::cast<std::string>(value);
  if (PyFloat_Check(value.ptr())) return fmt::format("{}", PyFloat_AS_DOUBLE(value.ptr()));
  if (nb::hasattr(value, "__fspath__")) return nb::cast<std::string>(value.attr("__fspath__")());
  if (is_many(value)) throw InputError("--" + key + ": only one value is allowed here");
  double number = 0;
  read_numbers(value, ("--" + key + ": it was given").c_str(), &number, 1);
  return fmt::format("{}", number);
}

/// `function` has the attributes `name` and `description`, and maps JSON to JSON.
Argument solver_argument(nb::handle function) {
  Argument argument{nb::cast<std::string>(function.attr("name"))};
  argument.contents = nb::cast<std::string>(function.attr("description"));
  // The caller's keywords keep the function alive, so that copies of this need no lock.
  argument.function = [function](const std::string& request) {
    const nb::gil_scoped_acquire lock;
    return nb::cast<std::string>(function(request));
  };
  return argument;
}

Argument argument_of(const Key& key, nb::handle value) {
  if (key.name == "solver" && PyCallable_Check(value.ptr()) != 0) return solver_argument(value);
  if (nb::isinstance<Source>(value)) {
    const auto& source = nb::cast<const Source&>(value);
    return {.text = source.label, .source = source.problem};
  }
  if (key.kind != Key::Kind::groups || !is_many(value)) return {text_of(key.name, value)};
  Argument group;
  for (const nb::handle member : value) group.members.push_back(text_of(key.name, member));
  return group;
}

void add(const Key& key, nb::handle value, detail::Arguments& arguments) {
  if (key.kind == Key::Kind::toggle) {
    if (nb::bool_(value)) arguments.add(key.name, {"true"});
  } else if (key.name == "set") {
    if (!nb::hasattr(value, "items"))
      throw InputError(R"(--set: this takes a dict, as in {"tau": 2})");
    for (const nb::handle item : value.attr("items")())
      arguments.add(key.name, {text_of(key.name, item[0]) + "=" + text_of(key.name, item[1])});
  } else if (is_many(value)) {
    if (nb::len(value) == 0) throw InputError("--" + key.name + ": the list is empty");
    for (const nb::handle item : value) arguments.add(key.name, argument_of(key, item));
  } else {
    arguments.add(key.name, argument_of(key, value));
  }
}

std::string keyword_of(const Key& key) {
  std::string keyword = key.kind == Key::Kind::groups ? "groups" : key.name;
  std::replace(keyword.begin(), keyword.end(), '-', '_');
  return keyword;
}

}  // namespace

detail::Arguments arguments_of(const std::string& study, const nb::dict& keywords) {
  const std::vector<Key>& keys = detail::study_named(study).keys;
  std::vector<std::string> known;
  std::transform(keys.begin(), keys.end(), std::back_inserter(known), keyword_of);
  detail::Arguments arguments;
  for (const auto [name, value] : keywords) {
    if (value.is_none()) continue;
    const auto keyword = nb::cast<std::string>(name);
    const auto found = std::find(known.begin(), known.end(), keyword);
    if (found == known.end()) {
      throw InputError("unknown argument " + detail::in_quotes(keyword) + "; there are " +
                       detail::listing(known) + detail::suggestion(keyword, known));
    }
    add(keys[found - known.begin()], value, arguments);
  }
  return arguments;
}

}  // namespace rfde::python
