// The harness. Reports pass as JSON text.
#include <rfde/detail/parallel.hpp>
#include <rfde/detail/report.hpp>
#include <rfde/detail/results_folder.hpp>

#include "binding.hpp"

#include <nlohmann/json.hpp>

namespace rfde::python {
namespace {

using detail::Json;

/// The report, and why any of its solves has failed.
std::pair<std::string, std::vector<std::string>> study(const std::string& kind,
                                                       const nb::dict& keywords) {
  const detail::Arguments arguments = arguments_of(kind, keywords);
  Json report;
  std::optional<nb::python_error> raised;
  const auto is_signalled = [&] {
    const nb::gil_scoped_acquire lock;
    if (PyErr_CheckSignals() != 0) raised.emplace();
    return raised.has_value();
  };
  {
    const nb::gil_scoped_release unlocked;
    detail::run_unless(is_signalled, [&] { report = run_study(make_request(kind, arguments)); });
  }
  if (raised) throw std::move(*raised);
  return {detail::json_text(report), detail::failures(report)};
}

void prepare_folder(const std::string& folder, const std::string& stem) {
  detail::protect_other_files(std::filesystem::path(folder) / (stem + ".json"));
  detail::make_folder(folder);
}

/// Returns notes for the user.
std::vector<std::string> write_report(const std::string& report, const std::string& folder,
                                      const std::string& stem) {
  std::vector<std::string> notes;
  prepare_folder(folder, stem);
  detail::add_to_folder(folder, stem, detail::json_text(Json::parse(report)),
                        [&](const std::string& note) { notes.push_back(note); });
  return notes;
}

}  // namespace

void bind_studies(nb::module_& module) {
  module.def("study", study);
  module.def("prepare_folder", prepare_folder);
  module.def("write_report", write_report, nb::call_guard<nb::gil_scoped_release>());
  module.def("report_text", [](const std::string& report) {
    return report_text(Json::parse(report), detail::Detail::full);
  });
  module.def("report_html",
             [](const std::string& report) { return detail::report_html(Json::parse(report)); });
  module.def("report_csv",
             [](const std::string& report) { return detail::report_csv(Json::parse(report)); });
}

}  // namespace rfde::python
