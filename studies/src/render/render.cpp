// Writes the files of a folder of reports.
#include <rfde/detail/atomic_write.hpp>
#include <rfde/detail/input_text.hpp>
#include <rfde/detail/registry.hpp>
#include <rfde/detail/render.hpp>

#include "layout.hpp"
#include "writers.hpp"

#include <fmt/format.h>

#include <set>

namespace rfde::detail {
namespace render {

std::string kind_of(const Field& report) {
  const std::string name = report.at("schema").at("name").text();
  return name.substr(name.find('.') + 1);
}

Fields analyses_of(const Field& report) {
  return kind_of(report) == "analyses" ? report.at("analyses").items() : Fields{report};
}

namespace {

constexpr const char* gnuplot_missing =
    "gnuplot was not found, so no figures were drawn; install it (Debian: gnuplot-nox)";

Content content_by_kind(const Field& report) {
  const std::string kind = kind_of(report);
  if (const Study* study = study_of(report.json())) return study->content(report);
  if (kind == "bench") return bench_content(report);
  if (kind == "methods") return methods_content(report);
  if (kind == "problems") return problems_content(report);
  throw std::invalid_argument("a report of the kind " + in_quotes(kind) + " has nothing to draw");
}

Content content_of(const Field& report) {
  Content content = content_by_kind(report);
  if (const std::string title = report["title"].text(); !title.empty()) content.title = title;
  std::erase_if(content.tables, [](const Table& table) { return table.rows.empty(); });
  std::erase_if(content.figures, [](const Figure& figure) { return !has_points(figure); });
  return content;
}

/// Nothing without gnuplot. Throws GnuplotError.
std::optional<std::string> drawing_of(const Figure& figure, Format format) {
  std::optional<std::string> drawing = run_gnuplot(gnuplot_script(figure, format));
  if (!drawing || format != Format::svg) return drawing;
  // gnuplot has no setting for the outlines of marks in SVG, which are too faint for print.
  // Their width depends on its version and settings.
  constexpr std::string_view mark = "id='gpPt";
  constexpr std::string_view outline = "stroke-width='";
  for (std::size_t at = drawing->find(mark);
       at != std::string::npos && at < drawing->find("</defs>"); at = drawing->find(mark, at + 1)) {
    const std::size_t found = drawing->find(outline, at);
    if (found > drawing->find('>', at)) continue;
    const std::size_t from = found + outline.size();
    drawing->replace(from, drawing->find('\'', from) - from, "0.450");
  }
  // Without this, some viewers drop the space before an italic symbol.
  constexpr std::string_view plain = "<text>";
  for (std::size_t at = drawing->find(plain); at != std::string::npos;
       at = drawing->find(plain, at)) {
    drawing->replace(at, plain.size(), "<text xml:space='preserve'>");
  }
  return drawing;
}

/// The files of one folder, gathered before any is written so that a damaged report changes none.
class Folder {
 public:
  Folder(const std::vector<NamedReport>& reports, std::filesystem::path path)
      : path_(std::move(path)) {
    for (const NamedReport& named : reports) stems_.insert(named.name);
    for (const NamedReport& named : reports) {
      try {
        add(named);
      } catch (const std::invalid_argument& error) {
        throw std::invalid_argument(named.name + ".json: " + error.what());
      }
    }
    std::vector<Figure*> figures;
    for (Section& section : sections_) {
      for (Figure& figure : section.content.figures) figures.push_back(&figure);
    }
    assign_styles(figures);
    for (Section& section : sections_) add_figures(section);
    files_.emplace_back("index.html", html_page(sections_, messages_));
  }

  [[nodiscard]] const std::vector<std::string>& write() const {
    for (const auto& [name, contents] : files_) write_atomically(path_ / name, contents);
    for (const auto& [name, contents] : streamed_) stream_atomically(path_ / name, contents);
    return messages_;
  }

 private:
  std::string unused_stem(const std::string& wanted) {
    std::string stem = wanted;
    for (int n = 2; !stems_.insert(stem).second; ++n) stem = fmt::format("{}-{}", wanted, n);
    return stem;
  }

  void add(const NamedReport& named) {
    const Field report(*named.report);
    Section section{named.name, report, content_of(report)};
    std::error_code unreadable;
    if (exists(path_ / (named.name + ".json"), unreadable))
      section.files.push_back(named.name + ".json");
    if (named.csv) {
      streamed_.emplace_back(section.files.emplace_back(named.name + ".csv"), named.csv);
    } else {
      keep(section.files, named.name + ".csv", report_csv(*named.report));
    }
    for (const bool detail : {false, true}) {
      std::vector<Table> tables = section.content.tables;
      std::erase_if(tables, [&](const Table& table) { return table.is_detail != detail; });
      if (detail && tables.empty()) continue;
      const std::string stem = detail ? unused_stem(named.name + "-details") : named.name;
      keep(section.files, stem + ".tex", latex_tables(tables, stem));
    }
    sections_.push_back(std::move(section));
  }

  /// Adds a file, and its name to those that the page links to.
  void keep(std::vector<std::string>& links, const std::string& name, std::string contents) {
    links.push_back(name);
    files_.emplace_back(name, std::move(contents));
  }

  void add_figures(Section& section) {
    for (const Figure& figure : section.content.figures) {
      const bool takes_name = figure.name.empty() && section.drawings.empty();
      section.drawings.push_back(
          draw(figure, takes_name ? section.name : unused_stem(section.name + "-" + figure.name)));
    }
  }

  Drawing draw(const Figure& figure, const std::string& stem) {
    Drawing result;
    for (const Format format : {Format::svg, Format::pdf}) {
      if (!has_gnuplot_) break;
      const std::string file = stem + (format == Format::svg ? ".svg" : ".pdf");
      try {
        const std::optional<std::string> drawing = drawing_of(figure, format);
        has_gnuplot_ = drawing.has_value();
        if (!drawing) {
          messages_.push_back(
              std::string(gnuplot_missing) +
              " and run rfde report. The data, the tables and the scripts are written");
          break;
        }
        if (format == Format::svg) result.svg = *drawing;
        keep(result.files, file, *drawing);
      } catch (const GnuplotError& error) {
        messages_.push_back(one_line(file) + " was not drawn: " + error.what());
      }
    }
    keep(result.files, stem + ".gp", gnuplot_script(figure, stem));
    return result;
  }

  std::filesystem::path path_;
  std::set<std::string> stems_;
  std::vector<std::pair<std::string, std::string>> files_;
  std::vector<std::pair<std::string, Producer>> streamed_;
  std::vector<Section> sections_;
  std::vector<std::string> messages_;
  bool has_gnuplot_ = true;
};

}  // namespace
}  // namespace render

std::vector<std::string> render_reports(const std::vector<NamedReport>& reports,
                                        const std::filesystem::path& folder) {
  return render::Folder(reports, folder).write();
}

std::string report_html(const Json& report) {
  return render::html_summary(render::content_of(render::Field(report)));
}

std::vector<std::string> plot_solution(const Json& report, const std::filesystem::path& file) {
  using namespace render;
  const std::string extension = file == standard_output ? "svg" : slug(file.extension().string());
  if (extension != "svg" && extension != "pdf") {
    throw std::invalid_argument(file.string() + ": the name of a plot must end in .svg or .pdf");
  }
  const Content content = content_of(Field(report));
  if (content.figures.empty())
    return {file.string() + " was not drawn: the solution has no points"};
  const Figure& figure = content.figures.front();
  try {
    const auto drawing = drawing_of(figure, extension == "svg" ? Format::svg : Format::pdf);
    if (!drawing) return {gnuplot_missing};
    write_atomically(file, *drawing);
  } catch (const GnuplotError& error) {
    return {file.string() + " was not drawn: " + error.what()};
  }
  // The first finding is the status, which the caller has shown already.
  return content.findings.size() > 1 ? std::vector{content.findings[1].text}
                                     : std::vector<std::string>{};
}

}  // namespace rfde::detail
