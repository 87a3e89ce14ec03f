// The analysis of methods, with their stability regions.
#include "layout.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

namespace rfde::detail::render {
namespace {

using Outline = std::vector<Point>;

Outline outline_of(const Field& curve) {
  Outline outline;
  for (const Field& point : curve.items()) {
    const Fields pair = point.items();
    if (pair.size() == 2) outline.push_back({pair[0].number(), pair[1].number()});
  }
  return outline;
}

std::vector<Outline> closed_outlines(const Field& curves) {
  std::vector<Outline> outlines;
  for (const Field& curve : curves.items()) {
    Outline outline = outline_of(curve);
    if (outline.size() < 3) continue;
    outline.push_back(outline.front());
    outlines.push_back(std::move(outline));
  }
  return outlines;
}

bool encloses(const Outline& outline, const Point& point) {
  bool inside = false;
  for (std::size_t i = 1; i < outline.size(); ++i) {
    const Point& a = outline[i - 1];
    const Point& b = outline[i];
    if ((a.y > point.y) != (b.y > point.y) &&
        point.x < a.x + (b.x - a.x) * (point.y - a.y) / (b.y - a.y))
      inside = !inside;
  }
  return inside;
}

/// Paints from the outside in, so that holes come out white.
void add_shading(Figure& figure, const std::vector<Outline>& outlines) {
  std::vector<std::vector<const Outline*>> by_depth(outlines.size());
  for (const Outline& outline : outlines) {
    const auto depth = std::count_if(outlines.begin(), outlines.end(), [&](const Outline& other) {
      return &other != &outline && encloses(other, outline.front());
    });
    by_depth[depth].push_back(&outline);
  }
  for (std::size_t depth = 0; depth < by_depth.size(); ++depth) {
    for (const Outline* outline : by_depth[depth]) {
      figure.curves.push_back(
          {"", depth % 2 == 0 ? Curve::Look::shaded : Curve::Look::cleared, 0, *outline});
    }
  }
}

double distance_from_origin(const Point& point) {
  return std::max(std::abs(point.x), std::abs(point.y));
}

/// Shows the box between two corners, which lies well inside the cut of every unbounded region.
void set_view(Figure& figure, const Point& low, const Point& high) {
  for (Curve& curve : figure.curves) curve.sets_range = false;
  figure.curves.push_back(
      {"", Curve::Look::guide, 0, {low, {std::numeric_limits<double>::quiet_NaN(), 0}, high}});
}

/// The cut is no boundary, and would take the marks of a line.
void drop_cut(Curve& curve, double cut) {
  std::vector<Point> kept;
  for (const Point& point : curve.points) {
    if (!std::isnan(point.x) && distance_from_origin(point) < cut / 2) {
      kept.push_back(point);
    } else if (!kept.empty() && !std::isnan(kept.back().x)) {
      kept.push_back({std::numeric_limits<double>::quiet_NaN(), 0});
    }
  }
  curve.points = std::move(kept);
}

/// The view holds the origin, and every outline that closes long before the cut.
void view_islands(Figure& figure, double cut) {
  // For a region without such an outline, such as a half-plane.
  constexpr double plain_view = 10;
  Point low{0, 0};
  Point high{0, 0};
  for (const Curve& curve : figure.curves) {
    Outline outline;
    for (const Point& point : curve.points) {
      if (!std::isnan(point.x)) {
        outline.push_back(point);
        continue;
      }
      const bool island = std::all_of(outline.begin(), outline.end(), [&](const Point& p) {
        return distance_from_origin(p) < cut / 4;
      });
      for (const Point& p : island ? outline : Outline()) {
        low = {std::min(low.x, p.x), std::min(low.y, p.y)};
        high = {std::max(high.x, p.x), std::max(high.y, p.y)};
      }
      outline.clear();
    }
  }
  if (low.x == high.x)
    return set_view(figure, {-plain_view, -plain_view}, {plain_view, plain_view});
  // Some of the left half-plane belongs in the picture.
  set_view(figure, {std::min(low.x, -high.x / 4), low.y}, high);
}

void add_boundary(Figure& figure, const std::vector<Outline>& outlines, const std::string& label,
                  const Style& style) {
  Curve curve{outlines.empty() ? label + " (empty)" : label, Curve::Look::line, style};
  for (const Outline& outline : outlines) {
    curve.points.insert(curve.points.end(), outline.begin(), outline.end());
    curve.points.push_back({std::numeric_limits<double>::quiet_NaN(), 0});
  }
  figure.curves.push_back(std::move(curve));
}

std::string equation(const std::string& right_side) { return symbol("x") + "′ = " + right_side; }

/// Where a region is cut off; NaN if it is bounded.
double cut_of(const Field& analysis) { return analysis["stability_region_cut"].number(); }

std::string stable_side(const Group& group) {
  if (group.entries.size() == 1) return "the method is stable in the shaded region";
  Cells outside;
  for (std::size_t i = 0; i < group.entries.size(); ++i) {
    if (!std::isnan(cut_of(group.entries[i]))) outside.push_back(group.labels[i]);
  }
  if (outside.empty()) return "each method is stable inside its curve";
  const std::string side = "outside a closed curve, and to the left of an open one";
  if (outside.size() == group.entries.size()) return "each method is stable " + side;
  return "stability lies " + side + " for " + enumeration(outside) +
         ", and inside the curve for the others";
}

Figure region_figure(const Group& group, const std::string& name) {
  const bool single = group.entries.size() == 1;
  Figure figure{name + (group.name.empty() ? "" : "-" + group.name),
                single ? group.labels[0] : "",
                fmt::format("Stability for {}: {}.", equation(symbol("λx")), stable_side(group)),
                {"Re " + symbol("hλ")},
                {"Im " + symbol("hλ")}};
  figure.equal_scales = figure.zero_axes = true;
  double cut = std::numeric_limits<double>::quiet_NaN();
  for (std::size_t i = 0; i < group.entries.size(); ++i) {
    cut = std::fmin(cut, cut_of(group.entries[i]));
    const std::vector<Outline> outlines = closed_outlines(group.entries[i]["stability_region"]);
    if (single) add_shading(figure, outlines);
    add_boundary(figure, outlines, single ? "" : group.labels[i],
                 single ? Style() : group.styles[i]);
  }
  if (std::isnan(cut)) return figure;
  view_islands(figure, cut);
  for (Curve& curve : figure.curves) {
    if (curve.look == Curve::Look::line) drop_cut(curve, cut);
  }
  return figure;
}

/// Bounded regions and unbounded ones have other sizes and senses, so they share a figure only if
/// the report's groups say so.
void add_region_figures(const Fields& analyses, std::vector<Figure>& figures) {
  constexpr std::size_t most_regions = 4;
  Fields bounded;
  Fields unbounded;
  for (const Field& entry : analyses) {
    const bool grouped = !entry.report()["groups"].is_null();
    (grouped || std::isnan(cut_of(entry)) ? bounded : unbounded).push_back(entry);
  }
  for (const Group& group : groups_of(bounded, most_regions))
    figures.push_back(region_figure(group, "region"));
  for (const Group& group : groups_of(unbounded, most_regions))
    figures.push_back(region_figure(group, bounded.empty() ? "region" : "unbounded-region"));
}

Figure delay_figure(const Field& analysis, const Field& region) {
  const std::string method = analysis["method"].text();
  const std::string ratio = fmt::format("{:.6g}", region["ratio"].number());
  Figure figure{"delay-" + slug(method + " " + ratio),
                method + ", τ/h = " + ratio,
                fmt::format("Stability for {}: {} with {} = {} is stable in the shaded region, and "
                            "the equation to the left of the bold line.",
                            equation(symbol("ax") + " + " + symbol("bx") + "(" + symbol("t") +
                                     " − " + symbol("τ") + ")"),
                            method, symbol("τ/h"), ratio),
                {symbol("aτ")},
                {symbol("bτ")}};
  figure.zero_axes = true;
  const std::vector<Outline> outlines = closed_outlines(region["boundary"]);
  add_shading(figure, outlines);
  figure.curves.push_back(
      {"equation", Curve::Look::bold_line, 0, outline_of(region["equation_boundary"]), false});
  add_boundary(figure, outlines, "method", {});
  if (const double cut = region["cut"].number(); !std::isnan(cut)) {
    // The margins of the axes must stay inside the cut too.
    const double view = 0.85 * cut;
    set_view(figure, {-view, -view}, {view, view});
  }
  if (const Field point = region["point"]; !point.is_null()) {
    figure.curves.push_back({point["stable"].is_true() ? "stable point" : "unstable point",
                             Curve::Look::marks,
                             0,
                             {{point["a"].number(), point["b"].number()}},
                             region["cut"].is_null()});
  }
  // The corner of the equation's region belongs in every such figure.
  figure.curves.push_back({"", Curve::Look::guide, 0, {{1.2, -1}}});
  return figure;
}

/// Marked where it rests on rounded coefficients, or may be higher.
std::string classical_cell(const Field& entry) {
  const Field proof = entry["classical_proof"];
  if (proof.is_null()) return no_value;
  const double digits = proof["digits"].number();
  return (proof["sharp"].is_true() ? "" : "≥ ") + fixed(entry["classical_order"].number(), 0) +
         (std::isnan(digits) ? "" : " (" + fixed(digits, 0) + " digits)");
}

Table order_table(const Fields& analyses) {
  Table table{
      "The classical order, which holds without a delay; the orders that are proved at least with "
      "any delay; and the error constant at the end of a step.",
      {"method", "stages", "classical order", "uniform order", "discrete order", "stage order",
       "error constant"}};
  Cells irrational;
  for (const Field& entry : analyses) {
    Cells row{entry["method"].text(), fixed(entry["stages"].number(), 0), classical_cell(entry)};
    for (const char* key : {"uniform_order", "discrete_order", "uniform_stage_order"}) {
      row.push_back(fixed(entry[key].number(), 0));
    }
    row.push_back(scientific(entry["error_constant"]["value"].number(), 2));
    if (entry["arithmetic"].text() != "exact") irrational.push_back(row.front());
    table.rows.push_back(std::move(row));
  }
  if (!irrational.empty()) {
    table.caption +=
        " The irrational coefficients of " + enumeration(irrational) + " have 130 digits.";
  }
  return table;
}

Table claim_table(const Fields& analyses) {
  Table table{"The orders that the sources claim, beside the computed ones.",
              {"method", "order", "claimed", "computed", "verdict"},
              2};
  for (const Field& entry : analyses) {
    for (const Field& claim : entry["claims"].items()) {
      table.rows.push_back({entry["method"].text(), claim["order"].text(),
                            fixed(claim["claimed"].number(), 0),
                            fixed(claim["computed"].number(), 0), claim["verdict"].text()});
    }
  }
  return table;
}

/// A stability interval is null where it is infinite.
std::string interval_cell(const Field& interval) {
  return interval.is_null() ? "∞" : fixed(interval.number(), 3);
}

Table implicit_table(const Fields& analyses) {
  Table table{"The implicit methods on " + equation(symbol("λx")) + ".",
              {"method", "A-stable", "spectral radius at infinity"}};
  for (const Field& entry : analyses) {
    if (!entry["implicit"].is_true()) continue;
    table.rows.push_back({entry["method"].text(), entry["a_stable"].is_true() ? "yes" : "no",
                          interval_cell(entry["spectral_radius_at_infinity"])});
  }
  return table;
}

Table stability_table(const Fields& analyses) {
  Table table{"Zero-stability, and the stability intervals for " + equation(symbol("λx")) + ".",
              {"method", "zero-stability", "parasitic root", "real interval", "imaginary interval",
               "real, per evaluation"}};
  for (const Field& entry : analyses) {
    Cells row{entry["method"].text(), entry["zero_stability"].text(),
              fixed(entry["parasitic_root"].number(), 3)};
    for (const char* key : {"real_stability_interval", "imaginary_stability_interval",
                            "real_interval_per_evaluation"}) {
      row.push_back(interval_cell(entry[key]));
    }
    table.rows.push_back(std::move(row));
  }
  return table;
}

std::string summary(const Field& entry) {
  if (entry["implicit"].is_true()) {
    return fmt::format(
        "{} has at least the uniform order {} and the stage order {}. It is implicit and "
        "{}A-stable, with the spectral radius {} at infinity.",
        entry["method"].text(), fixed(entry["uniform_order"].number(), 0),
        fixed(entry["uniform_stage_order"].number(), 0), entry["a_stable"].is_true() ? "" : "not ",
        interval_cell(entry["spectral_radius_at_infinity"]));
  }
  return fmt::format(
      "{} has at least the uniform order {} and the stage order {}, and the real stability "
      "interval {}. Evaluations of f per step: {}.",
      entry["method"].text(), fixed(entry["uniform_order"].number(), 0),
      fixed(entry["uniform_stage_order"].number(), 0),
      interval_cell(entry["real_stability_interval"]),
      fixed(entry["evaluations_per_step"].number(), 0));
}

void add_order_findings(const Fields& analyses, std::vector<Finding>& findings) {
  Cells gaps;
  std::size_t confirmed = 0;
  std::size_t claimed = 0;
  for (const Field& entry : analyses) {
    const std::string method = entry["method"].text();
    const double classical = entry["classical_order"].number();
    if (const double delay = entry["convergence_order"].number(); delay > 0 && delay < classical) {
      gaps.push_back(fmt::format("{} ({} against {}{})", method, delay,
                                 entry["classical_proof"]["sharp"].is_true() ? "" : "at least ",
                                 classical));
    }
    if (const std::string note = entry["classical_proof"]["note"].text(); !note.empty()) {
      findings.push_back({fmt::format("{}: {}", method, note)});
    }
    for (const Field& claim : entry["claims"].items()) {
      ++claimed;
      if (claim["verdict"].text() == "confirmed") {
        ++confirmed;
        continue;
      }
      findings.push_back({fmt::format("The claim that {} has the {} order {} is {}: {}.", method,
                                      claim["order"].text(), fixed(claim["claimed"].number(), 0),
                                      claim["verdict"].text(), claim["note"].text()),
                          true});
    }
  }
  if (confirmed > 0) {
    findings.push_back(
        {fmt::format("Claimed orders that are confirmed: {} of {}.", confirmed, claimed)});
  }
  if (gaps.empty()) return;
  findings.push_back({"The order proved for general delays is below the classical order for " +
                      enumeration(gaps) +
                      ". Without a delay the errors of the stages cancel. A delay shorter than the "
                      "step reads the stage functions between their ends, where they do not."});
}

Finding derivation_finding(const Field& entry) {
  std::string text = entry["method"].text() + " is a plain Butcher tableau.";
  for (const Field& sentence : entry["derived"].items()) text += " " + sentence.text();
  return {text};
}

std::vector<Finding> findings_of(const Fields& analyses) {
  std::vector<Finding> findings;
  const Fields strong = having(analyses, "zero_stability", "strong");
  if (analyses.size() <= 2) {
    for (const Field& entry : analyses) {
      findings.push_back({summary(entry)});
      if (!entry["derived"].items().empty()) findings.push_back(derivation_finding(entry));
    }
  } else if (!strong.empty()) {
    const auto best =
        std::max_element(strong.begin(), strong.end(), [](const Field& a, const Field& b) {
          return a["uniform_order"].number() < b["uniform_order"].number();
        });
    findings.push_back({fmt::format(
        "{} of {} methods are strongly zero-stable. At the highest order among them, {}",
        strong.size(), analyses.size(), summary(*best))});
  }
  for (const Field& entry : analyses) {
    const std::string stability = entry["zero_stability"].text();
    if (stability == "strong") continue;
    findings.push_back(
        {fmt::format("{} is {} zero-stable: its parasitic root is {}.", entry["method"].text(),
                     stability == "weak" ? "only weakly" : "not",
                     general(entry["parasitic_root"].number(), 6)),
         true});
  }
  add_order_findings(analyses, findings);
  return findings;
}

Finding point_finding(const Field& analysis, const Field& region) {
  const Field point = region["point"];
  const bool stable = point["stable"].is_true();
  return {fmt::format("At {} = {} and {} = {}, {} with {} = {} is {}.", symbol("aτ"),
                      general(point["a"].number()), symbol("bτ"), general(point["b"].number()),
                      analysis["method"].text(), symbol("τ/h"), general(region["ratio"].number()),
                      stable ? "stable"
                             : fmt::format("unstable: errors grow like exp({} {})",
                                           general(point["growth_rate"].number()), symbol("t/τ"))),
          !stable};
}

}  // namespace

Content analysis_content(const Field& report) {
  const Fields analyses = analyses_of(report);
  Content content{"Order conditions and stability",
                  findings_of(analyses),
                  {order_table(analyses), stability_table(analyses), implicit_table(analyses),
                   claim_table(analyses)}};
  add_region_figures(analyses, content.figures);
  for (const Field& analysis : analyses) {
    for (const Field& region : analysis["delay_regions"].items()) {
      if (!region["point"].is_null()) content.findings.push_back(point_finding(analysis, region));
      if (!region["boundary"].items().empty())
        content.figures.push_back(delay_figure(analysis, region));
    }
  }
  return content;
}

}  // namespace rfde::detail::render
