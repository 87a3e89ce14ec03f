// One page that needs no other file and runs no script.
#include "writers.hpp"

#include <fmt/format.h>

namespace rfde::detail::render {
namespace {

constexpr const char* head = R"(<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>rfde study</title>
<link rel="icon" href="data:,">
<style>
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 72rem;
       margin: 0 auto; padding: 1rem 1.25rem 4rem; overflow-wrap: break-word; }
h2 { border-top: 1px solid #ccc; margin-top: 2.5rem; padding-top: 1rem; }
h3 { font-size: 1rem; margin: 1rem 0 .2rem; }
a { color: #005a94; }
sup { line-height: 0; }
ul { margin: 0; padding-left: 1.4rem; max-width: 56rem; }
li.warning { list-style-type: "▲  "; }
li.warning::marker { color: #b34700; font-size: .8em; }
.notice { background: #fff3e0; border-left: 4px solid #b34700; padding: .5rem .8rem; }
.about, figcaption { color: #555; font-size: .85rem; }
.table { overflow-x: auto; margin: 1.2rem 0; }
.table p { font-size: .9rem; margin: 0 0 .3rem; }
table { border-collapse: collapse; border-block: 2px solid #1a1a1a; font-size: .9rem;
        font-variant-numeric: tabular-nums; }
th, td { padding: .15rem .6rem; text-align: right; }
th { border-bottom: 1px solid #1a1a1a; vertical-align: bottom; }
td { white-space: nowrap; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.name { text-align: left; }
summary { cursor: pointer; color: #005a94; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(21rem, 100%), 1fr));
           gap: 1.5rem; margin-top: 1.2rem; }
figure { margin: 0; break-inside: avoid; }
figure img { width: 100%; }
</style>
</head>
<body>
<h1>rfde study</h1>
)";

/// As an image a drawing keeps its own ids, and nothing in it can run.
std::string data_address(const std::string& svg) {
  std::string address = "data:image/svg+xml,";
  for (const char c : svg) {
    const auto byte = static_cast<unsigned char>(c);
    if (byte < ' ') {
      address += ' ';
    } else if (byte > '~' || std::string_view("%#\"&<>").find(c) != std::string_view::npos) {
      address += fmt::format("%{:02X}", byte);
    } else {
      address += c;
    }
  }
  return address;
}

/// For an attribute, where tags are not markup.
std::string without_tags(std::string html) {
  for (std::size_t at = html.find('<'); at != std::string::npos; at = html.find('<', at)) {
    html.erase(at, html.find('>', at) + 1 - at);
  }
  return html;
}

std::string table_html(const Table& table) {
  const auto row_html = [&](const Cells& cells, const char* tag) {
    std::string html = "<tr>";
    for (std::size_t i = 0; i < cells.size(); ++i) {
      html += fmt::format("<{0}{1}>{2}</{0}>", tag, i < table.name_columns ? " class=\"name\"" : "",
                          to_html(cells[i]));
    }
    return html + "</tr>\n";
  };
  std::string html =
      fmt::format("<div class=\"table\"><p>{}</p>\n<table>\n<thead>{}</thead>\n<tbody>\n",
                  to_html(table.caption), row_html(table.header, "th"));
  for (const Cells& row : table.rows) html += row_html(row, "td");
  return html + "</tbody>\n</table></div>\n";
}

std::string findings_html(const std::vector<Finding>& findings) {
  std::string html = "<ul>\n";
  for (const Finding& finding : findings) {
    html += fmt::format("<li{}>{}</li>\n", finding.is_warning ? " class=\"warning\"" : "",
                        to_html(finding.text));
  }
  return html + "</ul>\n";
}

std::string about_html(const Section& section) {
  const Field origin = section.report["provenance"];
  std::string text =
      fmt::format("From {}.json. Arithmetic: {}. rfde {} (commit {}), {} {}, {}.", section.name,
                  origin["precision"].text(), origin["version"].text(), origin["commit"].text(),
                  origin["compiler"].text(), origin["flags"].text(), origin["cpu"].text());
  const Fields series = section.report["series"].items();
  for (const std::string& problem : distinct(series, "problem")) {
    const Field reference = having(series, "problem", problem).front()["reference"];
    if (reference["kind"].text() != "numerical") continue;
    text += fmt::format(" Reference for {}: {}; its estimated error is {}.", problem,
                        reference["description"].text(),
                        scientific(reference["estimated_error"].number()));
  }
  return "<p class=\"about\">" + to_html(text) + "</p>\n";
}

std::string section_html(const Section& section, std::size_t number) {
  const Content& content = section.content;
  std::string html = fmt::format("<h2 id=\"study-{}\">{}</h2>\n{}", number, to_html(content.title),
                                 about_html(section));
  std::string details;
  for (const Table& table : content.tables) (table.is_detail ? details : html) += table_html(table);
  const Fields warnings = section.report["warnings"].items();
  for (const Field& warning : warnings)
    details += "<p>Warning: " + to_html(warning.text()) + "</p>\n";
  if (!details.empty()) {
    html += fmt::format("<details><summary>Details{}</summary>\n{}</details>\n",
                        warnings.empty() ? "" : " and warnings", details);
  }
  html += "<div class=\"figures\">\n";
  for (std::size_t i = 0; i < section.drawings.size(); ++i) {
    if (section.drawings[i].empty()) continue;
    const std::string caption = to_html(content.figures[i].caption);
    html += fmt::format(
        "<figure><img alt=\"{}\" src=\"{}\">\n<figcaption>{} ({}.pdf)</figcaption></figure>\n",
        without_tags(caption), data_address(section.drawings[i]), caption,
        to_html(section.stems[i]));
  }
  return html + "</div>\n";
}

}  // namespace

std::string html_page(const std::vector<Section>& sections,
                      const std::vector<std::string>& messages) {
  std::string html = head;
  for (const std::string& message : messages)
    html += "<p class=\"notice\">" + to_html(message) + "</p>\n";
  html += "<h2>Findings</h2>\n";
  for (std::size_t i = 0; i < sections.size(); ++i) {
    const Content& content = sections[i].content;
    if (content.findings.empty()) continue;
    html += fmt::format("<h3><a href=\"#study-{}\">{}</a></h3>\n{}", i + 1, to_html(content.title),
                        findings_html(content.findings));
  }
  for (std::size_t i = 0; i < sections.size(); ++i) html += section_html(sections[i], i + 1);
  return html + "</body>\n</html>\n";
}

}  // namespace rfde::detail::render
