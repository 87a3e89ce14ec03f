// Content in its output formats.
#pragma once

#include "content.hpp"

#include <optional>
#include <stdexcept>

namespace rfde::detail::render {

/// Floats that need only booktabs. A table too wide or too long for a page is split.
std::string latex_tables(const std::vector<Table>& tables, const std::string& label);

enum class Format { svg, pdf };

/// A script with its data that draws STEM.svg and STEM.pdf in the current folder.
std::string gnuplot_script(const Figure& figure, const std::string& stem);
/// A script that draws to standard output.
std::string gnuplot_script(const Figure& figure, Format format);

class GnuplotError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// What gnuplot writes for the script; nothing if it is not installed. Throws GnuplotError.
std::optional<std::string> run_gnuplot(const std::string& script);

struct Drawing {
  std::string svg;  ///< Empty if the figure was not drawn.
  std::vector<std::string> files;
};

/// One report on the page.
struct Section {
  std::string name;
  Field report;
  Content content;
  std::vector<std::string> files{};  ///< Those of its data and tables that are beside the page.
  std::vector<Drawing> drawings{};   ///< One for each figure.
};

/// The title, the findings and the main tables, as a part of another page.
std::string html_summary(const Content& content);

std::string html_page(const std::vector<Section>& sections,
                      const std::vector<std::string>& messages);

}  // namespace rfde::detail::render
