#include "model/missing_product.hpp"

#include <algorithm>
#include <set>

namespace rfde::detail::inline language {
namespace {

/// A generated model may have the same read in each of thousands of equations.
constexpr std::size_t most_product_warnings = 5;

class ProductSearch {
 public:
  ProductSearch(const Model& model, const Rule& rule, std::vector<std::string>& warnings)
      : model_(model),
        equation_(rule.formula),
        text_(rule.text),
        warnings_(warnings),
        times_(rule.heading.arguments) {
    times_.emplace_back("t");
  }

  void visit(const Expr& expr) {
    if (warnings_.size() >= most_product_warnings) return;
    if (is_read(expr) && !has_own_time(expr.args[0])) warn(expr);
    const bool binds = calls(expr, "integral") || calls(expr, "maximum");
    if (binds) times_.push_back(expr.args[0].text);
    for (const Expr& argument : expr.args) visit(argument);
    if (binds) times_.pop_back();
  }

 private:
  [[nodiscard]] bool is_read(const Expr& expr) const {
    const Symbol* symbol = own_symbol(expr);
    // A term whose key has (t) is meant as a function.
    return symbol != nullptr && !expr.is_derivative &&
           (symbol->kind == Symbol::Kind::component ||
            (symbol->kind == Symbol::Kind::term && symbol->heading.arguments.empty()));
  }

  [[nodiscard]] const Symbol* own_symbol(const Expr& call) const {
    const std::size_t number = call.kind == Expr::Kind::call ? model_.find(call.text) : no_symbol;
    return number != no_symbol ? &model_.symbols[number] : nullptr;
  }

  [[nodiscard]] bool calls(const Expr& expr, std::string_view function) const {
    return expr.kind == Expr::Kind::call && expr.text == function && own_symbol(expr) == nullptr;
  }

  /// A time within a read, a window or a wave does not move the argument along with it.
  [[nodiscard]] bool has_own_time(const Expr& expr) const {
    if (expr.kind == Expr::Kind::name &&
        std::find(times_.begin(), times_.end(), expr.text) != times_.end())
      return true;
    if (const std::size_t number = model_.find(expr.text);
        number != no_symbol && is_time(model_.symbols[number]))
      return true;
    for (const std::string_view function : {"integral", "maximum", "sin", "cos"}) {
      if (calls(expr, function)) return false;
    }
    return !is_read(expr) && std::any_of(expr.args.begin(), expr.args.end(),
                                         [&](const Expr& part) { return has_own_time(part); });
  }

  /// Whether a definition such as "then": "t - tau" has a time of its own.
  [[nodiscard]] bool is_time(const Symbol& symbol) const {
    // Definitions are followed only so far, since there may be very many ways through them.
    constexpr int deepest = 2;
    if (symbol.kind != Symbol::Kind::term && symbol.kind != Symbol::Kind::function) return false;
    if (depth_ == deepest) return true;
    ProductSearch inner(model_, model_.rule(symbol, 0), warnings_);
    inner.depth_ = depth_ + 1;
    inner.times_ = {"t"};
    return inner.has_own_time(inner.equation_.root);
  }

  /// A report holds data in place of their files, which moves the lines, and must warn alike.
  [[nodiscard]] std::string where(const Expr& read) const {
    const Place place = equation_.place_at(read.offset);
    const bool has_data =
        std::any_of(model_.symbols.begin(), model_.symbols.end(),
                    [](const Symbol& symbol) { return !symbol.values.values.empty(); });
    return has_data ? place.source->label + ": " + place.field : place.where();
  }

  void warn(const Expr& read) {
    const std::string name = one_line(text_.substr(read.offset, read.opening - read.offset));
    const std::string argument =
        one_line(text_.substr(read.opening + 1, read.closing - read.opening - 1));
    const std::string written = in_quotes(name + "(" + argument + ")");
    // A read that is repeated in one equation is told once.
    if (!told_.insert(written).second) return;
    warnings_.push_back(where(read) + ": " + written + " is read as " + name + " at the time " +
                        in_quotes(argument) + ". For a product, write " +
                        in_quotes(name + "*(" + argument + ")") +
                        ". If the time is meant, add '+ 0*t' to it to silence this warning");
  }

  const Model& model_;
  const Formula& equation_;
  std::string_view text_;
  std::vector<std::string>& warnings_;
  /// Besides t: the arguments of a function, and the variables of the windows around.
  std::vector<std::string> times_;
  std::set<std::string> told_;
  int depth_ = 0;
};

}  // namespace

std::vector<std::string> missing_products(const Model& model) {
  std::vector<std::string> warnings;
  for (const auto* rules : {&model.definitions, &model.equations, &model.outputs}) {
    for (const Rule& rule : *rules) ProductSearch(model, rule, warnings).visit(rule.formula.root);
  }
  return warnings;
}

}  // namespace rfde::detail::inline language
