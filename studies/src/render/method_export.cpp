// A method as a LaTeX tableau: its weights at the ends of the rows, and then its polynomials.
#include <rfde/detail/input_text.hpp>
#include <rfde/detail/method/tableau.hpp>
#include <rfde/detail/method_export.hpp>
#include <rfde/detail/method_source.hpp>

#include "markup.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace rfde::detail {
namespace {

/// Longer numbers are rounded to this many digits, which is all that a double can use.
constexpr int printed_digits = 17;
/// The digits that fit across the text block of the standard classes, at \small.
constexpr std::size_t digits_across = 72;
/// A sign and the space between two columns, in digits.
constexpr std::size_t digits_between = 4;

struct Typeset {
  std::string latex{};
  std::size_t digits = 0;  ///< Its width.
};

/// The entries for each stage, and then the one for the solution.
struct TableauColumn {
  std::vector<Typeset> entries{};
  bool starts_block = false;

  [[nodiscard]] std::size_t width() const {
    std::size_t most = 0;
    for (const Typeset& entry : entries) most = std::max(most, entry.digits);
    return most + digits_between;
  }
};

class LatexTableau {
 public:
  explicit LatexTableau(const Method& method)
      : tableau_(tableau_of(method)), two_step_(method.is_two_step()) {}

  std::string document() {
    const std::string numbers = arrays();
    const std::string functions = polynomials();
    const char* layout = two_step_ ? R"($c$, $u$, $\tilde A$ and $A$ above $v$, $\tilde b$ and $b$)"
                                   : "$c$ and $A$ above $b$";
    return fmt::format(
        "% Needs no package.\n\\begin{{flushleft}}\n\\textbf{{{}}}{}\n\n"
        "The tableau has {}, at $\\alpha = c_i$ for stage $i$ and at $\\alpha = 1$ for the "
        "solution.{}\n\\end{{flushleft}}\n{{\\small\\renewcommand{{\\arraystretch}}{{1.3}}\n{}}}\n"
        "\\begin{{flushleft}}\\small\\setlength{{\\parskip}}{{3pt}}"
        "\n{}\\end{{flushleft}}\n",
        render::to_latex(tableau_.name),
        tableau_.source.empty() ? "" : ": " + render::to_latex(tableau_.source), layout,
        rounded_ ? fmt::format(" Long numbers are rounded to {} digits.", printed_digits) : "",
        numbers, functions);
  }

 private:
  [[nodiscard]] std::size_t stages() const { return tableau_.c.size(); }

  Typeset number(const Rational& value) {
    const std::string sign = value < 0 ? "-" : "";
    std::string digits = rational_text(abs(value));
    if (const std::size_t bar = digits.find('/'); bar != std::string::npos) {
      const std::size_t longer = std::max(bar, digits.size() - bar - 1);
      if (longer <= printed_digits) {
        return {fmt::format(R"({}\frac{{{}}}{{{}}})", sign, digits.substr(0, bar),
                            digits.substr(bar + 1)),
                longer};
      }
    } else if (digits.size() <= printed_digits + std::string_view("0.000").size()) {
      return {sign + digits, digits.size()};
    }
    rounded_ = true;
    digits = Wide(abs(to_wide(value))).str(printed_digits);
    const std::size_t e = digits.find('e');
    if (e == std::string::npos) return {sign + digits, digits.size()};
    return {fmt::format(R"({}{}{{\cdot}}10^{{{}}})", sign, digits.substr(0, e),
                        std::stoi(digits.substr(e + 1))),
            digits.size() + 2};
  }

  /// What is left of an irrational zero.
  [[nodiscard]] bool is_zero(const Rational& value) const {
    constexpr double residue = 1e-100;
    return tableau_.exact ? value == 0 : abs(to_wide(value)) < residue;
  }

  std::vector<TableauColumn> columns() {
    std::vector<TableauColumn> all(1 + stages() + (two_step_ ? 1 + stages() : 0));
    for (std::size_t i = 0; i <= stages(); ++i) {
      const Row& row = tableau_.rows[i];
      const Rational end = i < stages() ? tableau_.c[i] : Rational(1);
      auto column = all.begin();
      const auto add = [&](const std::vector<Coefficients>& weights, std::size_t count) {
        column->starts_block = true;
        for (std::size_t j = 0; j < count; ++j, ++column) {
          const Rational value = j < weights.size() ? value_at(weights[j], end) : Rational(0);
          column->entries.push_back(
              j < weights.size() ? number(is_zero(value) ? Rational(0) : value) : Typeset());
        }
      };
      (column++)->entries.push_back(i < stages() ? number(end) : Typeset());
      if (two_step_) {
        add({row.u}, 1);
        add(row.previous, stages());
      }
      add(row.current, stages());
    }
    return all;
  }

  [[nodiscard]] std::string array(const std::vector<TableauColumn>& part) const {
    std::string alignment;
    for (const TableauColumn& column : part) {
      alignment += column.starts_block || alignment.size() == 1 ? "|c" : "c";
    }
    std::string text = "\\[\\begin{array}{" + alignment + "}\n";
    for (std::size_t i = 0; i <= stages(); ++i) {
      std::vector<std::string> cells;
      cells.reserve(part.size());
      for (const TableauColumn& column : part) cells.push_back(column.entries[i].latex);
      text += (i == stages() ? "  \\hline\n  " : "  ") + render::joined(cells, " & ") +
              (i < stages() ? " \\\\\n" : "\n");
    }
    return text + "\\end{array}\\]\n";
  }

  /// A wide tableau goes on in further arrays, each of which repeats c.
  std::string arrays() {
    const std::vector<TableauColumn> all = columns();
    std::string text;
    for (std::size_t next = 1; next < all.size();) {
      if (next > 1) text += "\\noindent Continued with column " + column_name(next) + ":\n";
      std::vector<TableauColumn> part{all.front()};
      std::size_t used = all.front().width();
      do {
        used += part.emplace_back(all[next++]).width();
      } while (next < all.size() && used + all[next].width() <= digits_across);
      text += array(part);
    }
    return text;
  }

  /// For any column after those of c and u.
  [[nodiscard]] std::string column_name(std::size_t column) const {
    if (!two_step_) return fmt::format("{} of $A$", column);
    return column <= stages() + 1 ? fmt::format("{} of $\\tilde A$", column - 1)
                                  : fmt::format("{} of $A$", column - stages() - 1);
  }

  /// A paragraph, which LaTeX breaks after any sign. Empty for zero.
  std::string polynomial(const std::string& name, const Coefficients& coefficients) {
    std::string sum;
    for (std::size_t k = 0; k < coefficients.size(); ++k) {
      if (is_zero(coefficients[k])) continue;
      const bool negative = coefficients[k] < 0;
      sum += sum.empty() ? (negative ? "-" : "") : (negative ? " - " : " + ");
      if (k == 0 || abs(coefficients[k]) != 1) sum += number(abs(coefficients[k])).latex;
      if (k > 0) sum += k == 1 ? "\\alpha" : fmt::format("\\alpha^{{{}}}", k);
    }
    return sum.empty() ? "" : fmt::format("\n\\hangindent=2em ${}(\\alpha) = {}$\n", name, sum);
  }

  std::string polynomials() {
    const bool plain = has_straight_stages(tableau_);
    const Row& solution = tableau_.rows.back();
    const bool shared =
        std::all_of(tableau_.rows.begin(), tableau_.rows.end(), [&](const Row& row) {
          return row.u == solution.u && row.previous == solution.previous &&
                 row.current == solution.current;
        });
    std::string text =
        plain ? "The stage functions are $a_{ij}(\\alpha) = a_{ij}\\alpha/c_i$. " : "";
    if (shared) text += "Every stage has the polynomials of the solution. ";
    text += "Polynomials that are not listed are zero.\n";
    for (std::size_t i = plain || shared ? stages() : 0; i <= stages(); ++i) {
      const Row& row = tableau_.rows[i];
      const bool stage = i < stages();
      if (two_step_) text += polynomial(stage ? fmt::format("u_{{{}}}", i + 1) : "v", row.u);
      const auto name = [&](const char* accent, std::size_t j) {
        return stage ? fmt::format("{}a_{{{},{}}}", accent, i + 1, j + 1)
                     : fmt::format("{}b_{{{}}}", accent, j + 1);
      };
      for (std::size_t j = 0; j < row.previous.size(); ++j)
        text += polynomial(name("\\tilde ", j), row.previous[j]);
      for (std::size_t j = 0; j < row.current.size(); ++j)
        text += polynomial(name("", j), row.current[j]);
    }
    return text;
  }

  const Tableau& tableau_;
  bool two_step_;
  bool rounded_ = false;
};

}  // namespace

std::string export_method(const Method& method, const std::string& form) {
  if (form == "json") return method_file_text(method);
  if (form == "latex") return LatexTableau(method).document();
  throw InputError("a method can be written as json or latex, not as " + in_quotes(form));
}

}  // namespace rfde::detail
