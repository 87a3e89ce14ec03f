#include "model/missing_product.hpp"

#include <algorithm>

namespace rfde::detail::inline language {
namespace {

/// A generated model may have the same read in each of thousands of equations.
constexpr std::size_t most_product_warnings = 5;

class ProductSearch {
 public:
  ProductSearch(const Formula& equation, std::string_view text,
                const std::set<std::string>& components, std::vector<std::string>& warnings)
      : equation_(equation), text_(text), components_(components), warnings_(warnings) {}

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
    return expr.kind == Expr::Kind::call && components_.contains(expr.text);
  }

  [[nodiscard]] bool calls(const Expr& expr, std::string_view function) const {
    return expr.kind == Expr::Kind::call && expr.text == function && !is_read(expr);
  }

  /// A time within a read, a window or a wave does not move the argument along with it.
  [[nodiscard]] bool has_own_time(const Expr& expr) const {
    if (expr.kind == Expr::Kind::name)
      return std::find(times_.begin(), times_.end(), expr.text) != times_.end();
    for (const std::string_view function : {"integral", "maximum", "sin", "cos"}) {
      if (calls(expr, function)) return false;
    }
    return !is_read(expr) && std::any_of(expr.args.begin(), expr.args.end(),
                                         [&](const Expr& part) { return has_own_time(part); });
  }

  void warn(const Expr& read) {
    const std::string name = one_line(text_.substr(read.offset, read.opening - read.offset));
    const std::string argument =
        one_line(text_.substr(read.opening + 1, read.closing - read.opening - 1));
    const std::string written = in_quotes(name + "(" + argument + ")");
    // A read that is repeated in one equation is told once.
    if (!told_.insert(written).second) return;
    warnings_.push_back(equation_.place_at(read.offset).where() + ": " + written + " is read as " +
                        name + " at the time " + in_quotes(argument) + ". For a product, write " +
                        in_quotes(name + "*(" + argument + ")") +
                        ". If the time is meant, add '+ 0*t' to it to silence this warning");
  }

  const Formula& equation_;
  std::string_view text_;
  const std::set<std::string>& components_;
  std::vector<std::string>& warnings_;
  std::vector<std::string> times_{"t"};  ///< And the variables of the windows around.
  std::set<std::string> told_;
};

}  // namespace

void warn_of_missing_products(const Formula& equation, std::string_view text,
                              const std::set<std::string>& components,
                              std::vector<std::string>& warnings) {
  ProductSearch(equation, text, components, warnings).visit(equation.root);
}

}  // namespace rfde::detail::inline language
