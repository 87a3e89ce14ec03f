#include "model/name_check.hpp"

#include <algorithm>
#include <array>

namespace rfde::detail::inline language {
namespace {

class NameCheck {
 public:
  /// The symbols that the formulas use are added to `uses`, if that is not null.
  explicit NameCheck(const Model& model, std::vector<std::size_t>* uses = nullptr)
      : model_(model), uses_(uses) {}

  void check(const Formula& formula, Needs needs) {
    formula_ = &formula;
    needs_ = needs;
    visit(formula.root);
  }

  void check(const Rule& rule, Needs needs) {
    for (const IndexRule& index : rule.heading.indices) {
      if (index.first && !index.last) require_range(rule.heading, index.first->root);
      if (index.first) check(*index.first, Needs::constants);
      if (index.last) check(*index.last, Needs::constants);
      if (index.variable.empty()) continue;
      if (is_declared(index.variable))
        rule.heading.place.fail("the name " + in_quotes(index.variable) +
                                " is in use; give this index another one");
      locals_.push_back(index.variable);
    }
    // An argument hides any name of the model.
    for (const std::string& argument : rule.heading.arguments) {
      if (is_local(argument))
        rule.heading.place.fail("the name " + in_quotes(argument) + " is repeated");
      if (argument != "t") declared_name(argument, rule.heading.place, "t");
      locals_.push_back(argument);
    }
    check(rule.formula, needs);
    locals_.clear();
  }

 private:
  void require_range(const Heading& heading, const Expr& index) const {
    if (index.kind != Expr::Kind::name || is_declared(index.text)) return;
    heading.place.fail("the index " + in_quotes(index.text) + " needs its range here, as in " +
                       heading.written + "[" + index.text + " = 1..n]");
  }

  [[nodiscard]] bool is_local(const std::string& name) const {
    return std::find(locals_.begin(), locals_.end(), name) != locals_.end();
  }
  [[nodiscard]] bool is_declared(const std::string& name) const {
    return name == "t" || name == "pi" || is_local(name) || model_.find(name) != no_symbol;
  }

  void visit(const Expr& expr) {
    const bool is_named = expr.kind == Expr::Kind::name || expr.kind == Expr::Kind::call;
    if (is_named) {
      const std::size_t symbol = is_local(expr.text) ? no_symbol : model_.find(expr.text);
      if (expr.is_derivative) check_derivative(expr, symbol);
      if (symbol != no_symbol) {
        check_use(expr, symbol);
      } else if (check_word(expr)) {
        return visit_binder(expr);
      }
    }
    for (const Expr& index : expr.indices) visit(index);
    for (const Expr& argument : expr.args) visit(argument);
  }

  void check_derivative(const Expr& expr, std::size_t symbol) const {
    if (symbol == no_symbol && !is_declared(expr.text)) fail_unknown_name(expr);
    if (symbol == no_symbol || model_.symbols[symbol].kind != Symbol::Kind::component)
      formula_->fail(expr.offset, "only a component has a derivative that can be read, and " +
                                      in_quotes(expr.text) + " is none");
  }

  void check_use(const Expr& expr, std::size_t number) {
    using enum Symbol::Kind;
    const Symbol& symbol = model_.symbols[number];
    if (uses_ != nullptr) uses_->push_back(number);
    if (expr.indices.size() != symbol.rank)
      formula_->fail(expr.offset, index_count_fault(symbol, expr.indices.size()));
    if (symbol.kind == component && needs_ != Needs::state) fail_component(*formula_, expr);
    if (symbol.kind == function) {
      const std::vector<std::string>& arguments = symbol.heading.arguments;
      require_arguments(*formula_, expr, arguments.size(), "(" + listing(arguments) + ")");
    } else if (expr.kind == Expr::Kind::call) {
      if (symbol.is_constant()) fail_unknown_name(expr);
      require_arguments(*formula_, expr, 1, "(t - 1)");
    }
  }

  /// For a local variable or a word of the language. True if it binds a variable.
  bool check_word(const Expr& expr) {
    const std::string& word = expr.text;
    if (expr.kind == Expr::Kind::name && !is_declared(word) && word != "e" && word != "inf")
      fail_unknown_name(expr);
    if (!expr.indices.empty()) {
      formula_->fail(expr.offset,
                     in_quotes(word) +
                         " has no indices; use round brackets for a function, and * for a product");
    }
    if (expr.kind == Expr::Kind::name) {
      if (word == "t" && needs_ == Needs::constants && !is_local(word)) fail_time(*formula_, expr);
      return false;
    }
    if (is_declared(word)) fail_unknown_name(expr);
    if (is_sum_call(expr)) {
      require_arguments(*formula_, expr, 4, "(j, from, to, expression)");
      return true;
    }
    const std::optional<Op> op = function_of(*formula_, expr);
    if (!op) fail_unknown_name(expr);
    return is_window(*op);
  }

  void visit_binder(const Expr& call) {
    const Expr& variable = call.args[0];
    if (variable.kind != Expr::Kind::name || !variable.indices.empty())
      formula_->fail(variable.offset, "the first argument of " + call.text + " names its variable");
    if (is_declared(variable.text)) fail_variable_in_use(*formula_, variable);
    visit(call.args[1]);
    visit(call.args[2]);
    locals_.push_back(variable.text);
    visit(call.args[3]);
    locals_.pop_back();
  }

  [[nodiscard]] bool looks_like_derivative(const Expr& expr) const {
    const std::string& text = expr.text;
    if (needs_ != Needs::state || is_declared(text)) return false;
    const bool is_call = expr.kind == Expr::Kind::call;
    for (const char* function :
         {"diff", "deriv", "derivative", "Derivative", "dot", "D", "ẋ", "ẏ"}) {
      if (is_call && text == function) return true;
    }
    return std::any_of(model_.equations.begin(), model_.equations.end(), [&](const Rule& equation) {
      const std::string& x = equation.heading.name;
      const std::array spellings{x + "dot",    x + "_dot",     x + "prime",    x + "_prime",
                                 x + "\u0307", "d" + x + "dt", "d" + x + "_dt"};
      return std::find(spellings.begin(), spellings.end(), text) != spellings.end() ||
             (is_call && (text[0] == 'd' || text[0] == 'D') && text.substr(1) == x);
    });
  }

  [[noreturn]] void fail_unknown_name(const Expr& expr) const {
    if (looks_like_derivative(expr))
      formula_->fail(expr.offset, "unknown name " + in_quotes(expr.text) +
                                      "; a derivative is written with a prime, as in x'(t - 1)");
    std::vector<std::string> names;
    for (const Symbol& symbol : model_.symbols) {
      if (symbol.kind != Symbol::Kind::component || needs_ == Needs::state)
        names.push_back(symbol.heading.name);
    }
    names.insert(names.end(), locals_.begin(), locals_.end());
    if (needs_ != Needs::constants) names.emplace_back("t");
    fail_unknown(*formula_, expr, std::move(names));
  }

  const Model& model_;
  std::vector<std::size_t>* uses_;
  const Formula* formula_ = nullptr;
  Needs needs_ = Needs::constants;
  std::vector<std::string> locals_;
};

/// A walk in depth without recursion, since a chain of definitions may be very long.
void refuse_circles(const Model& model, std::vector<std::vector<std::size_t>> uses) {
  enum class Visit : std::uint8_t { none, open, done };
  std::vector<Visit> visits(uses.size());
  for (std::size_t start = 0; start < uses.size(); ++start) {
    for (std::vector<std::size_t> path{start}; !path.empty();) {
      std::vector<std::size_t>& next = uses[path.back()];
      visits[path.back()] = next.empty() ? Visit::done : Visit::open;
      if (next.empty()) {
        path.pop_back();
        continue;
      }
      const std::size_t used = next.back();
      next.pop_back();
      if (visits[used] == Visit::none) path.push_back(used);
      if (visits[used] != Visit::open) continue;
      std::vector<std::string> circle;
      for (auto member = std::find(path.begin(), path.end(), used); member != path.end(); ++member)
        circle.push_back(model.symbols[*member].heading.written);
      fail_circle(model.symbols[used], circle);
    }
  }
}

}  // namespace

void check_names(const Model& model) {
  std::vector<std::vector<std::size_t>> uses(model.symbols.size());
  for (std::size_t number = 0; number < model.symbols.size(); ++number) {
    const Symbol& symbol = model.symbols[number];
    // One element may use another of the same name, and a component is no definition.
    const bool counts = symbol.rank == 0 && symbol.kind != Symbol::Kind::component;
    NameCheck check(model, counts ? &uses[number] : nullptr);
    for (std::size_t k = 0; k < symbol.rules.size(); ++k)
      check.check(model.rule(symbol, k), symbol.is_constant() ? Needs::constants : Needs::state);
    for (const Numbers* numbers : {&symbol.values, &symbol.times}) {
      for (const auto& entry : numbers->formulas) check.check(entry.second, Needs::constants);
    }
  }
  NameCheck check(model);
  for (const Section* section : {&model.history, &model.initial, &model.exact}) {
    for (const Rule& rule : section->rules) check.check(rule, Needs::time);
  }
  for (const Rule& output : model.outputs) {
    if (whole_symbol(model, output.formula) == no_symbol) check.check(output, Needs::state);
  }
  for (const EventRule& event : model.events) {
    if (event.when) check.check(*event.when, Needs::state);
    for (const auto* rules : {&event.at, &event.every}) {
      for (const Rule& rule : *rules) check.check(rule, Needs::constants);
    }
    for (const Rule& rule : event.set) check.check(rule, Needs::state);
  }
  refuse_circles(model, std::move(uses));
}

void check_names(const Model& model, const Formula& formula, Needs needs) {
  NameCheck(model).check(formula, needs);
}

std::size_t whole_symbol(const Model& model, const Formula& output) {
  const Expr& root = output.root;
  const std::size_t number =
      root.kind == Expr::Kind::name && root.indices.empty() ? model.find(root.text) : no_symbol;
  return number != no_symbol && model.symbols[number].kind == Symbol::Kind::term ? number
                                                                                 : no_symbol;
}

std::string index_count_fault(const Symbol& symbol, std::size_t given) {
  constexpr std::array examples{"", "[i]", "[i, j]", "[i, j, k]", "[i, j, k, l]"};
  const std::string name = in_quotes(symbol.heading.written);
  if (symbol.rank == 0)
    return name + " has no indices; use round brackets for a time, and * for a product";
  return name + " takes " + std::to_string(symbol.rank) +
         (symbol.rank == 1 ? " index" : " indices") + ", as in " + symbol.heading.written +
         examples.at(symbol.rank) + ", but has " + std::to_string(given);
}

void fail_circle(const Symbol& first, const std::vector<std::string>& circle) {
  constexpr std::size_t most_shown = 20;
  std::string path;
  for (std::size_t k = 0; k < std::min(circle.size(), most_shown); ++k) path += circle[k] + " -> ";
  first.heading.place.fail("the " + first.noun() + " " + in_quotes(circle.front()) +
                           " depends on itself: its definition is circular, " + path +
                           (circle.size() > most_shown ? "... -> " : "") + circle.front());
}

void fail_time(const Formula& formula, const Expr& expr) {
  formula.fail(expr.offset, "this must be a constant, so it cannot use t");
}

void fail_component(const Formula& formula, const Expr& expr) {
  formula.fail(expr.offset, "only the equations can use the component " + in_quotes(expr.text));
}

}  // namespace rfde::detail::inline language
