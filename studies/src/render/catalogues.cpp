// The lists of methods and of problems.
#include "content.hpp"

namespace rfde::detail::render {

Content methods_content(const Field& report) {
  Table table{"The methods, with the orders that are proved at least.",
              {"method", "kind", "evaluations per step", "uniform order", "discrete order",
               "stage order", "classical order", "zero-stability"}};
  for (const Field& entry : report.at("methods").items()) {
    Cells row{entry["name"].text(), std::string(entry["implicit"].is_true() ? "implicit " : "") +
                                        (entry["two_step"].is_true() ? "two-step" : "one-step")};
    for (const char* key : {"evaluations_per_step", "uniform_order", "discrete_order",
                            "uniform_stage_order", "classical_order"}) {
      row.push_back(fixed(entry[key].number(), 0));
    }
    row.push_back(entry["zero_stability"].text());
    table.rows.push_back(std::move(row));
  }
  return {.title = "Methods", .tables = {table}};
}

Content problems_content(const Field& report) {
  Table table{
      "The reference problems.", {"problem", "delay", "dimension", "interval", "closed form"}, 2};
  for (const Field& entry : report.at("problems").items()) {
    Cells ends;
    for (const Field& end : entry["interval"].items()) ends.push_back(general(end.number()));
    table.rows.push_back({entry["name"].text(), entry["delay_kind"].text(),
                          fixed(entry["dimension"].number(), 0), "[" + joined(ends, ", ") + "]",
                          entry["exact_solution"].is_true() ? "yes" : "no"});
  }
  return {.title = "Problems", .tables = {table}};
}

}  // namespace rfde::detail::render
