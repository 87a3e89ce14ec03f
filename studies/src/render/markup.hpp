// Text for every output format.
//
// Mathematics is marked by control characters. Users' text has none (see Field::text), so it can
// never turn into markup.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace rfde::detail::render {

inline constexpr const char* no_value = "–";

/// A variable, such as "h" or "λ".
std::string symbol(std::string_view letters);

/// These give `no_value` for what is not finite.
std::string fixed(double value, int decimals);
/// As "1.2×10⁻⁵", and "10⁻⁵" if there are no decimals to show.
std::string scientific(double value, int decimals = 1);
/// At most so many significant digits, scientific if very large or small.
std::string general(double value, int digits = 4);
std::string duration(double seconds);

/// "a, b and c"; "a, b, c and 5 more" beyond `most`.
std::string enumeration(const std::vector<std::string>& parts, std::size_t most = 6);
std::string joined(const std::vector<std::string>& parts, std::string_view separator);
/// About how many characters wide it is set.
std::size_t width_of(std::string_view text);
/// Those characters, one by one and without markup.
std::vector<std::string> glyphs_of(std::string_view text);

std::string to_html(std::string_view text);
std::string to_latex(std::string_view text);
/// About how many points LaTeX needs for the text at \footnotesize.
double latex_width(std::string_view text);
/// A quoted string that gnuplot shows as it is, given `noenhanced`.
std::string to_gnuplot(std::string_view text);
/// The same for `enhanced` mode. Only for the project's own words.
std::string to_enhanced_gnuplot(std::string_view text);

std::string csv_number(double value);
/// Quoted where needed, and never a formula for a spreadsheet.
std::string csv_text(std::string_view text);

/// Safe as part of a file's name and as a LaTeX label.
std::string slug(std::string_view text);

}  // namespace rfde::detail::render
