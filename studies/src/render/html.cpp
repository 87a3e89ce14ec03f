// One page that shows everything without another file, and runs no script.
#include "writers.hpp"

#include <rfde/detail/input_text.hpp>
#include <rfde/detail/unicode.hpp>

#include <fmt/format.h>

#include <algorithm>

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
       margin: 0 auto; padding: 1rem 1.25rem 4rem; overflow-wrap: anywhere; }
h1 { margin: .5rem 0; }
h2 { font-size: 1.25rem; margin: 0 0 .6rem; }
nav ol { columns: 22rem; margin: 0; padding-left: 2rem; }
nav li { break-inside: avoid; margin-right: 2rem; }
section { border-top: 1px solid #ccc; margin-top: 1.25rem; padding-top: .9rem; }
.lead { display: flex; flex-wrap: wrap; gap: .75rem 2rem; align-items: flex-start; }
.lead > div { flex: 1 1 24rem; min-width: 0; }
.lead > figure { flex: 0 1 23rem; min-width: 0; }
.files { font-size: .85rem; margin: .6rem 0; }
.files a { margin-right: .5rem; }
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
        font-variant-numeric: tabular-nums; overflow-wrap: normal; }
th, td { padding: .15rem .6rem; text-align: right; }
th { border-bottom: 1px solid #1a1a1a; vertical-align: bottom; }
td { white-space: nowrap; }
tbody tr:nth-child(even) { background: #f4f4f4; }
.name { text-align: left; }
summary { cursor: pointer; color: #005a94; padding: .15rem 0; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(21rem, 100%), 1fr));
           gap: 1.5rem; margin-top: 1.2rem; }
figure { margin: 0; break-inside: avoid; }
figure img { width: 100%; }
@media print {
  nav, .files, details:not([open]) { display: none; }
  .lead { break-inside: avoid; }
  h2 { break-after: avoid; }
}
</style>
</head>
<body>
<h1 id="top">rfde study</h1>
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

/// Whatever a file's name holds, its address has no scheme, query or fragment.
std::string link_html(const std::string& file, const std::string& words) {
  std::string address;
  for (const char c : file) {
    const bool safe = is_digit(c) || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '-' ||
                      c == '.' || c == '_';
    address += safe ? std::string(1, c) : fmt::format("%{:02X}", static_cast<unsigned char>(c));
  }
  return fmt::format("<a href=\"{}\">{}</a>", address, to_html(one_line(words)));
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
  std::string text = fmt::format(
      "From {}.json. Arithmetic: {}. rfde {} (commit {}), {} {}, {}.", one_line(section.name),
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

std::string figure_html(const Figure& figure, const Drawing& drawing) {
  const std::string caption = to_html(figure.caption);
  Cells links;
  for (const std::string& file : drawing.files) {
    links.push_back(link_html(file, file.ends_with(".pdf")   ? "PDF"
                                    : file.ends_with(".svg") ? "SVG"
                                                             : "gnuplot"));
  }
  return fmt::format(
      "<figure><img alt=\"{}\" src=\"{}\">\n<figcaption>{} {}</figcaption></figure>\n",
      without_tags(caption), data_address(drawing.svg), caption, joined(links, " · "));
}

std::string folded(const std::string& summary, const std::string& html, bool open = false) {
  if (html.empty()) return "";
  return fmt::format("<details{}><summary>{}</summary>\n{}</details>\n", open ? " open" : "",
                     summary, html);
}

std::string files_html(const Section& section) {
  Cells links;
  for (const std::string& file : section.files) links.push_back(link_html(file, file));
  return "<p class=\"files\">" + joined(links, " ") + " <a href=\"#top\">↑ Top</a></p>\n";
}

/// The findings and the first figure are in view. So are the tables, if there is little else.
std::string section_html(const Section& section, std::size_t number, bool alone) {
  const Content& content = section.content;
  Cells figures;
  for (std::size_t i = 0; i < section.drawings.size(); ++i) {
    if (!section.drawings[i].svg.empty())
      figures.push_back(figure_html(content.figures[i], section.drawings[i]));
  }
  std::string tables;
  std::string details = about_html(section);
  for (const Table& table : content.tables)
    (table.is_detail ? details : tables) += table_html(table);
  const Fields warnings = section.report["warnings"].items();
  for (const Field& warning : warnings)
    details += "<p>Warning: " + to_html(warning.text()) + "</p>\n";

  std::string html = fmt::format(
      "<section id=\"study-{}\">\n<h2>{}</h2>\n<div class=\"lead\"><div>\n{}{}</div>\n{}</div>\n",
      number, to_html(content.title), findings_html(content.findings), files_html(section),
      figures.empty() ? "" : figures.front());
  html += folded("Tables", tables, alone || figures.empty());
  if (figures.size() > 1) {
    html += folded(figures.size() == 2 ? "One more figure"
                                       : fmt::format("{} more figures", figures.size() - 1),
                   "<div class=\"figures\">\n" + joined({figures.begin() + 1, figures.end()}, "") +
                       "</div>\n");
  }
  return html + folded(warnings.empty() ? "Details" : "Details and warnings", details) +
         "</section>\n";
}

std::string navigation_html(const std::vector<Section>& sections) {
  std::string html = "<nav aria-label=\"Studies\"><ol>\n";
  for (std::size_t i = 0; i < sections.size(); ++i) {
    const std::string& title = sections[i].content.title;
    const auto has_title = [&](const Section& other) { return other.content.title == title; };
    const bool shared = std::count_if(sections.begin(), sections.end(), has_title) > 1;
    html += fmt::format(
        "<li><a href=\"#study-{}\">{}</a></li>\n", i + 1,
        to_html(shared ? fmt::format("{} ({})", title, one_line(sections[i].name)) : title));
  }
  return html + "</ol></nav>\n";
}

}  // namespace

std::string html_summary(const Content& content) {
  std::string html = "<h4>" + to_html(content.title) + "</h4>\n" + findings_html(content.findings);
  const bool only_details = std::ranges::all_of(content.tables, &Table::is_detail);
  for (const Table& table : content.tables)
    html += table.is_detail == only_details ? table_html(table) : "";
  return "<div>\n" + html + "</div>\n";
}

std::string html_page(const std::vector<Section>& sections,
                      const std::vector<std::string>& messages) {
  std::string html = head;
  for (const std::string& message : messages)
    html += "<p class=\"notice\">" + to_html(message) + "</p>\n";
  html += navigation_html(sections);
  for (std::size_t i = 0; i < sections.size(); ++i)
    html += section_html(sections[i], i + 1, sections.size() == 1);
  return html + "</body>\n</html>\n";
}

}  // namespace rfde::detail::render
