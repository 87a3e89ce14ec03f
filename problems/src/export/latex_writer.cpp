// A model as displayed formulas, which need only amsmath.
#include <rfde/detail/support/text.hpp>

#include "export/writers.hpp"
#include "model/lowering.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <span>
#include <string_view>

namespace rfde::detail::inline language {
namespace {

/// The names that LaTeX has a Greek letter for.
constexpr std::string_view greek =
    " alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau "
    "upsilon phi chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Upsilon Phi Psi Omega ";

/// The functions that LaTeX has a command for.
constexpr std::string_view commands = " sin cos tan exp sinh cosh tanh min max ";

bool listed(std::string_view list, const std::string& word) {
  return list.find(" " + word + " ") != std::string_view::npos;
}

/// A name holds letters, digits and _. What pdflatex lacks appears as its bytes.
std::string latex_word(const std::string& word, const char* font) {
  if (listed(greek, word)) return "\\" + word;
  constexpr std::string_view hexadecimal = "0123456789ABCDEF";
  std::string text;
  for (const unsigned char c : word) {
    if (c > '~') {
      text += {'[', hexadecimal[c >> 4U], hexadecimal[c & 15U], ']'};
    } else {
      text += c == '_' ? std::string("\\_") : std::string(1, static_cast<char>(c));
    }
  }
  const bool bare = text.size() == 1 || text.find_first_not_of("0123456789") == std::string::npos;
  return bare ? text : font + ("{" + text + "}");
}

/// Digits at the end, or what follows the first _, are a subscript, which the indices join.
std::string latex_name(const std::string& name, const std::string& indices = "") {
  const std::size_t bar = name.find('_');
  const bool has_bar = bar != std::string::npos && bar > 0 && bar + 1 < name.size();
  const std::size_t stem = has_bar ? bar : name.find_last_not_of("0123456789") + 1;
  const std::string index = name.substr(has_bar ? bar + 1 : stem);
  const std::string below = (index.empty() ? "" : latex_word(index, "\\mathrm")) +
                            (index.empty() || indices.empty() ? "" : ",") + indices;
  return latex_word(name.substr(0, stem), "\\mathit") + (below.empty() ? "" : "_{" + below + "}");
}

std::string bracketed(const std::string& text) {
  const bool tall =
      text.find("\\frac") != std::string::npos || text.find("\\int") != std::string::npos ||
      text.find("\\sum") != std::string::npos || text.find("\\begin") != std::string::npos;
  return tall ? "\\left(" + text + "\\right)" : "(" + text + ")";
}

class LatexWriter {
 public:
  explicit LatexWriter(const Model& model) : model_(model), scope_(model) {}

  std::string operator()(const Formula& formula) { return write(formula.root).text; }

  /// A row of an align environment. `after` follows the name, unless the rule has arguments.
  /// The `outer` indices are those of an event.
  std::string row(const Rule& rule, const std::string& after, std::size_t outer = 0) {
    const Heading& heading = rule.heading;
    scope_.enter(heading);
    std::string indices;
    std::string ranges;
    for (const IndexRule& index : std::span(heading.indices).subspan(outer)) {
      const std::string name = !index.variable.empty()      ? latex_name(index.variable)
                               : index.first && !index.last ? (*this)(*index.first)
                                                            : "\\bullet ";
      indices.append(indices.empty() ? "" : ",").append(name);
      if (index.first && index.last)
        ranges.append(", \\quad ")
            .append(name)
            .append(" = ")
            .append((*this)(*index.first))
            .append(", \\dots, ")
            .append((*this)(*index.last));
    }
    std::string arguments;
    for (const std::string& argument : heading.arguments)
      arguments.append(arguments.empty() ? "" : ", ").append(latex_name(argument));
    const std::string left = rule.symbol == no_symbol
                                 ? "\\text{each component}"
                                 : latex_name(heading.name, indices) +
                                       (arguments.empty() ? after : "(" + arguments + ")");
    const std::string right = side(rule.formula);
    scope_.enter({});
    const bool fits = right.size() + ranges.size() <= row_width;
    return left + " &= " + right +
           (fits || ranges.empty() ? ranges : ", \\\\\n  &" + ranges.substr(1));
  }

  /// A right side of an align environment, in which a long sum goes on in further rows.
  std::string side(const Formula& formula) {
    const Expr& root = formula.root;
    if (!is_sum(root)) return write(root).text;
    std::string text;
    std::size_t width = 0;
    for (std::size_t i = 0; i < root.args.size(); ++i) {
      const std::string next = term(root, i);
      if (width > 0 && width + next.size() > row_width) {
        text += " \\\\\n  &\\qquad {}";
        width = 0;
      }
      text += next;
      width += next.size();
    }
    return text;
  }

 private:
  /// About as many characters of source as fill a line of an article.
  static constexpr std::size_t row_width = 100;

  static bool is_sum(const Expr& expr) {
    return expr.kind == Expr::Kind::chain &&
           (expr.args[1].joint == Op::add || expr.args[1].joint == Op::subtract);
  }

  std::string operand(const Expr& expr, Binding least) {
    const Phrase phrase = write(expr);
    return phrase.binding < least ? bracketed(phrase.text) : phrase.text;
  }

  std::string term(const Expr& sum, std::size_t i) {
    std::string text = operand(sum.args[i], Binding::product);
    if (i == 0) return text;
    return (sum.args[i].joint == Op::add ? " + " : " - ") +
           (text[0] == '-' ? bracketed(text) : text);
  }

  Phrase write(const Expr& expr) {
    if (expr.kind == Expr::Kind::number) {
      const auto [mantissa, exponent] = decimal_of(expr);
      if (exponent.empty()) return {mantissa};
      return {(mantissa == "1" ? "" : mantissa + " \\cdot ") + "10^{" + exponent + "}",
              Binding::sign};
    }
    if (const std::size_t number = scope_.symbol(expr); number != no_symbol)
      return {of_symbol(expr, model_.symbols[number])};
    if (expr.kind == Expr::Kind::name)
      return {expr.text == "inf" && !scope_.local(expr.text) ? "\\infty " : latex_name(expr.text)};
    if (is_sum(expr)) {
      std::string text;
      for (std::size_t i = 0; i < expr.args.size(); ++i) text += term(expr, i);
      return {text, Binding::sum};
    }
    if (expr.kind == Expr::Kind::chain) return product(expr);
    if (!is_sum_call(expr)) return operation(operation_of(expr), expr);
    const std::string range = "\\sum_{" + latex_name(expr.args[0].text) + " = " +
                              write(expr.args[1]).text + "}^{" + write(expr.args[2]).text + "} ";
    return {range + operand(expr.args[3], Binding::product), Binding::product};
  }

  std::string list(const std::vector<Expr>& items, const char* comma) {
    std::string text;
    for (const Expr& item : items) text.append(text.empty() ? "" : comma).append(write(item).text);
    return text;
  }

  std::string of_symbol(const Expr& expr, const Symbol& symbol) {
    const std::string name =
        latex_name(expr.text, list(expr.indices, ",")) + (expr.is_derivative ? "'" : "");
    if (expr.kind == Expr::Kind::call) return name + bracketed(list(expr.args, ", "));
    return symbol.is_constant() ? name : name + "(t)";
  }

  /// All factors above a fraction's bar, and all divisors below it. A leading sign goes in front.
  Phrase product(const Expr& expr) {
    std::array<std::vector<const Expr*>, 2> sides;
    for (std::size_t i = 0; i < expr.args.size(); ++i)
      sides.at(i > 0 && expr.args[i].joint == Op::divide ? 1 : 0).push_back(&expr.args[i]);
    const Expr& first = expr.args[0];
    const bool negative = first.kind == Expr::Kind::operation && first.op == Op::negate;
    if (negative) sides[0][0] = first.args.data();
    const auto joined = [&](const std::vector<const Expr*>& factors) {
      if (factors.size() == 1) return write(*factors[0]).text;
      std::string text;
      for (const Expr* factor : factors) {
        std::string next = operand(*factor, Binding::sign);
        if (next[0] == '-') next = bracketed(next);
        const bool is_number = (next[0] >= '0' && next[0] <= '9') || next.starts_with("\\frac");
        text += (text.empty() ? "" : is_number ? " \\cdot " : "\\,") + next;
      }
      return text;
    };
    const std::string above = joined(sides[0]);
    return {(negative ? "-" : "") +
                (sides[1].empty() ? above : "\\frac{" + above + "}{" + joined(sides[1]) + "}"),
            Binding::product};
  }

  /// As a condition.
  std::string test(const Expr& expr) {
    if (expr.kind != Expr::Kind::operation || !is_comparison(expr.op))
      return write(expr).text + " \\ne 0";
    const char* sign = expr.op == Op::less         ? " < "
                       : expr.op == Op::less_equal ? " \\le "
                       : expr.op == Op::equal      ? " = "
                                                   : " \\ne ";
    return write(expr.args[0]).text + sign + write(expr.args[1]).text;
  }

  Phrase cases(const Expr& expr) {
    std::string text = "\\begin{cases} ";
    const Expr* rest = &expr;
    const auto is_choice = [&](const Expr& part) {
      return part.kind == Expr::Kind::call ? part.text == "if" : part.op == Op::select;
    };
    for (; is_choice(*rest); rest = &rest->args[2])
      text += "{" + write(rest->args[1]).text + "} & \\text{if } " + test(rest->args[0]) + " \\\\ ";
    return {text + "{" + write(*rest).text + "} & \\text{otherwise} \\end{cases}",
            Binding::product};
  }

  Phrase window(Op op, const Expr& expr) {
    const std::string variable = latex_name(expr.args[0].text);
    const std::string from = write(expr.args[1]).text;
    const std::string to = write(expr.args[2]).text;
    const std::string body = operand(expr.args[3], Binding::product);
    if (op == Op::maximum)
      return {"\\max_{" + from + " \\le " + variable + " \\le " + to + "} " + body,
              Binding::product};
    return {"\\int_{" + from + "}^{" + to + "} " + body + " \\, d" + variable, Binding::sign};
  }

  Phrase operation(Op op, const Expr& expr) {
    if (op == Op::select) return cases(expr);
    if (is_window(op)) return window(op, expr);
    // Iverson's bracket: 1 if the condition holds, and else 0.
    if (is_comparison(op)) return {"\\left[" + test(expr) + "\\right]"};
    if (op == Op::negate) return {"-" + operand(expr.args[0], Binding::power), Binding::sign};
    if (op == Op::power) {
      return {operand(expr.args[0], Binding::atom) + "^{" + write(expr.args[1]).text + "}",
              Binding::power};
    }
    const std::string a = write(expr.args[0]).text;
    if (op == Op::sqrt) return {"\\sqrt{" + a + "}", Binding::power};
    if (op == Op::cbrt) return {"\\sqrt[3]{" + a + "}", Binding::power};
    if (op == Op::abs) return {"\\left|" + a + "\\right|"};
    if (op == Op::floor) return {"\\left\\lfloor " + a + "\\right\\rfloor "};
    if (op == Op::ceil) return {"\\left\\lceil " + a + "\\right\\rceil "};
    const std::string name(function_name(op));
    const std::string symbol = op == Op::log            ? "\\ln"
                               : op == Op::gamma        ? "\\Gamma"
                               : listed(commands, name) ? "\\" + name
                                                        : "\\operatorname{" + name + "}";
    return {symbol + bracketed(takes_two(op) ? a + ", " + write(expr.args[1]).text : a)};
  }

  const Model& model_;
  Scope scope_;
};

std::string aligned(const std::vector<std::string>& rows) {
  std::string text;
  for (const std::string& row : rows) text += (text.empty() ? "  " : " \\\\\n  ") + row;
  return "\\begin{align*}\n" + text + "\n\\end{align*}\n";
}

/// Any text. What is no letter, digit or space appears by its code, and so stays text.
std::string latex_plain(const std::string& text) {
  std::string result;
  for (const unsigned char c : text) {
    result += std::isalnum(c) != 0 || c == ' ' ? std::string(1, static_cast<char>(c))
              : c > ' ' && c <= '~'            ? "\\symbol{" + std::to_string(c) + "}"
                                    : latex_word(std::string(1, static_cast<char>(c)), "");
  }
  return "\\texttt{" + result + "}";
}

std::string event_text(const EventRule& event, LatexWriter& writer, const std::string& start) {
  std::string text = "The event " + latex_plain(event.name) + " happens";
  for (const IndexRule& index : event.heading.indices) {
    if (index.first && index.last)
      text.append(", for each $")
          .append(latex_name(index.variable))
          .append(" = ")
          .append(writer(*index.first))
          .append(", \\dots, ")
          .append(writer(*index.last))
          .append("$,");
  }
  if (event.when) {
    constexpr std::array ways{"passes", "rises to", "falls to"};
    text += " where $" + writer(event.when->formula) + "$ " +
            ways.at(static_cast<std::size_t>(event.direction)) + " zero";
  }
  for (const Rule& period : event.every)
    text.append(" at $t = ")
        .append(start)
        .append(" + k \\cdot ")
        .append(bracketed(writer(period.formula)))
        .append("$ for $k = 1, 2, \\dots$");
  for (const Rule& time : event.at)
    text.append(&time == event.at.data() ? " at $t = " : ", $")
        .append(writer(time.formula))
        .append("$");
  if (event.stop) text += ", and ends the solution";
  if (event.set.empty()) return text + ".\n";
  std::vector<std::string> rows;
  rows.reserve(event.set.size());
  for (const Rule& rule : event.set)
    rows.push_back(writer.row(rule, "(t^+)", event.heading.indices.size()));
  return text + ". It sets\n" + aligned(rows);
}

/// Small arrays and tables appear in full.
constexpr std::size_t most_columns_shown = 10;

std::string latex_number(const Quad& value) {
  const std::string digits = text(value);
  const std::size_t mark = digits.find('e');
  return mark == std::string::npos ? digits
                                   : digits.substr(0, mark) + " \\cdot 10^{" +
                                         std::to_string(std::stoi(digits.substr(mark + 1))) + "}";
}

std::string matrix(const std::vector<Quad>& values, std::size_t columns) {
  std::string text = "\\begin{pmatrix} ";
  for (std::size_t k = 0; k < values.size(); ++k)
    text.append(k == 0 ? "" : k % columns == 0 ? " \\\\ " : " & ").append(latex_number(values[k]));
  return text + " \\end{pmatrix}";
}

std::string array_row(const Symbol& array, const Family& family, const Graph& graph) {
  const std::string name = latex_name(array.heading.name);
  if (array.rank <= 2 &&
      *std::max_element(array.extents.begin(), array.extents.end()) <= most_columns_shown) {
    std::vector<Quad> values;
    for (const Element& element : family.elements) values.push_back(graph.value(element.value));
    return name + " &= " + matrix(values, array.extents.back());
  }
  std::string size;
  for (const std::size_t extent : array.extents)
    size.append(size.empty() ? "" : " \\times ").append(std::to_string(extent));
  return name + " &\\text{ is a given array of } " + size + " \\text{ numbers}";
}

std::string table_row(const Symbol& symbol, const DataTable& table) {
  constexpr std::array kinds{"linear", "piecewise constant", "cubic spline"};
  const std::vector<Quad>& times = table.segments<Quad>().times;
  const std::string start = latex_name(symbol.heading.name) + "(t) &\\text{ is the " +
                            kinds.at(static_cast<std::size_t>(table.interpolation())) +
                            " interpolant of } ";
  if (times.size() > most_columns_shown)
    return start + std::to_string(times.size()) + " \\text{ values on } [" +
           latex_number(times.front()) + ", " + latex_number(times.back()) + "]";
  std::vector<Quad> entries = times;
  for (const Quad& time : times) entries.push_back(table.value(time));
  return start + matrix(entries, times.size());
}

}  // namespace

std::string latex_text(const Model& model) {
  LatexWriter writer(model);
  const std::string start = writer(model.start);
  const auto rows_of = [&](const std::vector<Rule>& rules, const std::string& after) {
    std::vector<std::string> rows;
    rows.reserve(rules.size());
    for (const Rule& rule : rules) rows.push_back(writer.row(rule, after));
    return rows;
  };
  const std::vector<std::string> equations = rows_of(model.equations, "'(t)");
  const std::vector<std::string> history = rows_of(model.history.rules, "(t)");
  const std::vector<std::string> initial = rows_of(model.initial.rules, bracketed(start));
  std::vector<std::string> parameters = rows_of(model.definitions, "(t)");
  for (std::string& row : rows_of(model.parameters, "")) parameters.push_back(std::move(row));
  Lowering lowering(model);
  for (std::size_t number = 0; number < model.symbols.size(); ++number) {
    const Symbol& symbol = model.symbols[number];
    if (symbol.kind == Symbol::Kind::array)
      parameters.push_back(array_row(symbol, lowering.elements_of(number), lowering.graph));
    if (symbol.kind == Symbol::Kind::table)
      parameters.push_back(table_row(symbol, *lowering.table_of(number)));
  }

  std::string text = "% Written by rfde export. It needs \\usepackage{amsmath}.\n";
  text += "\\begingroup\\allowdisplaybreaks\nFor $" + start + " \\le t \\le " + writer(model.end) +
          "$,\n" + aligned(equations);
  if (!history.empty()) {
    text += "with the history, for $t " + std::string(initial.empty() ? "\\le " : "< ") + start +
            "$,\n" + aligned(history);
  }
  if (!initial.empty()) text += "and the initial values\n" + aligned(initial);
  if (!parameters.empty()) text += "where\n" + aligned(parameters);
  for (const EventRule& event : model.events) text += event_text(event, writer, start);
  return text + "\\endgroup\n";
}

}  // namespace rfde::detail::inline language
