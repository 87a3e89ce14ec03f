// Models and reference problems, which are solved wholly in C++.
#include <rfde/detail/export.hpp>

#include "binding.hpp"

#include <mutex>

namespace rfde::python {
namespace {

using detail::Instance;
using detail::ProblemSource;
using detail::Settings;

/// Keeps the program for the last parameters, which the next solve often has too.
class LastInstance {
 public:
  explicit LastInstance(std::function<Instance<double>(const Settings&)> make)
      : make_(std::move(make)) {}

  Instance<double> operator()(const Settings& settings) {
    std::unique_lock lock(mutex_);
    const auto fields = [](const Settings& s) {
      return std::tie(s.parameters, s.until, s.outputs);
    };
    if (instance_ && fields(settings) == fields(settings_)) return *instance_;
    lock.unlock();
    Instance<double> made = make_(settings);
    lock.lock();
    settings_ = settings;
    instance_ = made;
    return made;
  }

 private:
  std::function<Instance<double>(const Settings&)> make_;
  std::mutex mutex_;
  Settings settings_;
  std::optional<Instance<double>> instance_;
};

Source source_of(ProblemSource problem, const std::string& label) {
  problem.make_double = [last = std::make_shared<LastInstance>(problem.make_double)](
                            const Settings& settings) { return (*last)(settings); };
  return {std::make_shared<const ProblemSource>(std::move(problem)), label};
}

/// From the keywords `set` and `until`.
Settings settings_of(const Source& source, const nb::dict& keywords) {
  detail::Arguments arguments = arguments_of("solve", keywords);
  arguments.add("problem", {.text = source.label, .source = source.problem});
  const detail::Request request = make_request("solve", arguments);
  return {request.problems.front().parameters, request.until};
}

nb::dict describe(const Source& source) {
  const ProblemSource& problem = *source.problem;
  const Instance<double> instance = [&] {
    const nb::gil_scoped_release unlocked;
    return problem.instantiate<double>();
  }();
  nb::dict facts;
  facts["name"] = problem.name;
  facts["label"] = source.label;
  facts["text"] = problem.text;
  facts["warnings"] = problem.warnings;
  facts["parameters"] = problem.parameters;
  facts["components"] = instance.problem.components;
  facts["interval"] = nb::make_tuple(instance.problem.t0, instance.problem.t_end);
  return facts;
}

nb::object history_at(const Source& source, const nb::dict& keywords, double t) {
  const auto problem = source.problem->instantiate<double>(settings_of(source, keywords)).problem;
  std::vector<double> x(problem.dimension);
  problem.history(t, VectorView<double>(x.data(), problem.dimension));
  return array_of(x.data(), x.size());
}

std::string exported(const Source& source, const std::string& form, const nb::dict& keywords) {
  detail::Arguments given;
  given.add("as", {form});
  const detail::ExportForm chosen = read_export_form(given);
  return export_problem(*source.problem, settings_of(source, keywords), chosen);
}

}  // namespace

void bind_models(nb::module_& module) {
  using Unlocked = nb::call_guard<nb::gil_scoped_release>;
  using namespace nb::literals;
  nb::class_<Source>(module, "Source")
      .def_static(
          "load",
          [](const std::string& name) { return source_of(detail::load_problem(name), name); },
          Unlocked())
      .def_static(
          "parse",
          [](const std::string& text, const std::string& label) {
            return source_of(detail::parse_model(text, label, "."), label);
          },
          Unlocked())
      .def("describe", describe)
      .def("history", history_at)
      .def("export", exported)
      .def(
          "solve",
          [](const Source& source, const nb::dict& keywords, std::optional<Numbers<1>> at,
             bool dense) {
            return run_solve(source, keywords, {std::move(at), dense}, false);
          },
          "keywords"_a, "at"_a.none(), "dense"_a);
  module.def("problems", detail::problem_names);
  module.def("methods", method_names);
}

}  // namespace rfde::python
