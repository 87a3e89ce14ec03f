#include <rfde/detail/registry.hpp>

#include "render/content.hpp"
#include "render/csv.hpp"
#include "report/study_report.hpp"
#include "report/text_table.hpp"
#include "request/readers.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>

namespace rfde::detail {
namespace {

std::vector<Study> make_studies() {
  constexpr auto toggle = Key::Kind::toggle;
  constexpr auto single = Key::Kind::single;
  constexpr auto list = Key::Kind::list;
  // clang-format off
  const Key methods{"method", list, "M,...", "Names, method files, 'all', or 'auto' (the default: the solver chooses)"};
  const Key solvers{"solver", list, "FILE,...", "Solver files: other programs to study, beside or instead of methods"};
  const Key time_limit{"time-limit", single, "SECONDS", "How long an outside solver may take for one run (default: 30)"};
  const Key problems{"problem", list, "P,...", "Names or model files"};
  const Key steps{"steps", list, "N,...", "Step counts (default: a sweep that suits the case)"};
  const Key max_steps{"max-steps", single, "N", "The most adaptive steps"};
  const Key start{"start", single, "starter|exact", "Where a two-step method's first step comes from"};
  const Key set{"set", list, "NAME=VALUE", "A parameter of the problem; may be repeated"};
  const Key until{"until", single, "T", "The end of the interval"};
  const Key precision{"precision", single, "double|quad", "The arithmetic"};
  const Key quad_if_needed{"quad-if-needed", toggle, "", "Go on in quad where double is not enough (the default without --precision)"};
  const Key group{"group", Key::Kind::groups, "M,...", "Methods that share a figure; may be repeated"};
  return {
      {30, "order", "Measure the order of convergence",
       "rfde order --method tsglm5,maset4 --problem sine --steps 50,100,200,400",
       {methods, solvers, problems, steps, start,
        {"local", toggle, "", "The errors of one step from exact data (in quad by default)"},
        {"ignore-breaks", toggle, "", "Step over the breaking points"},
        set, until, precision, quad_if_needed, time_limit, group},
       "", "", read_order, order_report, {"rfde.order"}, order_text, order_csv, render::order_content},
      {31, "stiff", "Measure the order when the stiffness grows as the step shrinks",
       "rfde stiff --method tsglm5,maset5 --z -0.2 --steps 100,200,400,800",
       {methods,
        {"problem", list, "P,...", "Scalar problems with an exact solution (default: stiff-sine)"},
        steps, start,
        {"z", single, "Z", "The fixed product of step and eigenvalue (default: -0.2)"},
        {"z-values", list, "Z,...", "That product in the sweep at a fixed step (default: -0.025 to -3.2, and on to -1e6 for implicit methods)"},
        {"fixed-steps", single, "N", "The step count of that sweep (default: 100)"},
        {"parameter", single, "NAME", "The parameter that sets the stiffness (default: the first)"},
        set, until, precision, quad_if_needed, group},
       "", "stiff-sine", read_stiff, stiff_report, {"rfde.stiff"}, stiff_text, stiff_csv, render::stiff_content},
      {33, "work", "Measure evaluations and time against the error",
       "rfde work --method tsglm5,maset4 --problem sine --tolerances 1e-4,1e-6,1e-8",
       {methods, solvers, problems,
        {"steps", list, "N,...", "Fixed steps instead of tolerances"},
        {"tolerances", list, "TOL,...", "rtol = atol (default: 1e-3 to 1e-13 in quarter decades)"},
        {"verify", toggle, "", "Measure verified solves"},
        max_steps, set, until, precision, time_limit, group},
       "", "", read_work, work_report, {"rfde.work"}, work_text, work_csv, render::work_content},
      {32, "longrun", "Measure how the error grows with time",
       "rfde longrun --method tsglm4 --problem forced-feedback --steps 2000,2200",
       {methods,
        {"problem", list, "P,...", "Names or model files (default: forced-feedback)"},
        {"steps", list, "N,...", "Step counts (default: 10 and 11 steps in the delay)"},
        start, set, until, precision, group},
       "", "forced-feedback", read_steps, longrun_report, {"rfde.longrun"}, longrun_text, longrun_csv, render::long_run_content},
      {40, "analyze", "Prove a method's orders and find its stability regions",
       "rfde analyze tsglm4 --ratio 10,11 --point 0,-1",
       {{"method", list, "METHOD", "A name, a method file, or 'all'; several with commas"},
        {"ratio", list, "R,...", "Map the region for x' = a x + b x(t - tau) at tau/h = R"},
        {"point", list, "A,B", "With --ratio: the growth rate at (a tau, b tau)"},
        group},
       "method", "", read_analyze, analysis_report, {"rfde.analysis", "rfde.analyses"}, analysis_text, analysis_csv, render::analysis_content},
      {10, "solve", "Solve a problem; adaptively unless --steps is given",
       "rfde solve mackey-glass --rtol 1e-9 --csv x.csv --plot x.svg",
       {{"problem", single, "PROBLEM", "A name or a model file"},
        {"method", single, "M", "A name or a method file (default: 'auto', which turns implicit where that is cheaper)"},
        {"steps", single, "N", "Fixed steps instead of tolerances"},
        {"rtol", list, "R,...", "Relative tolerance, for all components or for each (default: 1e-6)"},
        {"atol", list, "A,...", "Absolute tolerance, likewise (default: 1e-6, or rtol if that is smaller)"},
        {"no-verify", toggle, "", "Solve once, without estimating the true error"},
        {"at", list, "T,...", "Output times"},
        {"points", single, "N", "Equally spaced output times (default: 1001, of which the table shows 21)"},
        {"max-step", single, "H", "The longest adaptive step"},
        max_steps, set, until, precision},
       "problem", "", read_solve, solve_report, {"rfde.solve"}, solve_text, solve_csv, render::solve_content},
      {11, "sweep", "Solve for many values of a parameter, and find the extrema of each solution",
       "rfde sweep mackey-glass --vary tau=2:30:200 --until 3000 --plot diagram.svg",
       {{"problem", single, "PROBLEM", "A name or a model file"},
        {"vary", single, "NAME=FROM:TO:COUNT", "The parameter, and its equally spaced values"},
        {"of", single, "EXPRESSION", "What the extrema are of (default: the first component)"},
        {"transient", single, "T", "How long after the start they count (default: half of the interval)"},
        {"method", single, "M", "A name or a method file (default: the solver's choice)"},
        {"steps", single, "N", "Fixed steps instead of tolerances"},
        {"rtol", list, "R,...", "Relative tolerance, for all components or for each (default: 1e-6)"},
        {"atol", list, "A,...", "Absolute tolerance, likewise (default: 1e-6, or rtol if that is smaller)"},
        {"verify", toggle, "", "Verify each solve; a chaotic one cannot be"},
        {"max-step", single, "H", "The longest adaptive step"},
        max_steps, set, until, precision},
       "problem", "", read_sweep, sweep_report, {"rfde.sweep"}, sweep_text, sweep_csv, render::sweep_content},
  };
  // clang-format on
}

}  // namespace

bool Study::takes(const std::string& key) const {
  return std::any_of(keys.begin(), keys.end(), [&](const Key& own) { return own.name == key; });
}

const std::vector<Study>& studies() {
  static const std::vector<Study> all = make_studies();
  return all;
}

const Study& study_named(const std::string& name) {
  for (const Study& study : studies()) {
    if (study.name == name) return study;
  }
  throw std::logic_error("there is no study named " + name);
}

const Study* study_of(const Json& report) {
  const Json& schema = report.at("schema").at("name");
  for (const Study& study : studies()) {
    for (const std::string& name : study.reports) {
      if (schema == name) return &study;
    }
  }
  return nullptr;
}

Json run_study(const Request& request) { return study_named(request.study).run(request); }

}  // namespace rfde::detail
