// A model as displayed formulas, which need only amsmath.
#include "export/writers.hpp"

#include <algorithm>
#include <array>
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

/// Digits at the end, or what follows the first _, are a subscript.
std::string latex_name(const std::string& name) {
  const std::size_t bar = name.find('_');
  const bool has_bar = bar != std::string::npos && bar > 0 && bar + 1 < name.size();
  const std::size_t stem = has_bar ? bar : name.find_last_not_of("0123456789") + 1;
  const std::string index = name.substr(has_bar ? bar + 1 : stem);
  return latex_word(name.substr(0, stem), "\\mathit") +
         (index.empty() ? "" : "_{" + latex_word(index, "\\mathrm") + "}");
}

std::string bracketed(const std::string& text) {
  const bool tall = text.find("\\frac") != std::string::npos ||
                    text.find("\\int") != std::string::npos ||
                    text.find("\\begin") != std::string::npos;
  return tall ? "\\left(" + text + "\\right)" : "(" + text + ")";
}

class LatexWriter {
 public:
  explicit LatexWriter(const Model& model) : scope_(model) {}

  std::string operator()(const Formula& formula) { return write(formula.root).text; }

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
    const bool is_component = expr.kind != Expr::Kind::operation && scope_.component(expr.text);
    if (expr.kind == Expr::Kind::name) return {latex_name(expr.text) + (is_component ? "(t)" : "")};
    if (is_sum(expr)) {
      std::string text;
      for (std::size_t i = 0; i < expr.args.size(); ++i) text += term(expr, i);
      return {text, Binding::sum};
    }
    if (expr.kind == Expr::Kind::chain) return product(expr);
    if (is_component) return {latex_name(expr.text) + bracketed(write(expr.args[0]).text)};
    return operation(operation_of(expr), expr);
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

  Scope scope_;
};

std::string aligned(const std::vector<std::string>& rows) {
  std::string text;
  for (const std::string& row : rows) text += (text.empty() ? "  " : " \\\\\n  ") + row;
  return "\\begin{align*}\n" + text + "\n\\end{align*}\n";
}

}  // namespace

std::string latex_text(const Model& model) {
  LatexWriter writer(model);
  const std::string start = writer(model.start);
  std::vector<std::string> equations;
  std::vector<std::string> history;
  std::vector<std::string> initial;
  for (std::size_t k = 0; k < model.equations.size(); ++k) {
    const std::string name = latex_name(model.canonical_components[k]);
    equations.push_back(name + "'(t) &= " + writer.side(model.equations[k]));
    history.push_back(name + "(t) &= " + writer.side(model.history[k]));
    const std::optional<Formula>* given = k < model.initial.size() ? &model.initial[k] : nullptr;
    if (given != nullptr && given->has_value())
      initial.push_back(name + bracketed(start) + " &= " + writer.side(**given));
  }
  std::vector<std::string> parameters;
  parameters.reserve(model.parameters.size());
  for (const Parameter& parameter : model.parameters)
    parameters.push_back(latex_name(parameter.name) + " &= " + writer.side(parameter.formula));

  std::string text = "% Written by rfde export. It needs \\usepackage{amsmath}.\n";
  text += "\\begingroup\\allowdisplaybreaks\nFor $" + start + " \\le t \\le " + writer(model.end) +
          "$,\n" + aligned(equations);
  text += "with the history, for $t " + std::string(initial.empty() ? "\\le " : "< ") + start +
          "$,\n" + aligned(history);
  if (!initial.empty()) text += "and the initial values\n" + aligned(initial);
  if (!parameters.empty()) text += "where\n" + aligned(parameters);
  return text + "\\endgroup\n";
}

}  // namespace rfde::detail::inline language
