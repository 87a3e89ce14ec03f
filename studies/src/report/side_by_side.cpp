// Sets two stored reports side by side. It runs nothing and judges nothing.
#include <rfde/detail/provenance.hpp>
#include <rfde/detail/report.hpp>

#include "text_table.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

namespace rfde::detail {
namespace {

/// The values of a report under their subject and quantity, in the report's order.
using Facts = std::vector<std::pair<std::array<std::string, 2>, Json>>;

/// Adds the plain values of an object, and those of its objects under such names as "error.end".
void add_values(Facts& facts, const std::string& subject, const std::string& prefix,
                const Json& object, const std::vector<std::string>& keys) {
  for (const std::string& key : keys) {
    if (!object.contains(key)) continue;
    const Json& value = object[key];
    if (value.is_primitive()) facts.push_back({{subject, prefix + key}, value});
    if (!value.is_object()) continue;
    for (const auto& item : value.items()) {
      if (item.value().is_primitive())
        facts.push_back({{subject, prefix + key + "." + item.key()}, item.value()});
    }
  }
}

void add_series(Facts& facts, const std::string& subject, const Json& series) {
  add_values(facts, subject, "", series, {"verdict", "standing", "precision", "observed_order"});
  for (const Json& target : series.value("to_reach", Json::array())) {
    add_values(facts, subject, "to reach " + cell(target.at("error")) + ": ", target,
               {"reach", "evaluations", "seconds"});
  }
  for (const Json& run : series.at("runs")) {
    const std::string name = run.contains("tolerance") ? "tolerance " + cell(run["tolerance"])
                                                       : cell(run.at("steps")) + " steps";
    if (run.at("status") != "success") add_values(facts, subject, name + ": ", run, {"status"});
    add_values(facts, subject, name + ": error.", run.at("error"), {"uniform"});
    add_values(facts, subject, name + ": ", run, {"evaluations"});
  }
}

void add_curve(Facts& facts, const std::string& subject, const Json& curve) {
  const std::string name = cell(curve.at("steps")) + " steps: ";
  add_values(facts, subject, name, curve, {"status"});
  add_values(facts, subject, name, curve.at("growth"), {"verdict", "rate"});
  if (const Json& errors = curve.at("error"); !errors.empty())
    facts.push_back({{subject, name + "last error"}, errors.back()});
}

void add_all_values(Facts& facts, const std::string& subject, const Json& object) {
  const std::set<std::string> frame{"schema", "provenance", "name",    "title",
                                    "method", "problem",    "position"};
  std::vector<std::string> keys;
  for (const auto& item : object.items()) {
    if (!frame.contains(item.key())) keys.push_back(item.key());
  }
  add_values(facts, subject, "", object, keys);
}

/// With `anonymous`, the method is no part of a subject's name.
Facts facts_of(const Json& report, bool anonymous) {
  const auto subject = [&](const Json& entry) {
    std::string name;
    for (const char* key : {"method", "solver", "problem", "target_error"}) {
      if (entry.contains(key) && !(anonymous && key == std::string_view("method")))
        name += (name.empty() ? "" : ", ") + cell(entry[key]);
    }
    return name.empty() && &entry != &report ? cell(entry.value("name", Json(""))) : name;
  };
  const auto entries = [&](const char* key) { return report.value(key, Json::array()); };
  Facts facts;
  for (const Json& series : entries("series")) add_series(facts, subject(series), series);
  for (const Json& curve : entries("curves")) add_curve(facts, subject(curve), curve);
  for (const char* list : {"analyses", "methods", "problems", "ratios", "cases"}) {
    for (const Json& entry : entries(list)) add_all_values(facts, subject(entry), entry);
  }
  add_all_values(facts, subject(report), report);
  const Json components = entries("components");
  for (std::size_t i = 0; i < components.size(); ++i)
    facts.push_back(
        {{subject(report), cell(components[i]) + " at the end"}, report.at("x_end").at(i)});
  return facts;
}

/// The name of the one method in a report; empty if it has several, or none.
std::string only_method(const Json& report) {
  std::set<std::string> names;
  if (report.contains("method")) names.insert(cell(report["method"]));
  for (const char* list : {"series", "curves"}) {
    for (const Json& entry : report.value(list, Json::array()))
      names.insert(cell(entry.at("method")));
  }
  return names.size() == 1 ? *names.begin() : "";
}

Json side_json(const std::string& file, const Json& report) {
  const Json& origin = report.at("provenance");
  Json side{{"file", file}, {"version", origin.at("version")}, {"commit", origin.at("commit")}};
  if (const std::string method = only_method(report); !method.empty()) side["method"] = method;
  return side;
}

/// The keys of the two requests that differ.
Json differing_keys(const Json& a, const Json& b) {
  const Json& first = a.at("provenance").at("request");
  const Json& second = b.at("provenance").at("request");
  Json both = first;
  both.update(second);
  Json keys = Json::array();
  for (const auto& item : both.items()) {
    if (first.value(item.key(), Json()) != second.value(item.key(), Json()))
      keys.push_back(item.key());
  }
  return keys;
}

std::string value_cell(const Json& row, const char* side) {
  // Enough to show a change that is more than rounding.
  const char* const format = ".10g";
  if (!row.contains(side)) return "absent";
  return row[side].is_boolean() ? row[side].dump() : cell(row[side], format);
}

std::string change_cell(const Json& row) {
  if (row.at("changed") == false) return "";
  const Json a = row.value("a", Json());
  const Json b = row.value("b", Json());
  if (!a.is_number() || !b.is_number()) return "differs";
  const double ratio = b.get<double>() / a.get<double>();
  // A ratio this near 1 would print as 1.
  constexpr double near_one = 0.01;
  const bool is_order = row.at("quantity").get<std::string>().find("order") != std::string::npos;
  if (is_order || !(ratio > 0) || !std::isfinite(ratio) || std::abs(ratio - 1) < near_one)
    return fmt::format("{:+.3g}", b.get<double>() - a.get<double>());
  return fmt::format("x {:.3g}", ratio);
}

}  // namespace

Json side_by_side(const std::string& file_a, const Json& a, const std::string& file_b,
                  const Json& b) {
  const auto kind = [](const Json& report) {
    return report.at("provenance").at("request").at("study").get<std::string>();
  };
  if (kind(a) != kind(b)) {
    throw InputError(
        fmt::format("{} is a report of {} and {} one of {}, so they cannot be compared", file_a,
                    in_quotes(kind(a)), file_b, in_quotes(kind(b))));
  }
  // Two reports of one method each are compared even if the methods have different names.
  const bool anonymous =
      !only_method(a).empty() && !only_method(b).empty() && only_method(a) != only_method(b);
  std::vector<Json> rows;
  std::map<std::array<std::string, 2>, std::size_t> places;
  std::map<std::string, std::size_t> subjects;
  for (const auto& [side, report] : {std::pair{"a", &a}, std::pair{"b", &b}}) {
    for (const auto& [name, value] : facts_of(*report, anonymous)) {
      const auto [place, is_new] = places.emplace(name, rows.size());
      if (is_new) rows.push_back({{"subject", name[0]}, {"quantity", name[1]}});
      subjects.emplace(name[0], subjects.size());
      rows[place->second][side] = value;
    }
  }
  for (Json& row : rows)
    row["changed"] = !row.contains("a") || !row.contains("b") || row["a"] != row["b"];
  const auto rank = [&](const Json& row) { return subjects.at(row["subject"].get<std::string>()); };
  std::stable_sort(rows.begin(), rows.end(),
                   [&](const Json& one, const Json& other) { return rank(one) < rank(other); });
  const Json body{{"a", side_json(file_a, a)},
                  {"b", side_json(file_b, b)},
                  {"requests_differ_in", differing_keys(a, b)},
                  {"rows", rows}};
  return make_report("compare", body, "double", {{"study", "compare"}});
}

std::string side_by_side_text(const Json& report) {
  std::string text;
  for (const auto& [letter, key] : {std::pair{"A", "a"}, std::pair{"B", "b"}}) {
    const Json& side = report.at(key);
    text += fmt::format("{}: {} (rfde {}, {}){}\n", letter, cell(side.at("file")),
                        cell(side.at("version")), cell(side.at("commit")),
                        side.contains("method") ? ", " + cell(side["method"]) : "");
  }
  if (const Json& keys = report.at("requests_differ_in"); !keys.empty())
    text += "The requests differ in: " + printable(listing(keys)) + "\n";
  const Json& rows = report.at("rows");
  std::size_t changed = 0;
  for (auto row = rows.begin(); row != rows.end();) {
    const Json& subject = row->at("subject");
    TextTable table({"", "A", "B", "B against A"}, "lr");
    for (; row != rows.end() && row->at("subject") == subject; ++row) {
      table.add({cell(row->at("quantity")), value_cell(*row, "a"), value_cell(*row, "b"),
                 change_cell(*row)});
      changed += row->at("changed") == true ? 1 : 0;
    }
    text += "\n" + cell(subject) + "\n" + table.text();
  }
  return text + fmt::format("\n{} of {} values differ.\n", changed, rows.size());
}

}  // namespace rfde::detail
